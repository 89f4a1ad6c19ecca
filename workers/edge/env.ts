import type { Gateway } from "../../src/contracts/gateway.ts";
import { NOT_SET_UP } from "../../src/contracts/health.ts";
import type { HostSettings, Hosts } from "../../src/contracts/hosts.ts";
import { requestIdOf } from "../../src/contracts/request-id.ts";

export interface Env extends HostSettings {
  BUCKET: R2Bucket;
  API: Gateway;
}

/** One request to a webapp's host. */
export interface Visit {
  request: Request;
  url: URL;
  /** See `Hosts.siteNameOf`. */
  siteName: string;
  hosts: Hosts;
  env: Env;
  execution: Pick<ExecutionContext, "waitUntil">;
  /** See `idOf`. */
  requestId: string | undefined;
}

/** The request's id, made when it is first needed: a page that comes from memory has no use for one. */
export function idOf(visit: Visit): string {
  visit.requestId ??= requestIdOf(visit.request);
  return visit.requestId;
}

/** What is missing of the edge's settings and bindings, in words for an operator. */
export function setUpProblem(env: Partial<Env>): string | undefined {
  const { VERANDA_CONSOLE_URL: url = "", VERANDA_WEBAPPS_DOMAIN: domain = "" } = env;
  const problems = [
    !(/^https?:/.test(url) && URL.canParse(url)) && "VERANDA_CONSOLE_URL must look like https://veranda.example.org.",
    !/^[\w.-]+(:\d{1,5})?$/.test(domain) && "VERANDA_WEBAPPS_DOMAIN must look like example.org.",
    !env.BUCKET && "The binding BUCKET is missing.",
    !env.API && "The binding API is missing.",
  ].filter(Boolean);
  return problems.length > 0 ? `${NOT_SET_UP} Check the edge Worker: ${problems.join(" ")}` : undefined;
}

/** What a Response takes as its body. */
export type Bytes = Uint8Array<ArrayBuffer>;
