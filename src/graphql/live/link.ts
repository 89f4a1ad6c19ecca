import type { FormattedExecutionResult, GraphQLFormattedError } from "graphql";
import type { Context } from "../../core/context.ts";
import { describeError, log } from "../../core/log.ts";
import type { Services } from "../../core/services.ts";
import { clearedUpTo, headOf } from "../../events/reading.ts";
import { type Credential, credentialOf } from "./credentials.ts";
import type { Params } from "./operations.ts";
import { authorise, cursorExpired, readSubscription, startingPosition } from "./subscription.ts";

/** What a Worker tells a hub of the client whose socket it hands over, or for whom it opens one. */
export interface Introduction {
  hub: string;
  credential: Credential;
  /** The Worker has already counted the operation against the rate limit. */
  isLink: boolean;
}

export const INTRODUCTION_HEADER = "x-veranda-introduction";

export function connectToHub(services: Services, introduction: Introduction): Promise<Response> {
  const headers = { upgrade: "websocket", [INTRODUCTION_HEADER]: JSON.stringify(introduction) };
  return services.hub(introduction.hub).fetch("https://hub/", { headers });
}

/** A result, or the errors that end a subscription. */
export type Outcome =
  { type: "next"; payload: FormattedExecutionResult } | { type: "error"; payload: GraphQLFormattedError[] };

/** Past this much unread text, the link is dropped, and made again once the client has caught up. */
const BUFFERED_CHARACTERS = 4_000_000;

/** The outcomes that one socket to the hub brings, until it closes. */
async function* oneLink(socket: WebSocket, payload: Params, signal: AbortSignal): AsyncGenerator<Outcome> {
  const unread: [Outcome, number][] = [];
  let characters = 0;
  let isOpen = true;
  let wake = (): void => {};
  const end = (): void => {
    if (isOpen && socket.readyState === WebSocket.OPEN) socket.close(1000);
    isOpen = false;
    wake();
  };
  socket.accept();
  socket.addEventListener("close", end);
  socket.addEventListener("error", end);
  signal.addEventListener("abort", end);
  socket.addEventListener("message", ({ data }) => {
    if (!isOpen) return;
    const frame = JSON.parse(data) as Outcome | { type: "ping" | "connection_ack" };
    if (frame.type === "ping") socket.send('{"type":"pong"}');
    if (!("payload" in frame)) return;
    unread.push([frame, data.length]);
    characters += data.length;
    if (characters > BUFFERED_CHARACTERS) end();
    wake();
  });
  try {
    socket.send('{"type":"connection_init"}');
    socket.send(JSON.stringify({ type: "subscribe", id: "1", payload }));
    while (!signal.aborted && (isOpen || unread.length > 0)) {
      const [outcome, size = 0] = unread.shift() ?? [];
      characters -= size;
      if (outcome) yield outcome;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    signal.removeEventListener("abort", end);
    end();
  }
}

/** Cloudflare caps the subrequests of one request, so a hub can be out of reach until the client connects anew. */
const UNREACHABLE_ATTEMPTS = 10;

/** The outcomes after `start`, over as many links as it takes. Throws if the hub stays out of reach. */
export async function* resuming(
  services: Services,
  introduction: Introduction,
  params: Params,
  start: number,
  signal: AbortSignal,
): AsyncGenerator<Outcome> {
  let cursor = String(start);
  let unreachable = 0;
  for (let failures = 0; !signal.aborted; failures++) {
    if (failures > 0) await scheduler.wait(Math.min(100 * 2 ** failures, 3000) * (0.5 + Math.random() / 2));
    try {
      const response = await connectToHub(services, introduction);
      unreachable = 0;
      if (!response.webSocket) return yield { type: "error", payload: (await response.json<{ errors: [] }>()).errors };
      for await (const outcome of oneLink(response.webSocket, { ...params, extensions: { resume: cursor } }, signal)) {
        if (outcome.type === "error") return yield outcome;
        const { extensions, ...result } = outcome.payload;
        if (extensions?.cursor !== cursor) failures = 0;
        cursor = String(extensions?.cursor);
        if (params.extensions?.resume) yield outcome;
        else if (result.data !== undefined || result.errors) yield { type: "next", payload: result };
      }
    } catch (error) {
      log("warn", "A hub cannot be reached", { requestId: services.requestId, ...describeError(error) });
      if (++unreachable >= UNREACHABLE_ATTEMPTS) throw error;
    }
  }
}

/**
 * Follows a subscription from a stateless Worker, through a socket of its own to the hub. When the hub restarts,
 * the link resumes by itself, so the client misses nothing. It ends after an error, or with the signal.
 */
export async function follow(ctx: Context, params: Params, signal: AbortSignal): Promise<AsyncGenerator<Outcome>> {
  const subscription = readSubscription(params);
  const hub = authorise(ctx, subscription);
  await subscription.feed.admit?.(ctx, subscription.args);
  const head = await headOf(ctx, hub);
  const start = startingPosition(subscription, params, head);
  // The hub would say so too, but an event stream can give its status only now.
  if (start < head && start < (await clearedUpTo(ctx, hub))) throw cursorExpired();
  return resuming(ctx, { hub, credential: credentialOf(ctx.caller), isLink: true }, params, start, signal);
}
