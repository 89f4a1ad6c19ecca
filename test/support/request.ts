import { Agent, request as httpRequest, type IncomingMessage } from "node:http";
import { Readable } from "node:stream";

// workerd closes a connection that has been idle for 5 s, so ours must go first.
const agent = new Agent({ keepAlive: true, timeout: 2000 });

/**
 * A `fetch` that resolves *.localhost, follows no redirect, sends only the headers it is given and leaves the body
 * encoded. `init.path` is sent as the request target just as it is, where a URL would be normalised.
 */
export async function request(url: string | URL, init: RequestInit & { path?: string } = {}): Promise<Response> {
  const { host, hostname, port, pathname, search } = new URL(url);
  if (!/^(127\.0\.0\.1|(.*\.)?localhost)$/.test(hostname)) throw new Error(`Tests stay on loopback: ${url}`);
  const method = init.method ?? "GET";
  const headers = new Headers(init.headers);
  if (!headers.has("host")) headers.set("host", host);
  const body = await encodeBody(init.body, headers);

  return new Promise((resolve, reject) => {
    const outgoing = httpRequest({
      agent,
      host: "127.0.0.1",
      port,
      method,
      path: init.path ?? pathname + search,
      headers: Object.fromEntries(headers),
      signal: init.signal ?? undefined,
    });
    outgoing.on("error", reject).on("response", (incoming) => resolve(toResponse(incoming, method, url)));
    if (body instanceof Readable) body.on("error", (error) => outgoing.destroy(error)).pipe(outgoing);
    else outgoing.end(body);
  });
}

async function encodeBody(body: RequestInit["body"], headers: Headers): Promise<Buffer | Readable | undefined> {
  if (body === undefined || body === null) return undefined;
  if (typeof body === "object" && Symbol.asyncIterator in body) return Readable.from(body);
  const encoded = new Response(body);
  const type = encoded.headers.get("content-type");
  if (type && typeof body !== "string" && !headers.has("content-type")) headers.set("content-type", type);
  const bytes = Buffer.from(await encoded.arrayBuffer());
  if (!headers.has("content-length") && !headers.has("transfer-encoding")) {
    headers.set("content-length", String(bytes.length));
  }
  return bytes;
}

function toResponse(incoming: IncomingMessage, method: string, url: string | URL): Response {
  const status = incoming.statusCode ?? 500;
  const headers = new Headers();
  for (const [name, values] of Object.entries(incoming.headersDistinct)) {
    for (const value of values ?? []) headers.append(name, value);
  }
  const isEmpty = method === "HEAD" || [204, 205, 304].includes(status);
  if (isEmpty) incoming.resume();
  const body = isEmpty ? null : ReadableStream.from(incoming);
  const response = new Response(body, { status, statusText: incoming.statusMessage, headers });
  return Object.defineProperty(response, "url", { value: String(url) });
}
