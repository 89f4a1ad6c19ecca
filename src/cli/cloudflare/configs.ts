import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { PROJECT_ROOT } from "../project.ts";
import { DEFAULT_PREFIX, type Target } from "./target.ts";

/** In the order of deployment: the edge binds the API, which must exist first. */
export const WORKERS = ["api", "edge"] as const;
export type WorkerName = (typeof WORKERS)[number];
export type PerWorker<Value> = Record<WorkerName, Value>;

export interface Route {
  pattern: string;
  zone_name?: string;
}

/** The parts of wrangler's configuration that differ between installations, or that are checked. */
export interface WorkerConfig {
  name: string;
  vars: Record<string, string>;
  r2_buckets: { binding: string; bucket_name: string }[];
  queues?: {
    producers: { binding: string; queue: string }[];
    consumers: { queue: string; dead_letter_queue?: string }[];
  };
  services?: { binding: string; service: string; entrypoint: string }[];
  durable_objects?: { bindings: { name: string; class_name: string }[] };
  migrations?: { tag: string }[];
  assets?: { binding: string; directory: string };
  routes?: Route[];
}

export interface Addresses {
  consoleUrl: string;
  webappsDomain: string;
}

const FILES = { api: "wrangler.toml", edge: "workers/edge/wrangler.toml" };
const RESOURCE_NAMES = ["name", "bucket_name", "queue", "dead_letter_queue", "service"];

/** The project's two wrangler.toml files, with an installation's names and variables. They have no routes yet. */
export function workerConfigs({ consoleUrl, webappsDomain }: Addresses, target: Target): PerWorker<WorkerConfig> {
  const rename = (key: string, value: unknown) =>
    RESOURCE_NAMES.includes(key) && typeof value === "string" && value.startsWith(DEFAULT_PREFIX)
      ? target.prefix + value.slice(DEFAULT_PREFIX.length)
      : value;
  const read = (worker: WorkerName, vars: Record<string, string>): WorkerConfig => {
    const text = readFileSync(join(PROJECT_ROOT, FILES[worker]), "utf8");
    const config = JSON.parse(JSON.stringify(parse(text), rename));
    const hosts = { VERANDA_CONSOLE_URL: consoleUrl, VERANDA_WEBAPPS_DOMAIN: webappsDomain };
    return { ...config, vars: { ...config.vars, ...vars, ...hosts } };
  };
  return { api: read("api", target.vars), edge: read("edge", {}) };
}

export const bucketsOf = (config: WorkerConfig): string[] => config.r2_buckets.map((each) => each.bucket_name);
export const queuesOf = (config: WorkerConfig): string[] => config.queues?.consumers.map((each) => each.queue) ?? [];

/** The host or wildcard that each Worker serves. */
export function hostsOf({ consoleUrl, webappsDomain }: Addresses): PerWorker<string> {
  return { api: new URL(consoleUrl).host, edge: `*.${webappsDomain}` };
}
