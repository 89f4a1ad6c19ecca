import type { GraphQLFormattedError } from "graphql";
import { type Message, validateMessage } from "graphql-ws";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";

/** A client's frame, in the words of `graphql-transport-ws`. */
export type Frame = Message | { type: "terminate" };

/** What differs between the two WebSocket subprotocols. */
export interface Dialect {
  protocol: string;
  /** The type of a frame that carries a result. */
  next: string;
  /** Throws with a short reason for anything but a client's frame. */
  read(frame: Record<string, unknown>): Frame;
  errorPayload(errors: readonly GraphQLFormattedError[]): unknown;
}

const CLIENT_TYPES: readonly unknown[] = ["connection_init", "ping", "pong", "subscribe", "complete"];
const LEGACY_TYPES = new Map<unknown, string>([
  ["connection_init", "connection_init"],
  ["start", "subscribe"],
  ["stop", "complete"],
]);

function checked(frame: Record<string, unknown>): Message {
  if (!CLIENT_TYPES.includes(frame.type)) throw new Error("A client cannot send a frame of this type.");
  if (typeof frame.id === "string" && frame.id.length > LIMITS.nameLength) {
    throw new Error(`An id has at most ${LIMITS.nameLength} characters.`);
  }
  return validateMessage(frame);
}

export const MODERN: Dialect = {
  protocol: "graphql-transport-ws",
  next: "next",
  read: checked,
  errorPayload: (errors) => errors,
};

/** The protocol of subscriptions-transport-ws. */
export const LEGACY: Dialect = {
  protocol: "graphql-ws",
  next: "data",
  read: ({ type, id, payload }) =>
    type === "connection_terminate"
      ? { type: "terminate" }
      : checked({ type: LEGACY_TYPES.get(type), id: typeof id === "number" ? String(id) : id, payload }),
  errorPayload: ([first]) => first,
};

export function chooseDialect({ headers }: Request): Dialect | undefined {
  const offered = (headers.get("sec-websocket-protocol") ?? "").split(",").map((name) => name.trim());
  return [MODERN, LEGACY].find(({ protocol }) => offered.includes(protocol));
}

/** In UTF-8, where one UTF-16 unit takes one to three bytes. Most texts need no encoding to tell. */
export function isLongerThan(text: string, bytes: number): boolean {
  return text.length > bytes || (text.length * 3 > bytes && new TextEncoder().encode(text).length > bytes);
}

export function readFrame(dialect: Dialect, data: unknown): Frame {
  if (typeof data !== "string") throw new Error("Send frames as text.");
  if (isLongerThan(data, LIMITS.graphqlBodyBytes)) {
    throw new Error(`A frame holds at most ${formatBytes(LIMITS.graphqlBodyBytes)}.`);
  }
  let frame: unknown;
  try {
    frame = JSON.parse(data);
  } catch {
    frame = undefined;
  }
  if (typeof frame !== "object" || frame === null) throw new Error("A frame must be a JSON object.");
  return dialect.read(frame as Record<string, unknown>);
}

export function switchProtocols(client: WebSocket, dialect: Dialect | undefined): Response {
  const headers: Record<string, string> = dialect ? { "sec-websocket-protocol": dialect.protocol } : {};
  return new Response(null, { status: 101, webSocket: client, headers });
}
