import type { CloudflareApi } from "./api.ts";
import {
  type Addresses,
  bucketsOf,
  hostsOf,
  type PerWorker,
  queuesOf,
  type Route,
  type WorkerConfig,
  type WorkerName,
} from "./configs.ts";
import { possibleZones } from "./domains.ts";

export interface Binding {
  name: string;
  type: string;
  [particular: string]: string;
}

export interface DeployedWorker {
  bindings: Binding[];
  routes: Route[];
  /** The last Durable Object migration that it has had. */
  migrationTag?: string;
}

export interface Zone {
  name: string;
  status: string;
  routes: { pattern: string; script?: string }[];
}

/** What an account holds of an installation. */
export interface AccountSurvey {
  workers: PerWorker<DeployedWorker | undefined>;
  zones: PerWorker<Zone | undefined>;
  buckets: string[];
  /** Those that exist, each with the names of its consumers. */
  queues: Record<string, string[]>;
}

interface Queue {
  queue_name: string;
  consumers?: { script?: string; script_name?: string; service?: string }[];
}

export function variableOf(worker: DeployedWorker | undefined, name: string): string | undefined {
  return worker?.bindings.find((each) => each.name === name && each.type === "plain_text")?.text;
}

export function namesOf(worker: DeployedWorker | undefined, type: "secret_text" | "plain_text"): string[] {
  return worker?.bindings.filter((each) => each.type === type).map(({ name }) => name) ?? [];
}

/** It only reads, and with the requests that wrangler makes, so wrangler's permissions are enough. */
export async function surveyAccount(
  api: CloudflareApi,
  accountId: string,
  addresses: Addresses,
  configs: PerWorker<WorkerConfig>,
): Promise<AccountSurvey> {
  const account = `/accounts/${accountId}`;

  async function worker(name: WorkerName): Promise<DeployedWorker | undefined> {
    const path = `${account}/workers/services/${configs[name].name}`;
    const service = await api.find<{ default_environment: { script?: { migration_tag?: string } } }>(path);
    const script = service?.default_environment.script;
    if (!script) return undefined;
    return {
      migrationTag: script.migration_tag,
      bindings: await api.call("GET", `${path}/environments/production/bindings`),
      routes: await api.call("GET", `${path}/environments/production/routes?show_zonename=true`),
    };
  }

  async function zone(worker: WorkerName): Promise<Zone | undefined> {
    for (const name of possibleZones(hostsOf(addresses)[worker].replace("*.", ""))) {
      const path = `/zones?name=${name}&account.id=${accountId}`;
      const [found] = await api.call<{ id: string; status: string }[]>("GET", path);
      if (!found) continue;
      return { name, status: found.status, routes: await api.call("GET", `/zones/${found.id}/workers/routes`) };
    }
    return undefined;
  }

  const workers = { api: await worker("api"), edge: await worker("edge") };
  const zones = { api: await zone("api"), edge: await zone("edge") };
  const buckets: string[] = [];
  for (const name of bucketsOf(configs.api)) if (await api.find(`${account}/r2/buckets/${name}`)) buckets.push(name);
  const filter = new URLSearchParams(queuesOf(configs.api).map((name): [string, string] => ["name", name]));
  const queues = (await api.call<Queue[]>("GET", `${account}/queues?${filter}`)).map(({ queue_name, consumers }) => [
    queue_name,
    consumers?.map((each) => each.script ?? each.script_name ?? each.service ?? "an HTTP client") ?? [],
  ]);
  return { workers, zones, buckets, queues: Object.fromEntries(queues) };
}
