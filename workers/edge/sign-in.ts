import { parse, serialize } from "hono/utils/cookie";
import { sha256 } from "hono/utils/crypto";
import { handOffPath, type Site, type ViewerStanding, WEBAPP_COOKIE } from "../../src/contracts/gateway.ts";
import { LIFETIMES } from "../../src/contracts/limits.ts";
import { appNotOpen, notAMember } from "../../src/contracts/notice-page.ts";
import { idOf, type Visit } from "./env.ts";
import { frameSignIn } from "./frame-sign-in.ts";
import { lookUpViewer } from "./lookups.ts";
import { NO_COOKIES, SIGNED_OUT, showNotice } from "./notices.ts";
import { type Soon, when } from "./soon.ts";

/** Binds a hand-off to the browser that began it, so that nobody can be signed in by a link from someone else. */
const NONCE_COOKIE = "__Host-veranda_hand_off";
const NONCE_SECONDS = 24 * 3600;

export function readCookie({ request }: Visit, name: string): string | undefined {
  return parse(request.headers.get("cookie") ?? "", name)[name];
}

/**
 * A frame in a console on another site gets only partitioned cookies. Any other site that frames or fetches the
 * webapp has a partition of its own, and so no cookie.
 */
function cookie(name: string, value: string, maxAge: number): string {
  return serialize(name, value, {
    path: "/",
    secure: true,
    httpOnly: true,
    sameSite: "None",
    partitioned: true,
    maxAge,
  });
}

function redirect(location: string, setCookie?: string): Response {
  const headers = { location, "cache-control": "no-store", ...(setCookie && { "set-cookie": setCookie }) };
  return new Response(null, { status: 302, headers });
}

/** Only a page can follow a redirect to the sign-in form. A script or an image would choke on it. */
export function isNavigation({ headers }: Request): boolean {
  const mode = headers.get("sec-fetch-mode");
  if (mode === "navigate") return true;
  // A navigation that a service worker passes on can lose its mode, but keeps this header, which only navigations get.
  if (mode === "same-origin" && headers.has("upgrade-insecure-requests")) return true;
  return !headers.has("sec-fetch-dest") && (headers.get("accept")?.includes("text/html") ?? false);
}

/** The answer for someone who may not see this private site. Undefined for a member. */
export function turnAway(visit: Visit, site: Site): Soon<Response | undefined> {
  const session = readCookie(visit, WEBAPP_COOKIE);
  const lookUp = session ? lookUpViewer(visit, site, session) : "signed-out";
  return when(lookUp, (standing) => (standing === "member" ? undefined : refuse(visit, site, standing)));
}

async function refuse(visit: Visit, site: Site, standing: ViewerStanding): Promise<Response> {
  const { hosts, url, siteName, request } = visit;
  if (standing === "outsider") {
    return showNotice(visit, site.app ? appNotOpen(hosts.consoleOrigin, 403) : notAMember(hosts.consoleOrigin));
  }
  if (!isNavigation(request)) return showNotice(visit, SIGNED_OUT);

  // Tabs that sign in at the same time share one nonce.
  const nonce = readCookie(visit, NONCE_COOKIE) ?? crypto.randomUUID();
  const next = hosts.webappOrigin(siteName) + url.pathname + url.search;
  const handOff = { next, state: (await sha256(nonce)) ?? "" };
  const setCookie = cookie(NONCE_COOKIE, nonce, NONCE_SECONDS);
  if (request.headers.get("sec-fetch-dest") === "iframe") {
    return showNotice(visit, frameSignIn(hosts.consoleOrigin, handOff), { "set-cookie": setCookie });
  }
  return redirect(`${hosts.consoleOrigin}${handOffPath(site.id)}?${new URLSearchParams(handOff)}`, setCookie);
}

/** Exchanges the console's token for this webapp's cookie. With a bad token, the next request starts again. */
export async function finishSignIn(visit: Visit, site: Site): Promise<Response> {
  const nonce = readCookie(visit, NONCE_COOKIE);
  // Starting again would loop for ever in a browser that keeps no cookies.
  if (!nonce) return showNotice(visit, NO_COOKIES);
  const token = visit.url.searchParams.get("token") ?? "";
  const result = await visit.env.API.finishSignIn(site.id, token, nonce, idOf(visit));
  const location = visit.hosts.webappOrigin(visit.siteName) + result.next;
  return redirect(location, result.cookie && cookie(WEBAPP_COOKIE, result.cookie, LIFETIMES.session));
}
