import { once } from "node:events";
import pLimit from "p-limit";
import WebSocket from "ws";

const PARALLEL_CONNECTS = 50;
const TIMEOUT_MS = 30_000;

export interface Member {
  url: URL;
  headers?: Record<string, string>;
  /** A bare socket has none. */
  query?: string;
}

/** Sockets that do as little as they can with a frame, so that the time is the server's. */
export class Crowd {
  readonly #sockets: WebSocket[] = [];
  #onFrame = (_: Buffer) => {};

  get size() {
    return this.#sockets.length;
  }

  async add(members: Member[]) {
    await pLimit(PARALLEL_CONNECTS).map(members, async ({ url, headers, query }) => {
      const socket = new WebSocket(url, "graphql-transport-ws", { headers, perMessageDeflate: false });
      const send = (frame: object) => socket.send(JSON.stringify(frame));
      this.#sockets.push(socket);
      await once(socket, "open");
      if (query) {
        send({ type: "connection_init" });
        await once(socket, "message");
        send({ type: "subscribe", id: "1", payload: { query, extensions: { resume: true } } });
        const [marker] = await once(socket, "message");
        if (JSON.parse(marker).type !== "next") throw new Error(`A subscription failed: ${marker}`);
      }
      socket.on("message", (frame) => this.#onFrame(frame));
    });
  }

  /** The next frame of every socket, which must be the same for all, and when the last came. */
  next(): Promise<{ frame: string; at: number }> {
    return new Promise((resolve, reject) => {
      let left = this.size;
      let first: Buffer;
      const timer = setTimeout(() => reject(new Error(`${left} of ${this.size} sockets got nothing.`)), TIMEOUT_MS);
      this.#onFrame = (frame) => {
        first ??= frame;
        if (!frame.equals(first)) reject(new Error(`Sockets got different frames: ${first} and ${frame}`));
        if (--left > 0) return;
        clearTimeout(timer);
        resolve({ at: performance.now(), frame: String(first) });
      };
    });
  }

  [Symbol.dispose]() {
    for (const socket of this.#sockets) socket.terminate();
  }
}
