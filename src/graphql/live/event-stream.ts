import type { ExecutionResult } from "graphql";
import type { Plugin } from "graphql-yoga";
import type { Context } from "../../core/context.ts";
import { isDatabaseUnreachable } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { follow, type Outcome } from "./link.ts";
import { errorsOf, type Params } from "./operations.ts";

async function* resultsOf(outcomes: AsyncIterable<Outcome> | Outcome[]): AsyncGenerator<ExecutionResult> {
  // Yoga only serialises these.
  for await (const { type, payload } of outcomes)
    yield (type === "next" ? payload : { errors: payload }) as ExecutionResult;
}

async function openStream(ctx: Context, params: Params, request: Request): Promise<AsyncGenerator<ExecutionResult>> {
  if (!/text\/event-stream|\*\/\*/.test(request.headers.get("accept") ?? "*/*")) {
    const message = 'A subscription needs a WebSocket, or the header "Accept: text/event-stream".';
    throw new Refusal("INVALID_INPUT", message, { status: 406 });
  }
  const abort = new AbortController();
  const outcomes = await follow(ctx, params, abort.signal).catch((error): Outcome[] => {
    // A client tries again after a bad status, and shows only what comes inside the stream.
    if (isDatabaseUnreachable(error)) throw error;
    return [{ type: "error", payload: errorsOf(error, ctx.requestId) }];
  });
  const results = resultsOf(outcomes);
  const finish = results.return.bind(results);
  // A generator hears of `return` only at its next `yield`, which may never come.
  results.return = (value) => {
    abort.abort();
    return finish(value);
  };
  return results;
}

/** Subscriptions over Server-Sent Events. The stream ends in this stateless Worker, so the hub can hibernate. */
export const useEventStreams: Plugin<Context, Context> = {
  onSubscribe({ args: { contextValue: ctx }, setSubscribeFn }) {
    setSubscribeFn(() => openStream(ctx, { ...ctx.params, query: ctx.params.query ?? "" }, ctx.request));
  },
};
