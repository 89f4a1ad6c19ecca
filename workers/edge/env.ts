import type { Gateway } from "../../src/contracts/gateway.ts";
import type { HostSettings, Hosts } from "../../src/contracts/hosts.ts";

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
}

/** What a Response takes as its body. */
export type Bytes = Uint8Array<ArrayBuffer>;
