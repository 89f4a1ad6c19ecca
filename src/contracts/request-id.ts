import { PROXY_PREFIX } from "./app-proxy.ts";

export const REQUEST_ID_HEADER = "x-request-id";

/** Safe in a log line, a header and a page. It fits a UUID, and the ids of common proxies and tracers. */
export const REQUEST_ID = /^[\w-]{8,64}$/;

/**
 * The client's own id if it is well formed, or else a new one. A request for an app always gets a new one, since its
 * id is also the nonce of the signature that a node accepts once.
 */
export function requestIdOf({ url, headers }: Request): string {
  const given = url.includes(PROXY_PREFIX) ? null : headers.get(REQUEST_ID_HEADER);
  return given !== null && REQUEST_ID.test(given) ? given : crypto.randomUUID();
}

/** The response with its request's id, and with headers that can be changed, which a fetched one's cannot. */
export function withRequestId(response: Response, requestId: string): Response {
  try {
    response.headers.set(REQUEST_ID_HEADER, requestId);
    return response;
  } catch {
    const copy = new Response(response.body, response);
    copy.headers.set(REQUEST_ID_HEADER, requestId);
    return copy;
  }
}
