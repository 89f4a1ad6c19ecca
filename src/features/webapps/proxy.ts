import { parse } from "hono/utils/cookie";
import { WEBAPP_COOKIE } from "../../contracts/gateway.ts";
import type { WebappCaller } from "../../core/caller.ts";
import { Refusal } from "../../core/errors.ts";
import { isUpgrade } from "../../core/requests.ts";
import type { Services } from "../../core/services.ts";
import { countRequest } from "./request-rate.ts";
import { findVisit } from "./sites.ts";

/**
 * Who is calling a webapp's own API. Only that webapp's cookie counts: an `Authorization` header is
 * never read, so a page cannot widen its scopes with a token.
 */
export async function webappViewer(
  services: Services,
  siteName: string,
  request: Request,
  isWrongMethod = false,
): Promise<WebappCaller> {
  const cookie = parse(request.headers.get("cookie") ?? "", WEBAPP_COOKIE)[WEBAPP_COOKIE];
  const visit = await findVisit(services, siteName, cookie ?? "");
  if (!visit) throw new Refusal("NOT_FOUND", "No webapp lives at this address.");
  if (!visit.isStatic) throw new Refusal("NOT_FOUND", "An iframe or Superset webapp has no API.");
  if (visit.isPublic) throw new Refusal("NOT_FOUND", "A public webapp has no API. Make it private to use one.");
  if (visit.standing === "signed-out") {
    throw new Refusal("PERMISSION_DENIED", "Authentication required. Reload the page to sign in.", { status: 401 });
  }
  if (isWrongMethod) {
    throw new Refusal("INVALID_INPUT", "Only POST requests and WebSockets are supported.", {
      status: 405,
      headers: { allow: "POST" },
    });
  }
  // Sibling webapps are same-site, so the cookie comes with their requests too.
  if (request.headers.get("origin") !== services.config.hosts.webappOrigin(siteName)) {
    throw new Refusal("PERMISSION_DENIED", "Origin not allowed. Only this webapp's own pages may call its API.");
  }
  if (visit.standing !== "member") {
    throw new Refusal(
      "PERMISSION_DENIED",
      "You are no longer a member of this webapp's workspace. Ask one of its admins.",
    );
  }
  countRequest(services, visit.caller);
  return visit.caller;
}

/** For its GraphQL endpoint, which takes no GET. */
export const webappCaller = (services: Services, siteName: string, request: Request): Promise<WebappCaller> =>
  webappViewer(services, siteName, request, request.method !== "POST" && !isUpgrade(request));
