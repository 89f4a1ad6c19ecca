import { createYoga } from "graphql-yoga";
import { formatBytes, LIMITS } from "../contracts/limits.ts";
import type { Caller } from "../core/caller.ts";
import { type Context, createContext } from "../core/context.ts";
import { Refusal } from "../core/errors.ts";
import type { Services } from "../core/services.ts";
import { useErrorCodes, useQueryLimits, useScopeGate } from "./plugins.ts";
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
  // `bounded` names the limit, and leaves a body of known length unwrapped.
  maxRequestBodySize: false,
  plugins: [useQueryLimits, useScopeGate, useErrorCodes],
});

function checkSize(bytes: number): void {
  if (bytes <= LIMITS.graphqlBodyBytes) return;
  const message = `A GraphQL request holds at most ${formatBytes(LIMITS.graphqlBodyBytes)}. Send large files through an upload URL, or with "veranda deploy".`;
  throw new Refusal("LIMIT_EXCEEDED", message, { status: 413 });
}

async function bounded(request: Request): Promise<Request> {
  const declared = request.headers.get("content-length");
  checkSize(Number(declared));
  if (declared !== null || !request.body) return request;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let bytes = 0;
  for await (const chunk of request.body) {
    bytes += chunk.length;
    checkSize(bytes);
    chunks.push(chunk);
  }
  return new Request(request, { body: new Blob(chunks) });
}

/** Answers a GraphQL request, on either kind of host, for a caller whose credentials and Origin are checked. */
export async function answerGraphql(services: Services, caller: Caller, request: Request): Promise<Response> {
  const ctx = createContext(services, caller, request);
  const response = await yoga.fetch(await bounded(request), ctx);
  response.headers.set("cache-control", "no-store");
  response.headers.set("x-request-id", services.requestId);
  for (const cookie of ctx.exchange.cookies) response.headers.append("set-cookie", cookie);
  return response;
}
