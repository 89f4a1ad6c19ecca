import {
  create,
  type DescMessage,
  type DescMethodBiDiStreaming,
  fromBinary,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import { backoffMs, pause } from "../backoff.ts";
import { messageOf } from "../errors.ts";
import { openSocket, type Socket } from "./socket.ts";
import type { Link } from "./waiting.ts";

/** A connection that lasted this long was sound, so the pauses start afresh after it. */
const SOUND_MS = 5000;

export interface Connection<In extends DescMessage> {
  /** Does nothing once this connection has ended: an answer means nothing to the next one. */
  send(message: MessageInitShape<In>): void;
  /** Ends it, so that the stream connects again after a pause. */
  fail(error: unknown): void;
}

export interface StreamEvents<In extends DescMessage, Out extends DescMessage> {
  /** Runs before each attempt to connect. */
  prepare?(): Promise<void>;
  open(connection: Connection<In>): void;
  message(message: MessageShape<Out>, connection: Connection<In>): void;
  /** `isNews` is false for the same cause as the attempt before. */
  end(error: unknown, isNews: boolean): void;
}

/** Keeps one of the three streams open until `signal` fires. It never rejects. */
export async function keepStream<In extends DescMessage, Out extends DescMessage>(
  link: Link,
  method: DescMethodBiDiStreaming<In, Out>,
  signal: AbortSignal,
  events: StreamEvents<In, Out>,
): Promise<void> {
  let failures = 0;
  let lastCause: string | undefined;

  async function connect(): Promise<unknown> {
    await events.prepare?.();
    signal.throwIfAborted();
    let failure: unknown;
    let openedAt = Number.POSITIVE_INFINITY;
    const connection: Connection<In> = {
      send: (message) => socket.send(toBinary(method.input, create(method.input, message))),
      fail(error) {
        failure ??= error;
        socket.close();
      },
    };
    const socket: Socket = openSocket(link, `/${method.parent.typeName}/${method.name}`, {
      open() {
        openedAt = performance.now();
        events.open(connection);
      },
      frame: (bytes) => events.message(fromBinary(method.output, bytes), connection),
    });
    signal.addEventListener("abort", socket.close);
    const cause = await socket.ended;
    signal.removeEventListener("abort", socket.close);
    if (performance.now() - openedAt > SOUND_MS) [failures, lastCause] = [0, undefined];
    return failure ?? cause;
  }

  while (!signal.aborted) {
    const error = await connect().catch((thrown) => thrown);
    if (signal.aborted) return;
    events.end(error, messageOf(error) !== lastCause);
    lastCause = messageOf(error);
    await pause(backoffMs(failures++, link.reconnect), signal);
  }
}
