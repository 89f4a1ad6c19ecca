import { WorkerEntrypoint } from "cloudflare:workers";
import type { Gateway, GuestToken, SignInResult, Site, ViewerStanding } from "../../src/contracts/gateway.ts";
import { appIdOf, STORAGE_SUBDOMAIN } from "../../src/contracts/hosts.ts";
import type { ProxyTicket } from "../../src/contracts/proxying/ticket.ts";
import { requestIdOf } from "../../src/contracts/request-id.ts";
import { isDataRoute } from "../../src/contracts/tables/rest.ts";
import type { Traffic } from "../../src/contracts/traffic.ts";
import type { Env } from "../../src/core/config.ts";
import { disclose } from "../../src/core/failures.ts";
import { monitorOf, openServices, type Services } from "../../src/core/services.ts";
import { answerAppHost, proxyTicket } from "../../src/features/apps/ui/host-api.ts";
import { findVisitor } from "../../src/features/apps/ui/site.ts";
import { whenReady } from "../../src/features/health/readiness.ts";
import { answerWebappData } from "../../src/features/tables/rest/api.ts";
import { finishHandOff } from "../../src/features/webapps/hand-off.ts";
import { webappCaller } from "../../src/features/webapps/proxy.ts";
import { findSite, findVisit } from "../../src/features/webapps/sites.ts";
import { guestToken } from "../../src/features/webapps/superset/guest-tokens.ts";
import { answerGraphql } from "../../src/graphql/http.ts";
import { respond } from "./entrance.ts";
import { storageHost } from "./storage-host.ts";

function answerSiteHost(services: Services, request: Request): Response | Promise<Response> {
  const { hostname, pathname } = new URL(request.url);
  const siteName = services.config.hosts.siteNameOf(hostname) ?? "";
  if (siteName === STORAGE_SUBDOMAIN) return storageHost.fetch(request, { services });
  const appId = appIdOf(siteName);
  if (appId) return answerAppHost(services, appId, siteName, request);
  if (isDataRoute(pathname)) return answerWebappData(services, siteName, request);
  return answerGraphql(services, request, () => webappCaller(services, siteName, request));
}

/** The entry point of the edge's service binding. No route leads here. */
export class EdgeGateway extends WorkerEntrypoint<Env> implements Gateway {
  findSite(siteName: string, requestId?: string): Promise<Site | null> {
    return this.#call(requestId, (services) => findSite(services, siteName));
  }

  checkViewer(webappId: string, siteName: string, cookie: string, requestId?: string): Promise<ViewerStanding> {
    return this.#call(requestId, async (services) => {
      const appId = appIdOf(siteName);
      if (appId) {
        const visitor = await findVisitor(services, appId, cookie);
        if (!visitor) return "signed-out";
        return visitor.isMember ? "member" : "outsider";
      }
      const visit = await findVisit(services, siteName, cookie);
      // The name may have passed to another webapp since the edge looked it up.
      return visit?.webappId === webappId ? visit.standing : "signed-out";
    });
  }

  finishSignIn(webappId: string, token: string, nonce: string, requestId?: string): Promise<SignInResult> {
    return this.#call(requestId, (services) => finishHandOff(services, webappId, token, nonce));
  }

  guestToken(siteName: string, cookie: string, requestId?: string): Promise<GuestToken | null> {
    return this.#call(requestId, (services) => guestToken(services, siteName, cookie));
  }

  proxyTicket(
    siteName: string,
    cookie: string,
    appName: string,
    sent: number,
    requestId?: string,
  ): Promise<ProxyTicket | null> {
    const appId = appIdOf(siteName);
    return this.#call(requestId, async (services) =>
      appId ? proxyTicket(services, appId, cookie, appName, sent) : null,
    );
  }

  reportTraffic(webapps: Traffic): Promise<void> {
    return monitorOf(this.env).record({ webapps });
  }

  override fetch(request: Request): Promise<Response> {
    const requestId = requestIdOf(request);
    return respond(request, requestId, () => {
      const services = openServices(this.env, this.ctx, requestId);
      return whenReady(services, () => answerSiteHost(services, request));
    });
  }

  /** Logs a failure here, and lets only its masked form cross to the edge. */
  async #call<Result>(given: string | undefined, act: (services: Services) => Promise<Result>): Promise<Result> {
    const requestId = given ?? crypto.randomUUID();
    try {
      const services = openServices(this.env, this.ctx, requestId);
      return await whenReady(services, () => act(services));
    } catch (error) {
      throw new Error(disclose(error, requestId).message);
    }
  }
}
