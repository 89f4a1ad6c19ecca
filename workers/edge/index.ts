import { SIGN_IN_PATH } from "../../src/contracts/gateway.ts";
import { Hosts, STORAGE_SUBDOMAIN } from "../../src/contracts/hosts.ts";
import { noSuchWebapp, noticePage } from "../../src/contracts/notice-page.ts";
import type { Env, Visit } from "./env.ts";
import { lookUpSite } from "./lookups.ts";
import { METHOD_NOT_ALLOWED, UNAVAILABLE } from "./notices.ts";
import { serveSite } from "./serve.ts";
import { finishSignIn, turnAway } from "./sign-in.ts";

let hosts: Hosts | undefined;

async function answer(visit: Visit): Promise<Response> {
  const { request, url } = visit;
  const site = await lookUpSite(visit);
  if (!site) return noticePage(noSuchWebapp(visit.hosts.consoleOrigin));
  if (request.method !== "GET" && request.method !== "HEAD")
    return noticePage(METHOD_NOT_ALLOWED, { allow: "GET, HEAD" });
  if (url.pathname === SIGN_IN_PATH) return finishSignIn(visit, site);
  const refusal = site.isPublic ? undefined : await turnAway(visit, site);
  return refusal ?? serveSite(visit, site);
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
