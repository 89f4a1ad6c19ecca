import { PROXY_PREFIX } from "../app-proxy.ts";
import type { Api } from "../app-surfaces.ts";
import type { IngressGrant } from "../ingress.ts";
import { LIMITS } from "../limits.ts";

/** What the API lets the edge send to one app for one person, for a moment. Any other request goes to the API. */
export interface ProxyTicket {
  routes: Api["routes"];
  /** Those that the person, and the app whose page they are on, both hold. */
  permissions: string[];
  /** Whether routes that require nothing are open too. */
  opensPlainRoutes: boolean;
  forwarded: string[];
  base: string;
  grant: IngressGrant | undefined;
  identity: string;
  seconds: number;
}

const ADDRESS = new RegExp(`^${PROXY_PREFIX}([a-z\\d._-]{1,${LIMITS.appNameLength}})(/.*)?$`, "s");

export function readAddress({ pathname }: URL): { appName: string; path: string } | undefined {
  const [, appName, path = "/"] = ADDRESS.exec(pathname) ?? [];
  return appName ? { appName, path } : undefined;
}

/** A short body is held, so that it can be sent again. */
export function bodyKind(request: Request): "none" | "held" | "streamed" {
  const { method } = request;
  if (method === "GET" || method === "HEAD" || !request.body) return "none";
  return Number(request.headers.get("content-length") ?? Number.NaN) <= LIMITS.proxyHeldBodyBytes ? "held" : "streamed";
}

/**
 * Sibling hosts are same-site, so the cookie comes with their requests too. A browser sends no Origin with a page's
 * own reads, nor with another page's images, but Sec-Fetch-Site tells those apart.
 */
export function isFromOwnPage({ headers, method }: Request, ownOrigin: string): boolean {
  const origin = headers.get("origin");
  if (origin !== null) return origin === ownOrigin;
  const site = headers.get("sec-fetch-site");
  return (method === "GET" || method === "HEAD") && (site === null || site === "same-origin" || site === "none");
}
