import { html } from "hono/html";
import { type Embed, GUEST_TOKEN_PATH, type Site, WEBAPP_COOKIE } from "../../src/contracts/gateway.ts";
import { siteHeaders } from "./assets.ts";
import { SUPERSET_SCRIPT_PATH } from "./browser-client.ts";
import { idOf, type Visit } from "./env.ts";
import { ONE_PAGE, SIGNED_OUT, showNotice } from "./notices.ts";
import { readCookie } from "./sign-in.ts";

/** Everything but navigating the tab away. The framed site keeps its own origin, which is never this one. */
const SANDBOX =
  "allow-scripts allow-same-origin allow-forms allow-popups allow-popups-to-escape-sandbox allow-downloads allow-modals allow-presentation";

function page({ title, url, dashboardId }: Embed) {
  const content = dashboardId
    ? html`<main data-server="${url}" data-dashboard="${dashboardId}"></main>
<script type="module" src="${SUPERSET_SCRIPT_PATH}"></script>`
    : html`<main><iframe src="${url}" title="${title}" sandbox="${SANDBOX}" allow="fullscreen; clipboard-write"></iframe></main>`;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>
html, body, main, iframe { display: block; width: 100%; height: 100%; margin: 0; border: 0 }
p { max-width: 36rem; margin: auto; padding: 20vh 1rem 0; font: 1rem/1.5 system-ui, sans-serif }
</style>
${content}
</html>`;
}

async function guestToken(visit: Visit): Promise<Response> {
  const answer = await visit.env.API.guestToken(visit.siteName, readCookie(visit, WEBAPP_COOKIE) ?? "", idOf(visit));
  if (!answer) return showNotice(visit, SIGNED_OUT);
  const headers = { "cache-control": "no-store", "cross-origin-resource-policy": "same-origin" };
  return Response.json(answer, { status: "token" in answer ? 200 : 502, headers });
}

/** Answers someone who may see an iframe or Superset webapp. */
export function serveEmbed(visit: Visit, site: Site, embed: Embed): Response | Promise<Response> {
  const { pathname } = visit.url;
  if (embed.dashboardId && pathname === GUEST_TOKEN_PATH) return guestToken(visit);
  if (pathname !== "/") return showNotice(visit, ONE_PAGE);
  const headers = new Headers(siteHeaders(visit, site));
  headers.append(
    "content-security-policy",
    "default-src 'none'; script-src 'self'; connect-src 'self'; frame-src http: https:; style-src 'unsafe-inline'; img-src data:",
  );
  headers.set("content-type", "text/html; charset=utf-8");
  // Superset checks a dashboard's allowed domains against the Referer.
  headers.set("referrer-policy", "strict-origin");
  return new Response(String(page(embed)), { headers });
}
