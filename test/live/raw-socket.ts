import { once } from "node:events";
import { eventually } from "../support/index.ts";
import { socketClass, socketUrl, type Visitor } from "./transports.ts";

export const MODERN = "graphql-transport-ws";
export const LEGACY = "graphql-ws";

const PATIENCE_MS = 30_000;

/** A socket with no client library, which sends what it is told, and pongs until it `isSilent`. */
export async function rawSocket(visitor: Visitor, protocols: string | string[] = MODERN) {
  const socket = new (socketClass(visitor, (ending) => (raw.ending ??= ending)))(socketUrl(visitor), protocols);
  const raw = {
    socket,
    frames: [],
    ending: undefined,
    isSilent: false,
    send: (frame) => socket.send(typeof frame === "string" || Buffer.isBuffer(frame) ? frame : JSON.stringify(frame)),
    start: (id: string, query: string, more = {}) =>
      raw.send({ type: socket.protocol === LEGACY ? "start" : "subscribe", id, payload: { query, ...more } }),
    ofType: (type: string) => raw.frames.filter((frame) => frame.type === type),
    /** The frames of a type, once there are at least `count`. */
    take: (type: string, count = 1, ms = PATIENCE_MS) =>
      eventually(() => raw.ofType(type).length >= count && raw.ofType(type), ms),
    ended: (ms = PATIENCE_MS) => eventually(() => raw.ending ?? false, ms),
    async initialise(payload?: object) {
      raw.send({ type: "connection_init", payload });
      await raw.take("connection_ack");
      return raw;
    },
  };
  socket.on("message", (data) => {
    const frame = JSON.parse(String(data));
    if (frame.type === "ping" && !raw.isSilent) raw.send({ type: "pong" });
    else raw.frames.push(frame);
  });
  await once(socket, "open").catch(() => {});
  return raw;
}

export const readySocket = async (...given: Parameters<typeof rawSocket>) => (await rawSocket(...given)).initialise();
