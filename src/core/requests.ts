import { formatBytes, LIMITS } from "../contracts/limits.ts";
import { Refusal } from "./errors.ts";

export function isUpgrade({ method, headers }: Request): boolean {
  return method === "GET" && headers.get("upgrade")?.toLowerCase() === "websocket";
}

/**
 * A browser sends no Origin with a GET from a host's own pages, or from its address bar. For such a request, this gives
 * a copy that has `origin`. A sibling host's request is "same-site", and stays without one.
 */
export function withImpliedOrigin(request: Request, origin: string): Request {
  const { url, method, headers } = request;
  const isOwn = /^(same-origin|none)$/.test(headers.get("sec-fetch-site") ?? "");
  if (!isOwn || headers.has("origin") || (method !== "GET" && method !== "HEAD")) return request;
  return new Request(url, { method, headers: [...headers, ["origin", origin]] });
}

function checkSize(bytes: number, fix: string, most: number): void {
  if (bytes <= most) return;
  const message = `A request holds at most ${formatBytes(most)}. ${fix}`;
  throw new Refusal("LIMIT_EXCEEDED", message, { status: 413 });
}

/** A body that is to be parsed whole. One that is too large is refused as soon as that is known. */
export async function readBody(
  request: Request,
  fix: string,
  most: number = LIMITS.graphqlBodyBytes,
): Promise<ArrayBuffer | Blob | null> {
  if (!request.body) return null;
  const declared = request.headers.get("content-length");
  checkSize(Number(declared), fix, most);
  if (declared !== null) return request.arrayBuffer();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let bytes = 0;
  for await (const chunk of request.body) {
    bytes += chunk.length;
    checkSize(bytes, fix, most);
    chunks.push(chunk);
  }
  return new Blob(chunks);
}
