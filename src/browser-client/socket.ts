import type { GraphqlError } from "./errors.ts";
import { ENDPOINT } from "./query.ts";

/** Longer than the server's 20 s between pings, since a ping from here wakes a hibernating hub. */
const SILENCE_MS = 30_000;
/** For the handshake, and for the answer to a ping. */
const PATIENCE_MS = 15_000;

export interface Result {
  data?: unknown;
  errors?: GraphqlError[];
  extensions?: { cursor?: string };
}

export type OperationFrame = { id: string } & (
  | { type: "next"; payload: Result }
  | { type: "error"; payload: GraphqlError[] }
  | { type: "complete" }
);

type Frame = OperationFrame | { type: "connection_ack" } | { type: "ping" } | { type: "pong" };

interface Listener {
  ready(): void;
  frame(frame: OperationFrame): void;
  /** Without a code if the socket was given up on from this side. */
  lost(code?: number, reason?: string): void;
}

/** One `graphql-transport-ws` connection, from its handshake until it is closed or falls silent. */
export class Socket {
  /** When the server acknowledged it. */
  readyAt: number | undefined;
  readonly #socket = new WebSocket(ENDPOINT.href.replace("http", "ws"), "graphql-transport-ws");
  readonly #listener: Listener;
  #timer: number | undefined;

  constructor(listener: Listener) {
    this.#listener = listener;
    this.#socket.onopen = () => this.send({ type: "connection_init" });
    this.#socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    this.#socket.onclose = ({ code, reason }) => this.drop(code, reason);
    this.#awaitAnswer();
  }

  send(frame: object): void {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(frame));
  }

  /** The listener hears nothing more. */
  close(): void {
    clearTimeout(this.#timer);
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close(1000);
  }

  /** Does not wait for the close event, which on a dead connection takes minutes. */
  drop(code?: number, reason?: string): void {
    this.close();
    this.#listener.lost(code, reason);
  }

  #awaitAnswer(): void {
    this.#timer = setTimeout(() => this.drop(), PATIENCE_MS);
  }

  #receive(frame: Frame): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.send({ type: "ping" });
      this.#awaitAnswer();
    }, SILENCE_MS);

    if (frame.type === "ping") this.send({ type: "pong" });
    else if (frame.type === "connection_ack") {
      this.readyAt = Date.now();
      this.#listener.ready();
    } else if (frame.type !== "pong") this.#listener.frame(frame);
  }
}
