import { globalAgent } from "node:https";
import { json } from "node:stream/consumers";
import type { JsonValue } from "@bufbuild/protobuf";
import { WebSocket } from "ws";
import { STREAM_PING } from "../../contracts/app-streams.ts";
import { VerandaError } from "../errors.ts";
import { fromRefusedUpgrade, unreachable } from "./failures.ts";
import type { Link } from "./waiting.ts";

const PING_MS = 10_000;
const HANDSHAKE_MS = 15_000;

export interface Socket {
  send(frame: Uint8Array): void;
  /** Sends what is queued first. */
  close(): void;
  /** Gives the cause. It never rejects. */
  ended: Promise<VerandaError>;
}

const lost = (cause: string) =>
  new VerandaError("DISCONNECTED", `The connection to Veranda was lost (${cause}).`, { status: "UNAVAILABLE" });

/** One signed WebSocket. It ends when a ping goes unanswered, since TCP alone can take many minutes to notice. */
export function openSocket(
  { platform, reconnect: { pingMs = PING_MS } }: Link,
  path: string,
  on: { open(): void; frame(bytes: Uint8Array): void },
): Socket {
  const url = new URL(path, platform.url);
  const socket = new WebSocket(url, {
    headers: platform.sign("GET", url),
    handshakeTimeout: HANDSHAKE_MS,
    // The global agent is the one that follows NODE_USE_ENV_PROXY.
    agent: url.protocol === "https:" ? globalAgent : undefined,
  });
  let cause: VerandaError | undefined;
  let pinger: NodeJS.Timeout | undefined;
  let isHeard = true;

  function end(error: VerandaError): void {
    cause ??= error;
    socket.terminate();
  }
  function ping(): void {
    if (isHeard) socket.send(STREAM_PING);
    else end(lost("a ping went unanswered"));
    isHeard = false;
  }

  socket.on("open", () => {
    // After the app's own code has held the thread, a pong may be waiting, and is read before an immediate.
    pinger = setInterval(() => setImmediate(ping), pingMs);
    on.open();
  });
  socket.on("message", (data, isBinary) => {
    isHeard = true;
    try {
      if (isBinary) on.frame(data as Buffer);
    } catch {
      end(lost("a message could not be read"));
    }
  });
  socket.on("unexpected-response", async (_, response) => {
    const body = (await json(response).catch(() => null)) as JsonValue;
    end(fromRefusedUpgrade(platform.url, response.statusCode ?? 0, body));
  });
  socket.on("error", (error) => end(unreachable(platform.url, error)));
  const ended = new Promise<VerandaError>((resolve) => {
    socket.on("close", (code, reason) => {
      clearInterval(pinger);
      resolve(cause ?? lost(reason.toString() || `code ${code}`));
    });
  });
  return {
    ended,
    send(frame) {
      if (socket.readyState === WebSocket.OPEN) socket.send(frame);
    },
    close() {
      socket.close(1000);
      setTimeout(() => socket.terminate(), 1000).unref();
    },
  };
}
