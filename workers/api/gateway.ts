import { WorkerEntrypoint } from "cloudflare:workers";
import type { Gateway, GuestToken, SignInResult, Site, ViewerStanding } from "../../src/contracts/gateway.ts";
import { appIdOf, STORAGE_SUBDOMAIN } from "../../src/contracts/hosts.ts";
import type { ProxyTicket } from "../../src/contracts/proxying/ticket.ts";
import type { Env } from "../../src/core/config.ts";
import { disclose, errorResponse } from "../../src/core/failures.ts";
import { openServices, type Services } from "../../src/core/services.ts";
import { answerAppHost, proxyTicket } from "../../src/features/apps/ui/host-api.ts";
import { findVisitor } from "../../src/features/apps/ui/site.ts";
import { finishHandOff } from "../../src/features/webapps/hand-off.ts";
import { webappCaller } from "../../src/features/webapps/proxy.ts";
import { findSite, findVisit } from "../../src/features/webapps/sites.ts";
import { guestToken } from "../../src/features/webapps/superset/guest-tokens.ts";
import { answerGraphql } from "../../src/graphql/http.ts";
import { storageHost } from "./storage-host.ts";

/** The entry point of the edge's service binding. No route leads here. */
export class EdgeGateway extends WorkerEntrypoint<Env> implements Gateway {
  findSite(siteName: string): Promise<Site | null> {
    return this.#call((services) => findSite(services, siteName));
  }

  checkViewer(webappId: string, siteName: string, cookie: string): Promise<ViewerStanding> {
    return this.#call(async (services) => {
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

  finishSignIn(webappId: string, token: string, nonce: string): Promise<SignInResult> {
    return this.#call((services) => finishHandOff(services, webappId, token, nonce));
  }

  guestToken(siteName: string, cookie: string): Promise<GuestToken | null> {
    return this.#call((services) => guestToken(services, siteName, cookie));
  }

  proxyTicket(siteName: string, cookie: string, appName: string, sent: number): Promise<ProxyTicket | null> {
    const appId = appIdOf(siteName);
    return this.#call(async (services) => (appId ? proxyTicket(services, appId, cookie, appName, sent) : null));
  }

  override async fetch(request: Request): Promise<Response> {
    const requestId = crypto.randomUUID();
    try {
      const services = openServices(this.env, this.ctx, requestId);
      const siteName = services.config.hosts.siteNameOf(new URL(request.url).hostname) ?? "";
      if (siteName === STORAGE_SUBDOMAIN) return await storageHost.fetch(request, { services });
      const appId = appIdOf(siteName);
      if (appId) return await answerAppHost(services, appId, siteName, request);
      return await answerGraphql(services, request, () => webappCaller(services, siteName, request));
    } catch (error) {
      return errorResponse(error, requestId);
    }
  }

  /** Logs a failure here, and lets only its masked form cross to the edge. */
  async #call<Result>(act: (services: Services) => Promise<Result>): Promise<Result> {
    const requestId = crypto.randomUUID();
    try {
      return await act(openServices(this.env, this.ctx, requestId));
    } catch (error) {
      throw new Error(disclose(error, requestId).message);
    }
  }
}
