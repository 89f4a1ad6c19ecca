import { SIGN_IN_PATH } from "../../src/contracts/gateway.ts";
import { Hosts, STORAGE_SUBDOMAIN } from "../../src/contracts/hosts.ts";
import { noSuchWebapp, noticePage } from "../../src/contracts/notice-page.ts";
import { CLIENT_PATH, serveClient } from "./browser-client.ts";
import type { Env, Visit } from "./env.ts";
import { lookUpSite, lookUpSiteAfresh } from "./lookups.ts";
import { METHOD_NOT_ALLOWED, UNAVAILABLE } from "./notices.ts";
import { serveSite } from "./serve.ts";
import { finishSignIn, isNavigation, turnAway } from "./sign-in.ts";

let hosts: Hosts | undefined;

function isReload(request: Request): boolean {
  const caching = request.headers.get("cache-control");
  return caching !== null && /\b(no-cache|max-age=0)\b/i.test(caching) && isNavigation(request);
}

async function answer(visit: Visit, isAfresh = false): Promise<Response> {
  const { request, url } = visit;
  const isRead = request.method === "GET" || request.method === "HEAD";
  if (isRead && url.pathname === CLIENT_PATH) return serveClient(request);
  const site = await (isAfresh ? lookUpSiteAfresh(visit) : lookUpSite(visit));
  if (!site) return noticePage(noSuchWebapp(visit.hosts.consoleOrigin));
  if (!isRead) return noticePage(METHOD_NOT_ALLOWED, { allow: "GET, HEAD" });
  if (url.pathname === SIGN_IN_PATH) return finishSignIn(visit, site);
  if (site.isPublic) return serveSite(visit, site);
  const refusal = await turnAway(visit, site);
  if (refusal) return refusal;
  // A page that reloads on `webappPublished` comes sooner than the remembered site expires. Only members get here,
  // so strangers cannot use the header to reach the database.
  return !isAfresh && isReload(request) ? answer(visit, true) : serveSite(visit, site);
}

export default {
  async fetch(request, env, execution) {
    hosts ??= new Hosts(env);
    const url = new URL(request.url);
    const secure = hosts.secureAddress(url);
    if (secure) return Response.redirect(secure, 308);
    const subdomain = hosts.subdomainOf(url.hostname);
    if (!subdomain) return noticePage(noSuchWebapp(hosts.consoleOrigin));
    try {
      const isForApi = subdomain === STORAGE_SUBDOMAIN || url.pathname === "/graphql/" || url.pathname === "/graphql";
      return await (isForApi ? env.API.fetch(request) : answer({ request, url, subdomain, hosts, env, execution }));
    } catch (error) {
      const time = new Date().toISOString();
      console.error(
        JSON.stringify({ level: "error", time, message: "Serving failed", subdomain, error: String(error) }),
      );
      return noticePage(UNAVAILABLE, { "retry-after": "5" });
    }
  },
} satisfies ExportedHandler<Env>;
