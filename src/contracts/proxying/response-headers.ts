import { proxyPath } from "../app-proxy.ts";
import { privateCaching } from "../routing/protected-headers.ts";

// An app's response is served from an origin that is not the app's to command, so only these headers pass.

const PASSING =
  /^(content-(disposition|encoding|language|length|range)|accept-ranges|allow|etag|last-modified|retry-after|ratelimit.*|grpc-.*|x-(?!veranda-|accel-|frame-options|content-type-options|request-id).*)$/;
const SCRIPT = /(java|ecma|j|live)script/i;

export interface Exchange {
  appName: string;
  /** What the caller asked for. */
  url: URL;
  /** What the app's paths were put after, and the address that gave. */
  base: string;
  sentTo: string;
}

/**
 * An address of the app's own becomes its address at the proxy. Any other on the caller's origin is dropped: a client
 * would follow it with its credentials, to something that the app has no right to.
 */
export function locationFor(location: string, { appName, url, base, sentTo }: Exchange): string | undefined {
  const address = URL.parse(location, sentTo);
  if (!address || !/^https?:$/.test(address.protocol)) return undefined;
  const own = proxyPath(appName);
  const path = address.pathname + address.search + address.hash;
  const isUpstream = address.origin === new URL(base).origin;
  if (!isUpstream && address.hostname !== url.hostname) return address.href;
  if (path.startsWith(own)) return path;
  return address.href.startsWith(`${base}/`) ? proxyPath(appName, address.href.slice(base.length)) : undefined;
}

export function responseHeaders(given: Headers, exchange: Exchange): Record<string, string> {
  const headers: Record<string, string> = {
    "cache-control": "private, no-cache",
    "content-security-policy": "sandbox; default-src 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    vary: "authorization, cookie",
  };
  given.forEach((value, name) => {
    if (name === "content-type") headers[name] = SCRIPT.test(value) ? "text/plain; charset=utf-8" : value;
    else if (name === "cache-control") headers[name] = privateCaching(value);
    else if (name === "vary") headers[name] += `, ${value}`;
    else if (name === "location") {
      const location = locationFor(value, exchange);
      if (location) headers[name] = location;
    } else if (PASSING.test(name)) headers[name] = value;
  });
  return headers;
}
