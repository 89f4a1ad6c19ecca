import { parse } from "hono/utils/cookie";
import { PROXY_ERROR_HEADER, PROXY_PREFIX } from "../../../contracts/app-proxy.ts";
import { WEBAPP_COOKIE } from "../../../contracts/gateway.ts";
import { Recent } from "../../../contracts/proxying/recent.ts";
import { isFromOwnPage, type ProxyTicket } from "../../../contracts/proxying/ticket.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { addRequests, takeRequest } from "../../webapps/request-rate.ts";
import { forbidden } from "../access/authority.ts";
import { unauthenticated } from "../identity/signatures.ts";
import { ticketFor } from "../proxy/admission.ts";
import { forward, refusalResponse } from "../proxy/forward.ts";
import { findVisitor, type Visitor } from "./site.ts";

const visitors = new Recent<Visitor | undefined>(2000);

const rateKey = (appId: string, { userId }: Visitor): string => `app:${appId}:${userId}`;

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
    const visitor = await known;
    if (visitor) takeRequest(services, rateKey(appId, visitor), "An app's page");
    const response = await forwardFor(services, visitor, request);
    const isRefused = response.status === 403 && response.headers.has(PROXY_ERROR_HEADER);
    if (!isRefused || known instanceof Promise || request.bodyUsed) return response;
    // The right may have been given a moment ago.
    return await forwardFor(services, await visitors.refresh(key, ask), request);
  } catch (error) {
    return refusalResponse(error, services.requestId);
  }
}

/** Null where a request would be refused: `answerAppHost` then says why. */
export async function proxyTicket(
  services: Services,
  appId: string,
  cookie: string,
  appName: string,
  sent: number,
): Promise<ProxyTicket | null> {
  const visitor = await findVisitor(services, appId, cookie);
  if (!visitor?.isMember || !addRequests(services, rateKey(appId, visitor), sent)) return null;
  const { userId, workspaces, appName: hostApp } = visitor;
  return ticketFor(services, { kind: "person", userId, workspaces, hostApp }, appName).catch((error) => {
    if (error instanceof Refusal) return null;
    throw error;
  });
}
