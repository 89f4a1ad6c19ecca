import { DurableObject } from "cloudflare:workers";
import type { Env } from "../../core/config.ts";
import { Refusal } from "../../core/errors.ts";
import { errorResponse } from "../../core/failures.ts";
import { gathered } from "../../core/parallel.ts";
import { openServices, type Services } from "../../core/services.ts";
import { type Credential, verifyCredentials } from "../../graphql/live/credentials.ts";
import { MODERN, switchProtocols } from "../../graphql/live/dialects.ts";
import { INTRODUCTION_HEADER, type Introduction } from "../../graphql/live/link.ts";
import { subscriptionFromKey } from "../../graphql/live/subscription.ts";
import { headOf } from "../reading.ts";
import { Delivery } from "./delivery.ts";
import { type Attachment, HubConnection, type HubParts } from "./hub-connection.ts";
import { HubStore, type SavedFollower } from "./store.ts";

const RETRY_MS = 1000;

/** Holds the sockets of one workspace, or of the installation, and hibernates while nothing happens. */
export class Hub extends DurableObject<Env> {
  readonly #connections = new Map<WebSocket, HubConnection>();
  readonly #store = new HubStore(this.ctx.storage.kv);
  readonly #delivery = new Delivery({
    store: this.#store,
    services: () => this.#services(),
    retrySoon: () => this.#wakeBy(Date.now() + RETRY_MS),
  });
  /** Brings the one alarm forward. Calls that overlapped would read the same alarm, and the last would win. */
  readonly #setAlarm = gathered(async (times: number[]) => {
    const { storage } = this.ctx;
    const time = Math.min(...times);
    if (time < ((await storage.getAlarm()) ?? Number.POSITIVE_INFINITY)) await storage.setAlarm(time);
    return [];
  });
  // After a deploy, every client comes back at once.
  readonly #parts: HubParts = {
    delivery: this.#delivery,
    services: () => this.#services(),
    verify: gathered((credentials: Credential[]) => verifyCredentials(this.#services(), credentials)),
    head: gathered(async (hubs: string[]) => Array(hubs.length).fill(await headOf(this.#services(), hubs[0] ?? ""))),
    wakeBy: (time) => this.#wakeBy(time),
    forget: (connection) => this.#connections.delete(connection.peer.socket),
  };

  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    const open = ctx.getWebSockets().filter((socket) => socket.readyState === WebSocket.OPEN);
    const connections = open.map((socket) => this.#connect(socket, socket.deserializeAttachment() as Attachment));
    const byId = new Map(connections.map((connection) => [connection.socketId, connection]));
    const orphans: SavedFollower[] = [];
    for (const saved of this.#store.followers()) {
      const running = { id: saved.id, isOver: false };
      const follower = byId.get(saved.socketId)?.follow(running, subscriptionFromKey(saved.key), saved.position);
      if (follower) this.#delivery.restore(follower);
      else orphans.push(saved);
    }
    // A restart drops sockets without a close event.
    for (const { socketId, id } of orphans) this.#store.delete(socketId, id);
  }

  #services(): Services {
    return openServices(this.env, this.ctx);
  }

  #connect(socket: WebSocket, attachment: Attachment): HubConnection {
    const connection = new HubConnection(socket, attachment, this.#parts);
    this.#connections.set(socket, connection);
    return connection;
  }

  #wakeBy(time: number): void {
    this.ctx.waitUntil(this.#setAlarm(time));
  }

  /** Says that the log has grown, up to `position` if that is known. Saying it twice, or late, does no harm. */
  announce(position?: number): void {
    this.#delivery.look(position);
  }

  /** Only the API Worker can reach this, and it has checked the Origin and the credential. */
  override fetch({ headers }: Request): Response {
    const { config, requestId } = this.#services();
    if (this.#connections.size >= config.socketsPerWorkspace) {
      const message = `A workspace has at most ${config.socketsPerWorkspace} open sockets. Close some, or try again later.`;
      return errorResponse(new Refusal("RATE_LIMITED", message, { headers: { "retry-after": "30" } }), requestId);
    }
    if (this.#connections.size === 0) {
      this.#store.nextPingAt = Date.now() + config.pingSeconds * 1000;
      this.#wakeBy(this.#store.nextPingAt);
    }
    const attachment: Attachment = {
      ...(JSON.parse(headers.get(INTRODUCTION_HEADER) ?? "") as Introduction),
      socketId: crypto.randomUUID(),
      isInitialised: false,
      isPinged: false,
      expiresAt: Number.POSITIVE_INFINITY,
    };
    const { 0: client, 1: socket } = new WebSocketPair();
    this.ctx.acceptWebSocket(socket);
    socket.serializeAttachment(attachment);
    this.#connect(socket, attachment).awaitInit();
    return switchProtocols(client, MODERN);
  }

  override async webSocketMessage(socket: WebSocket, data: string | ArrayBuffer): Promise<void> {
    await this.#connections.get(socket)?.receive(data);
  }

  override webSocketClose(socket: WebSocket): void {
    this.#connections.get(socket)?.close(1000, "");
  }

  override webSocketError(socket: WebSocket): void {
    this.webSocketClose(socket);
  }

  /** Pings, ends expired sessions, and tries a failed delivery again. Only the last of these touches Postgres. */
  override alarm(): void {
    const now = Date.now();
    const isTimeToPing = now >= this.#store.nextPingAt;
    if (isTimeToPing) this.#store.nextPingAt = now + this.#services().config.pingSeconds * 1000;
    for (const connection of this.#connections.values()) connection.attend(now, isTimeToPing);
    if (this.#store.isBehind) this.#delivery.look();
    if (this.#connections.size === 0) return;
    this.#wakeBy(
      this.#connections.values().reduce((time, { expiresAt }) => Math.min(time, expiresAt), this.#store.nextPingAt),
    );
  }
}
