import { createYoga } from "graphql-yoga";
import type { Caller } from "../core/caller.ts";
import { type Context, createContext } from "../core/context.ts";
import { Refusal } from "../core/errors.ts";
import { isUpgrade, readBody } from "../core/requests.ts";
import type { Services } from "../core/services.ts";
import { useEventStreams } from "./live/event-stream.ts";
import { answerUpgrade } from "./live/upgrade.ts";
import { useErrorCodes, useParameterErrors, useQueryLimits, useScopeGate } from "./plugins.ts";
import { schema } from "./schema.ts";

const yoga = createYoga<Context>({
  schema,
  graphqlEndpoint: "/graphql{/}?",
  // Yoga's default CORS reflects any origin.
  cors: false,
  graphiql: false,
  landingPage: false,
  multipart: false,
  logging: false,
  requestId: false,
  // `useErrorCodes` masks them.
  maskedErrors: false,
  // `readBody` applies the limit, and names it.
  maxRequestBodySize: false,
  plugins: [useParameterErrors, useQueryLimits, useScopeGate, useEventStreams, useErrorCodes],
});

/**
 * Answers a GraphQL request, on either kind of host.
 *
 * @param authenticate Checks the credentials and the Origin. It runs once the body is in, or a client could keep
 * rights that it has lost by holding its last byte back.
 */
export async function answerGraphql(
  services: Services,
  request: Request,
  authenticate: () => Promise<Caller>,
): Promise<Response> {
  if (isUpgrade(request)) return answerUpgrade(services, await authenticate(), request);
  const body = await readBody(request, 'Send large files through an upload URL, or with "veranda deploy".');
  const ctx = createContext(services, await authenticate(), request);
  const hasBody = body && request.method !== "GET" && request.method !== "HEAD";
  const response = await yoga.fetch(hasBody ? new Request(request, { body }) : request, ctx);
  // Yoga's own 415 has no body, and text/plain is what `fetch` sends unless it is told otherwise.
  if (response.status === 415) {
    const message = 'Send the request as JSON, with the header "Content-Type: application/json".';
    throw new Refusal("INVALID_INPUT", message, { status: 415 });
  }
  response.headers.set("cache-control", "no-store");
  response.headers.set("x-request-id", services.requestId);
  for (const cookie of ctx.exchange?.cookies ?? []) response.headers.append("set-cookie", cookie);
  return response;
}
