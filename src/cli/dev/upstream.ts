import type { IncomingMessage, ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { inject } from "../../contracts/routing/inject.ts";
import { CliError, errorCode, usageError } from "../errors.ts";
import { isLoopback } from "../loopback.ts";
import { type Answer, forward, headersOf } from "./forward.ts";
import { ISOLATION } from "./guard.ts";

/** The address of the bundler's own server, from a URL or a port. */
export function upstreamOf(given: string): URL {
  const url = URL.parse(
    /^\d+$/.test(given) ? `http://localhost:${given}` : given.includes("://") ? given : `http://${given}`,
  );
  if (url && /^https?:$/.test(url.protocol) && isLoopback(url)) return new URL(url.origin);
  throw usageError("--proxy takes a port or an address on this machine, such as 5173 or http://localhost:5173");
}

export function askUpstream(incoming: IncomingMessage, upstream: URL): Promise<Answer> {
  // A page must come whole and uncompressed, to get the global.
  const isPage = incoming.headers.accept?.includes("text/html");
  const isWanted = (name: string) => name !== "accept-encoding" && !(isPage && name.startsWith("if-"));
  const headers = { ...headersOf(incoming, isWanted), ...(incoming.headers.origin && { origin: upstream.origin }) };
  return forward(incoming, upstream, headers).catch((error) => {
    const message = `Nothing answers at ${upstream.origin} (${errorCode(error)}). Start that server, then reload.`;
    throw new CliError(message, { kind: "unreachable" });
  });
}

/** Passes another server's answer on. With `global`, a page gets that element. */
export async function relay({ response }: Answer, outgoing: ServerResponse, global?: string): Promise<void> {
  const { statusCode: status = 502, headers: given } = response;
  const headers = { ...ISOLATION, ...headersOf(response, (name) => !name.startsWith("access-control-")) };
  const isPage = given["content-type"]?.startsWith("text/html") && !given["content-encoding"] && status !== 206;
  if (global && isPage && outgoing.req.method !== "HEAD") {
    const page = inject(await buffer(response), global);
    outgoing.writeHead(status, { ...headers, "content-length": page.length }).end(page);
    return;
  }
  outgoing.writeHead(status, headers).flushHeaders();
  await pipeline(response, outgoing).catch(() => undefined);
}
