import { PROXY_PREFIX } from "../../src/contracts/app-proxy.ts";
import { SIGN_IN_PATH, type Site } from "../../src/contracts/gateway.ts";
import { NOT_SET_UP } from "../../src/contracts/health.ts";
import { Hosts, isAppSite, STORAGE_SUBDOMAIN, siteKind } from "../../src/contracts/hosts.ts";
import { appNotOpen, noSuchWebapp, noticePage, notSetUp } from "../../src/contracts/notice-page.ts";
import { REQUEST_ID_HEADER, withRequestId } from "../../src/contracts/request-id.ts";
import { isDataRoute } from "../../src/contracts/tables/rest.ts";
import { TrafficCounter } from "../../src/contracts/traffic.ts";
import { serveAppApi } from "./app-api.ts";
import { isStartOfApp, serveApp } from "./app-ui.ts";
import { serveScript } from "./browser-client.ts";
import { serveEmbed } from "./embeds.ts";
import { type Env, idOf, setUpProblem, type Visit } from "./env.ts";
import { lookUpSite, lookUpSiteAfresh } from "./lookups.ts";
import { METHOD_NOT_ALLOWED, NOT_A_ROUTE, showNotice, UNAVAILABLE, UNPUBLISHED } from "./notices.ts";
import { serveSite } from "./serve.ts";
import { finishSignIn, isNavigation, turnAway } from "./sign-in.ts";
import { type Soon, when } from "./soon.ts";

const RETRY_SOON = { "retry-after": "5" };

let hosts: Hosts | undefined;
const traffic = new TrafficCounter<Env>((env, counted) => env.API.reportTraffic(counted));

/**
 * Whether a change may have come sooner than the remembered site expires: a page reloads on `webappPublished`, and a
 * preview just after each save. The console frames a webapp or an app as soon as it has a new version.
 */
function expectsChange(visit: Visit, site: Site): boolean {
  if (site.app) return isStartOfApp(visit, site.app);
  const { request, siteName } = visit;
  const caching = request.headers.get("cache-control");
  const isReload = caching !== null && /\b(no-cache|max-age=0)\b/i.test(caching) && isNavigation(request);
  return isReload || request.headers.get("sec-fetch-dest") === "iframe" || siteKind(siteName) === "preview";
}

const isRead = ({ request: { method } }: Visit): boolean => method === "GET" || method === "HEAD";

function serve(visit: Visit, site: Site): Soon<Response> {
  if (site.app) return serveApp(visit, site, site.app);
  if (site.embed) return serveEmbed(visit, site, site.embed);
  return site.shards.length > 0 ? serveSite(visit, site) : showNotice(visit, UNPUBLISHED);
}

function answerFor(visit: Visit, site: Site | null, isAfresh: boolean): Soon<Response> {
  if (!site) {
    const { consoleOrigin } = visit.hosts;
    return showNotice(visit, isAppSite(visit.siteName) ? appNotOpen(consoleOrigin, 404) : noSuchWebapp(consoleOrigin));
  }
  if (!isRead(visit)) return showNotice(visit, site.app ? NOT_A_ROUTE : METHOD_NOT_ALLOWED, { allow: "GET, HEAD" });
  if (visit.url.pathname === SIGN_IN_PATH) return finishSignIn(visit, site);
  if (site.isPublic) return serve(visit, site);
  return when(turnAway(visit, site), (refusal) => {
    if (refusal) return refusal;
    if (isAfresh || !expectsChange(visit, site)) return serve(visit, site);
    // Only members get here, so strangers cannot use this to reach the database.
    return lookUpSiteAfresh(visit).then((latest) => answerFor(visit, latest, true));
  });
}

/** Without a scope for tables, a private webapp keeps its own files there. Where it has none, the API says what is missing. */
async function answerData(visit: Visit, site: Site | null): Promise<Response> {
  if (!site || site.isPublic || site.app || site.embed) return answerFor(visit, site, false);
  if (!site.usesTables && isRead(visit)) {
    const own = await answerFor(visit, site, false);
    if (own.status !== 404) return own;
    await own.body?.cancel();
  }
  return visit.env.API.fetch(visit.request);
}

function route(visit: Visit): Soon<Response> {
  const { siteName, url, env, request } = visit;
  const path = url.pathname;
  if (siteName === STORAGE_SUBDOMAIN || path === "/graphql/" || path === "/graphql") return env.API.fetch(request);
  if (path.startsWith(PROXY_PREFIX) && isAppSite(siteName)) return serveAppApi(visit);
  if (isDataRoute(path)) return when(lookUpSite(visit), (site) => answerData(visit, site));
  const script = isRead(visit) ? serveScript(request, path) : undefined;
  return script ?? when(lookUpSite(visit), (site) => answerFor(visit, site, false));
}

function failed(visit: Visit, error: unknown): Response {
  const { siteName } = visit;
  const facts = { requestId: idOf(visit), siteName, error: String(error) };
  console.error(
    JSON.stringify({ level: "error", time: new Date().toISOString(), message: "Serving failed", ...facts }),
  );
  const isSetUp = !(error instanceof Error && error.message.startsWith(NOT_SET_UP));
  return showNotice(visit, isSetUp ? UNAVAILABLE : notSetUp(error.message), RETRY_SOON);
}

/** Whatever took a call to the API, or failed, says under which id. */
const labelled = ({ requestId }: Visit, response: Response): Response =>
  requestId === undefined || response.headers.has(REQUEST_ID_HEADER) ? response : withRequestId(response, requestId);

export default {
  async fetch(request, env, execution) {
    if (!hosts) {
      const problem = setUpProblem(env);
      if (problem) return noticePage(notSetUp(problem), RETRY_SOON);
      hosts = new Hosts(env);
    }
    const url = new URL(request.url);
    const secure = hosts.secureAddress(url);
    if (secure) return Response.redirect(secure, 308);
    const siteName = hosts.siteNameOf(url.hostname);
    if (!siteName) return showNotice({ hosts }, noSuchWebapp(hosts.consoleOrigin));
    const visit: Visit = { request, url, siteName, hosts, env, execution, requestId: undefined };
    let startedAt: number | undefined;
    let response: Response;
    try {
      const answer = route(visit);
      if (answer instanceof Response) response = answer;
      else {
        startedAt = Date.now();
        response = await answer;
      }
    } catch (error) {
      response = failed(visit, error);
    }
    traffic.count(response, env, execution, startedAt);
    return labelled(visit, response);
  },
} satisfies ExportedHandler<Env>;
