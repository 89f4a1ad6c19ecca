import { createContext } from "../core/context.ts";
import { Refusal } from "../core/errors.ts";
import { readBody } from "../core/requests.ts";
import type { Services } from "../core/services.ts";
import { consoleCaller } from "../features/identity/authenticate.ts";
import { serveMcp } from "./server.ts";

const LOOPBACK_ORIGIN = /^http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;

/** An Origin that equals the request's own host is not enough: after DNS rebinding, a stranger's page has one. */
function checkOrigin({ config }: Services, { headers }: Request): void {
  const origin = headers.get("origin");
  if (origin === null || origin === config.hosts.consoleOrigin || LOOPBACK_ORIGIN.test(origin)) return;
  throw new Refusal("PERMISSION_DENIED", "Origin not allowed. Connect from an MCP client, not from a web page.");
}

/** Answers `/mcp`. The token is checked once the body is in, as for GraphQL. */
export async function answerMcp(services: Services, request: Request): Promise<Response> {
  checkOrigin(services, request);
  const body = await readBody(request, 'Send the files in several calls, or with "veranda deploy".');
  const headers = new Headers(request.headers);
  headers.delete("cookie");
  const hasBody = request.method !== "GET" && request.method !== "HEAD";
  const bare = new Request(request, { headers, body: hasBody ? body : null });
  const caller = await consoleCaller(services, bare);
  if (caller.kind === "anonymous") {
    const message = 'Send a workspace token as "Authorization: Bearer <token>". Make one in the console.';
    throw new Refusal("PERMISSION_DENIED", message, {
      status: 401,
      headers: { "www-authenticate": 'Bearer realm="veranda"' },
    });
  }
  const response = await serveMcp(createContext(services, caller), bare);
  response.headers.set("cache-control", "no-store, no-transform");
  response.headers.set("x-request-id", services.requestId);
  return response;
}
