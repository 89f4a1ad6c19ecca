import { PROXY_PREFIX } from "../../src/contracts/app-proxy.ts";
import { SIGN_IN_PATH, type Site } from "../../src/contracts/gateway.ts";
import { Hosts, isAppSite, STORAGE_SUBDOMAIN, siteKind } from "../../src/contracts/hosts.ts";
import { appNotOpen, noSuchWebapp } from "../../src/contracts/notice-page.ts";
import { serveAppApi } from "./app-api.ts";
import { isStartOfApp, serveApp } from "./app-ui.ts";
import { serveScript } from "./browser-client.ts";
import { serveEmbed } from "./embeds.ts";
import type { Env, Visit } from "./env.ts";
import { lookUpSite, lookUpSiteAfresh } from "./lookups.ts";
import { METHOD_NOT_ALLOWED, NOT_A_ROUTE, showNotice, UNAVAILABLE, UNPUBLISHED } from "./notices.ts";
import { serveSite } from "./serve.ts";
import { finishSignIn, isNavigation, turnAway } from "./sign-in.ts";

let hosts: Hosts | undefined;

/**
 * Whether a change may have come sooner than the remembered site expires: a page reloads on `webappPublished`, and a
 * preview just after each save. The console opens an app as soon as it hears of a new version.
 */
function expectsChange(visit: Visit, site: Site): boolean {
  if (site.app) return isStartOfApp(visit, site.app);
  const { request, siteName } = visit;
  const caching = request.headers.get("cache-control");
  const isReload = caching !== null && /\b(no-cache|max-age=0)\b/i.test(caching) && isNavigation(request);
  return isReload || siteKind(siteName) === "preview";
}

async function answer(visit: Visit, isAfresh = false): Promise<Response> {
  const { request, url } = visit;
  const isRead = request.method === "GET" || request.method === "HEAD";
  const script = isRead && serveScript(request, url.pathname);
  if (script) return script;
  const site = await (isAfresh ? lookUpSiteAfresh(visit) : lookUpSite(visit));
  if (!site) {
    const { consoleOrigin } = visit.hosts;
    return showNotice(visit, isAppSite(visit.siteName) ? appNotOpen(consoleOrigin, 404) : noSuchWebapp(consoleOrigin));
  }
  if (!isRead) return showNotice(visit, site.app ? NOT_A_ROUTE : METHOD_NOT_ALLOWED, { allow: "GET, HEAD" });
  if (url.pathname === SIGN_IN_PATH) return finishSignIn(visit, site);
  if (!site.isPublic) {
    const refusal = await turnAway(visit, site);
    if (refusal) return refusal;
    // Only members get here, so strangers cannot use this to reach the database.
    if (!isAfresh && expectsChange(visit, site)) return answer(visit, true);
  }
  if (site.app) return serveApp(visit, site, site.app);
  if (site.embed) return serveEmbed(visit, site, site.embed);
  return site.shards.length > 0 ? serveSite(visit, site) : showNotice(visit, UNPUBLISHED);
}

function route(visit: Visit): Promise<Response> {
  const { siteName, url, env, request } = visit;
  const path = url.pathname;
  if (siteName === STORAGE_SUBDOMAIN || path === "/graphql/" || path === "/graphql") return env.API.fetch(request);
  return path.startsWith(PROXY_PREFIX) && isAppSite(siteName) ? serveAppApi(visit) : answer(visit);
}

export default {
  async fetch(request, env, execution) {
    hosts ??= new Hosts(env);
    const url = new URL(request.url);
    const secure = hosts.secureAddress(url);
    if (secure) return Response.redirect(secure, 308);
    const siteName = hosts.siteNameOf(url.hostname);
    if (!siteName) return showNotice({ hosts }, noSuchWebapp(hosts.consoleOrigin));
    try {
      return await route({ request, url, siteName, hosts, env, execution });
    } catch (error) {
      const time = new Date().toISOString();
      console.error(
        JSON.stringify({ level: "error", time, message: "Serving failed", siteName, error: String(error) }),
      );
      return showNotice({ hosts }, UNAVAILABLE, { "retry-after": "5" });
    }
  },
} satisfies ExportedHandler<Env>;
