import type { Running } from "../../graphql/live/connection.ts";
import type { Subscription } from "../../graphql/live/subscription.ts";
import type { HubConnection } from "./hub-connection.ts";

/** How far a filtered subscription's cursor may fall behind before its client is sent a newer one. */
const SILENT_EVENTS = 1000;

/** One subscription of one socket, and how far it has come. */
export class Follower {
  readonly connection: HubConnection;
  readonly running: Running;
  readonly subscription: Subscription;
  /** It has had every event up to this one. */
  position: number;
  /** Whether it is in the hub's storage, and so outlives hibernation. */
  isSaved = false;
  #reported: number;
  readonly #frameStart: string;

  constructor(connection: HubConnection, running: Running, subscription: Subscription, position: number) {
    this.connection = connection;
    this.running = running;
    this.subscription = subscription;
    this.position = position;
    this.#reported = position;
    this.#frameStart = `{"type":"next","id":${JSON.stringify(running.id)},"payload":`;
  }

  /** @param payload The result, as JSON. */
  deliver(position: number, payload: string): void {
    if (position <= this.position || this.running.isOver) return;
    this.#reported = position;
    this.connection.peer.write(`${this.#frameStart}${payload}}`);
  }

  advanceTo(position: number): void {
    this.position = Math.max(this.position, position);
    if (this.position - this.#reported >= SILENT_EVENTS) this.reportCursor();
  }

  reportCursor(): void {
    if (!this.subscription.reportsCursor || this.running.isOver) return;
    this.#reported = this.position;
    this.connection.peer.write(`${this.#frameStart}{"extensions":{"cursor":"${this.position}"}}}`);
  }
}
