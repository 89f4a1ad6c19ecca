import { parse } from "hono/utils/cookie";
import { PROXY_ERROR_HEADER, PROXY_PREFIX } from "../../../contracts/app-proxy.ts";
import { WEBAPP_COOKIE } from "../../../contracts/gateway.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { forbidden } from "../access/authority.ts";
import { unauthenticated } from "../identity/signatures.ts";
import { forward, refusalResponse } from "../proxy/forward.ts";
import { Recent } from "../proxy/recent.ts";
import { findVisitor, type Visitor } from "./site.ts";

const visitors = new Recent<Visitor | undefined>(2000);

/**
 * Sibling hosts are same-site, so the cookie comes with their requests too. A browser sends no Origin with a page's
 * own reads, nor with another page's images, but Sec-Fetch-Site tells those apart.
 */
function isFromOwnPage({ headers, method }: Request, ownOrigin: string): boolean {
  const origin = headers.get("origin");
  if (origin !== null) return origin === ownOrigin;
  const site = headers.get("sec-fetch-site");
  return (method === "GET" || method === "HEAD") && (site === null || site === "same-origin" || site === "none");
}

function forwardFor(services: Services, visitor: Visitor | undefined, request: Request): Response | Promise<Response> {
  const refuse = (refusal: Refusal) => refusalResponse(refusal, services.requestId);
  if (!visitor) return refuse(unauthenticated("SIGNED_OUT", "Authentication required. Reload the page to sign in."));
  const { userId, workspaces, appName, isMember } = visitor;
  if (isMember) return forward(services, { kind: "person", userId, workspaces, hostApp: appName }, request);
  return refuse(forbidden("APP_NOT_OPEN", `"${appName}" is open to none of your workspaces. Ask an admin.`));
}

/** All that the edge passes on from an app's host. Only that host's cookie counts: a token or a signature is never read. */
export async function answerAppHost(
  services: Services,
  appId: string,
  siteName: string,
  request: Request,
): Promise<Response> {
  try {
    if (!new URL(request.url).pathname.startsWith(PROXY_PREFIX)) {
      throw new Refusal(
        "NOT_FOUND",
        `An app's host has no GraphQL API of Veranda. Call a route under ${PROXY_PREFIX}.`,
      );
    }
    if (!isFromOwnPage(request, services.config.hosts.webappOrigin(siteName))) {
      throw forbidden("ORIGIN_NOT_ALLOWED", "Origin not allowed. Only this app's own pages may call its API here.");
    }
    const cookie = parse(request.headers.get("cookie") ?? "", WEBAPP_COOKIE)[WEBAPP_COOKIE];
    if (!cookie) return await forwardFor(services, undefined, request);
    const key = appId + cookie;
    const ask = () => findVisitor(services, appId, cookie);
    const known = visitors.get(services, key, ask);
    const response = await forwardFor(services, await known, request);
    const isRefused = response.status === 403 && response.headers.has(PROXY_ERROR_HEADER);
    if (!isRefused || known instanceof Promise || request.bodyUsed) return response;
    // The right may have been given a moment ago.
    return await forwardFor(services, await visitors.refresh(key, ask), request);
  } catch (error) {
    return refusalResponse(error, services.requestId);
  }
}
