// The three streams, as both ends see them. docs/hooks.md describes the wire format.

/** Each takes a WebSocket upgrade that is signed as a GET with an empty body. */
export const STREAM_PATHS = {
  subscribe: "/veranda.v1.Marketplace/Subscribe",
  hook: "/veranda.v1.Hooks/On",
  activity: "/veranda.v1.Activity/RegisterActivity",
} as const;

export type StreamKind = keyof typeof STREAM_PATHS;

/** Text frames. A client sends the first every `LIMITS.pingSeconds`, and gets the second. */
export const STREAM_PING = "ping";
export const STREAM_PONG = "pong";

/** Why the platform closes a stream. After any other code, such as a restart's, connect again. */
export const STREAM_CLOSE = {
  tooLarge: 1009,
  malformed: 4400,
  /** It was replaced, deleted or has ended. */
  certificate: 4401,
  /** Three pings did not come. */
  silent: 4408,
  flooded: 4429,
} as const;
