import type { IncomingHttpHeaders } from "node:http";
import { isDataRoute } from "../../contracts/tables/rest.ts";

const OWN_HOST = /^(localhost|127\.0\.0\.1)(:\d+)?$/;

export const isApiPath = (path: string): boolean => path === "/graphql" || path === "/graphql/";

/**
 * Why a request must not be answered, if so. This server acts with the developer's rights and asks for no sign-in,
 * so only the Host (against DNS rebinding) and the Origin keep other sites' pages from using it.
 */
export function objection(headers: IncomingHttpHeaders, path: string): string | undefined {
  const { host = "", origin, "sec-fetch-site": sender = "none" } = headers;
  if (!OWN_HOST.test(host)) return "Open this server as localhost or 127.0.0.1.";
  // A browser sends no Origin with a page's own GET, nor with another site's image or script.
  const mayLackOrigin = isDataRoute(path) ? sender === "same-origin" || sender === "none" : !isApiPath(path);
  const isOwn = origin === `http://${host}` || (origin === undefined && mayLackOrigin);
  return isOwn ? undefined : "Origin not allowed. Only this server's own pages may call it.";
}

/** As on a private webapp: another site can neither frame a page nor load a script. */
export const ISOLATION = {
  "cache-control": "no-store",
  "cross-origin-resource-policy": "same-origin",
  "content-security-policy": "frame-ancestors 'self'",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};
