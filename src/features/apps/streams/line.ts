import { STREAM_CLOSE, type StreamKind } from "../../../contracts/app-streams.ts";
import type { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { type Frame, Hangup } from "./frames.ts";
import type { Reading } from "./reading.ts";

/** What the API Worker has verified of a new stream. */
export interface Introduction {
  kind: StreamKind;
  appName: string;
  fingerprint: string;
}

export const INTRODUCTION_HEADER = "x-veranda-stream";

/** What outlives hibernation, in the socket's attachment of 16 KiB. */
export interface Saved extends Introduction {
  /** Later streams have higher numbers. */
  number: number;
  heardAt: number;
  /** Whether its last frame was JSON. */
  isText: boolean;
  certificateEndsAt?: number;
}

/** What a line may ask of the switchboard. */
export interface Board {
  services(): Services;
  /** Reads the app anew, and brings its lines up to date. If that fails, it is tried again later. */
  reread(appName: string): Promise<void>;
  forget(line: Line): void;
}

export const certificateGone = (): Hangup =>
  new Hangup(
    STREAM_CLOSE.certificate,
    "CERTIFICATE_NOT_APPROVED",
    "The certificate that this stream was opened with is no longer approved. Connect again with the approved one.",
    401,
  );

/** One open stream of one app. */
export abstract class Line<Own extends object = object> {
  readonly socket: WebSocket;
  readonly saved: Saved & Partial<Own>;
  /** Rises when the app asks for something, which a reading that began earlier cannot answer. */
  asks = 0;
  protected readonly board: Board;

  constructor(socket: WebSocket, saved: Saved, board: Board) {
    this.socket = socket;
    this.saved = saved as Saved & Partial<Own>;
    this.board = board;
  }

  protected abstract take(frame: Frame): void | Promise<void>;
  protected abstract sendError(refusal: Refusal): void;
  /** Tells the app whatever differs from what it was last told. */
  abstract catchUp(reading: Reading): void;

  async receive(frame: Frame): Promise<void> {
    const isText = typeof frame === "string";
    const isNews = isText !== this.saved.isText || Date.now() - this.saved.heardAt > 1000;
    if (isNews) this.save({ isText, heardAt: Date.now() });
    try {
      await this.take(frame);
    } catch (error) {
      if (!(error instanceof Hangup)) throw error;
      this.hangUp(error);
    }
  }

  save(changes: Partial<Saved> | Partial<Own>): void {
    Object.assign(this.saved, changes);
    if (this.isOpen) this.socket.serializeAttachment(this.saved);
  }

  get isOpen(): boolean {
    return this.socket.readyState === WebSocket.OPEN;
  }

  protected write(frame: string | Uint8Array): void {
    try {
      if (this.isOpen) this.socket.send(frame);
    } catch {
      // The connection broke, and its event has yet to come. The other streams of a call must not fail with it.
      this.end();
    }
  }

  /** A close frame has room for 123 bytes, so the whole message goes before it. */
  hangUp(hangup: Hangup): void {
    this.sendError(hangup);
    if (this.isOpen) this.socket.close(hangup.closeCode, hangup.code);
    this.end();
  }

  end(): void {
    this.board.forget(this);
  }
}
