import { DurableObject } from "cloudflare:workers";
import type { CallOrder, CallReply } from "../../../contracts/app-calls.ts";
import { STREAM_CLOSE, STREAM_PING, STREAM_PONG } from "../../../contracts/app-streams.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import type { Env, SwitchboardStub } from "../../../core/config.ts";
import { Refusal } from "../../../core/errors.ts";
import { describeError, log } from "../../../core/log.ts";
import { gathered } from "../../../core/parallel.ts";
import { openServices } from "../../../core/services.ts";
import { choose, turnOf } from "./choosing.ts";
import { type Frame, Hangup } from "./frames.ts";
import { gather } from "./gathering.ts";
import { type Board, certificateGone, INTRODUCTION_HEADER, type Introduction, type Line, type Saved } from "./line.ts";
import { Listener } from "./listener.ts";
import { readApps } from "./reading.ts";
import { Subscriber } from "./subscriber.ts";
import { refuseUpgrade } from "./upgrade.ts";

const RETRY_MS = 2000;
const MISSED_PINGS = 3;

/** Holds every app's streams, and hibernates while nothing happens. It keeps nothing that outlasts its sockets. */
export class Switchboard extends DurableObject<Env> implements SwitchboardStub {
  readonly #lines = new Map<WebSocket, Line>();
  readonly #board: Board = {
    services: () => openServices(this.env, this.ctx),
    // One reading at a time, so that an older one never overtakes a newer. After a deploy, all apps share a few.
    reread: gathered(async (names: string[]) => {
      await this.#catchUp(new Set(names));
      return [];
    }),
    forget: (line) => this.#lines.delete(line.socket),
  };

  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    ctx.setWebSocketAutoResponse(new WebSocketRequestResponsePair(STREAM_PING, STREAM_PONG));
    for (const socket of ctx.getWebSockets()) {
      if (socket.readyState === WebSocket.OPEN) this.#connect(socket, socket.deserializeAttachment() as Saved);
    }
  }

  #connect(socket: WebSocket, saved: Saved): Line {
    const line = new (saved.kind === "subscribe" ? Subscriber : Listener)(socket, saved, this.#board);
    this.#lines.set(socket, line);
    return line;
  }

  #linesOf(names: ReadonlySet<string>): Line[] {
    return [...this.#lines.values()].filter(({ saved }) => names.has(saved.appName));
  }

  /** Only the API Worker can reach this, and it has checked the signature. */
  override fetch({ headers }: Request): Response {
    const introduction = JSON.parse(headers.get(INTRODUCTION_HEADER) ?? "") as Introduction;
    const own = this.#linesOf(new Set([introduction.appName]));
    if (own.length >= LIMITS.streamsPerApp) {
      const message = `An app has at most ${LIMITS.streamsPerApp} open streams. Close some, or try again in a minute.`;
      return refuseUpgrade(new Refusal("TOO_MANY_STREAMS", message, { status: 429 }), crypto.randomUUID());
    }
    const number = Math.max(0, ...own.map(({ saved }) => saved.number)) + 1;
    const { 0: client, 1: socket } = new WebSocketPair();
    this.ctx.acceptWebSocket(socket);
    this.#connect(socket, { ...introduction, number, heardAt: Date.now(), isText: false }).save({});
    // The certificate may have gone since the Worker checked it.
    this.ctx.waitUntil(this.#board.reread(introduction.appName));
    return new Response(null, { status: 101, webSocket: client });
  }

  async announce(appNames: string[]): Promise<void> {
    for (const name of appNames) this.ctx.waitUntil(this.#board.reread(name));
  }

  call(order: CallOrder): Promise<CallReply[]> {
    const approved = new Map(order.audience.map(({ appName, fingerprint }) => [appName, fingerprint]));
    const candidates = [...this.#lines.values()]
      .filter((line) => line instanceof Listener)
      .filter((line) => line.kind === order.kind && line.holds(order.name))
      .filter(({ saved }) => approved.get(saved.appName) === saved.fingerprint);
    const chosen = choose(order.routing, candidates);
    if (order.routing === "one-stream") chosen[0]?.save({ turn: Math.max(...candidates.map(turnOf)) + 1 });
    return gather(order, chosen);
  }

  async #catchUp(names: ReadonlySet<string>): Promise<void> {
    const lines = this.#linesOf(names).map((line) => ({ line, asks: line.asks }));
    if (lines.length === 0) return;
    try {
      const readings = await readApps(this.#board.services(), [...names]);
      for (const { line, asks } of lines) {
        const reading = readings.get(line.saved.appName);
        if (reading?.certificate?.fingerprint !== line.saved.fingerprint) line.hangUp(certificateGone());
        else {
          line.save({ certificateEndsAt: reading.certificate.expiresAt.getTime() });
          if (line.asks === asks) line.catchUp(reading);
        }
      }
    } catch (error) {
      log("warn", "Reading apps for their streams failed", describeError(error));
      this.ctx.storage.kv.put("isBehind", true);
    }
    await this.#setAlarm();
  }

  #silentAt({ socket, saved }: Line): number {
    const pingedAt = this.ctx.getWebSocketAutoResponseTimestamp(socket)?.getTime() ?? 0;
    return Math.max(pingedAt, saved.heardAt) + MISSED_PINGS * 1000 * this.#board.services().config.pingSeconds;
  }

  /** Only ever brings the alarm forward, so that readings which keep failing cannot put off their own retry. */
  async #setAlarm(): Promise<void> {
    const { storage } = this.ctx;
    const set = (await storage.getAlarm()) ?? Number.POSITIVE_INFINITY;
    let time = storage.kv.get("isBehind") ? Date.now() + RETRY_MS : set;
    for (const line of this.#lines.values()) {
      time = Math.min(time, this.#silentAt(line), line.saved.certificateEndsAt ?? time);
    }
    if (time < set) await storage.setAlarm(time);
  }

  /** Ends the streams of dead peers and ended certificates. It touches Postgres only after a failed reading. */
  override async alarm(): Promise<void> {
    const now = Date.now();
    for (const line of this.#lines.values()) {
      if (now >= (line.saved.certificateEndsAt ?? Number.POSITIVE_INFINITY)) {
        const message = "The app's certificate has ended. Submit a new one for approval.";
        line.hangUp(new Hangup(STREAM_CLOSE.certificate, "CERTIFICATE_EXPIRED", message, 401));
      } else if (now >= this.#silentAt(line)) {
        const message = `Send the text "${STREAM_PING}" every ${this.#board.services().config.pingSeconds} s. None came.`;
        line.hangUp(new Hangup(STREAM_CLOSE.silent, "STREAM_SILENT", message, 504));
      }
    }
    if (this.ctx.storage.kv.delete("isBehind")) {
      await Promise.all([...this.#lines.values()].map(({ saved }) => this.#board.reread(saved.appName)));
    }
    await this.#setAlarm();
  }

  override async webSocketMessage(socket: WebSocket, frame: Frame): Promise<void> {
    await this.#lines.get(socket)?.receive(frame);
  }

  override webSocketClose(socket: WebSocket): void {
    this.#lines.get(socket)?.end();
  }

  override webSocketError(socket: WebSocket): void {
    this.webSocketClose(socket);
  }
}
