import { WorkerEntrypoint } from "cloudflare:workers";
import type { Gateway, SignInResult, Site, ViewerStanding } from "../../src/contracts/gateway.ts";
import { STORAGE_SUBDOMAIN } from "../../src/contracts/hosts.ts";
import type { Env } from "../../src/core/config.ts";
import { disclose, errorResponse } from "../../src/core/failures.ts";
import { openServices, type Services } from "../../src/core/services.ts";
import { finishHandOff } from "../../src/features/webapps/hand-off.ts";
import { webappCaller } from "../../src/features/webapps/proxy.ts";
import { findSite, findVisit } from "../../src/features/webapps/sites.ts";
import { answerGraphql } from "../../src/graphql/http.ts";
import { storageHost } from "./storage-host.ts";

/** The entry point of the edge's service binding. No route leads here. */
export class EdgeGateway extends WorkerEntrypoint<Env> implements Gateway {
  findSite(subdomain: string): Promise<Site | null> {
    return this.#call((services) => findSite(services, subdomain));
  }

  checkViewer(webappId: string, subdomain: string, cookie: string): Promise<ViewerStanding> {
    return this.#call(async (services) => {
      const visit = await findVisit(services, subdomain, cookie);
      // The subdomain may have passed to another webapp since the edge looked it up.
      return visit?.webappId === webappId ? visit.standing : "signed-out";
    });
  }

  finishSignIn(webappId: string, token: string, nonce: string): Promise<SignInResult> {
    return this.#call((services) => finishHandOff(services, webappId, token, nonce));
  }

  override async fetch(request: Request): Promise<Response> {
    const requestId = crypto.randomUUID();
    try {
      const services = openServices(this.env, this.ctx, requestId);
      const subdomain = services.config.hosts.subdomainOf(new URL(request.url).hostname) ?? "";
      if (subdomain === STORAGE_SUBDOMAIN) return await storageHost.fetch(request, { services });
      return await answerGraphql(services, request, () => webappCaller(services, subdomain, request));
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
