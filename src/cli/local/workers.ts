import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare, Response, type V4WorkerOptions } from "miniflare";
import type { Bundles } from "./bundles.ts";
import { LOOPBACK } from "./ports.ts";

export const DOMAIN = "veranda.localhost";

export interface WorkerLog {
  level: string;
  message: string;
}

export interface WorkersOptions {
  port: number;
  /** Puts the webapps on another site than the console: a name under `localhost`, without a port. */
  webappsDomain?: string;
  storageFolder: string;
  /** Variables and secrets of the API Worker, over those of wrangler.toml. */
  apiBindings: Record<string, string>;
  isReady(): boolean;
  onLog(log: WorkerLog): void;
  /** Lets a client choose its address with CF-Connecting-IP, which Cloudflare never does. For tests. */
  trustAddressHeader?: boolean;
  /** Gives both Workers a socket of their own: see `Miniflare.unsafeGetDirectURL`. */
  directSockets?: boolean;
  /** Opens the DevTools protocol on loopback, for profiles and heap sizes. */
  inspectorPort?: number;
  /** Changes the API Worker's options, for a test that injects faults. */
  alterApi?(api: V4WorkerOptions): V4WorkerOptions;
  alterEdge?(edge: V4WorkerOptions): V4WorkerOptions;
  /** More Workers for the same runtime. A function is given the options of Veranda's own two. */
  extraWorkers?: V4WorkerOptions[] | ((own: Record<keyof Bundles, V4WorkerOptions>) => V4WorkerOptions[]);
}

/**
 * The stack's port is a direct socket to our front door. Miniflare's own entry, which answers /cdn-cgi/ paths,
 * obeys MF-* headers and shows stack traces, is left on a random port that only this process is told.
 */
export function miniflareOptions(bundles: Bundles, options: WorkersOptions) {
  const { webappsDomain = DOMAIN } = options;
  const hosts = {
    VERANDA_CONSOLE_URL: `http://${DOMAIN}:${options.port}`,
    VERANDA_WEBAPPS_DOMAIN: `${webappsDomain}:${options.port}`,
  };
  const configure = (name: keyof Bundles, bindings: Record<string, string>): V4WorkerOptions => ({
    ...bundles[name],
    bindings: { ...bundles[name].bindings, ...hosts, ...bindings },
    unsafeDirectSockets: options.directSockets ? [{ host: LOOPBACK }] : [],
  });
  const own = { api: configure("api", options.apiBindings), edge: configure("edge", {}) };
  const frontDoor: V4WorkerOptions = {
    name: "front-door",
    compatibilityDate: own.edge.compatibilityDate,
    modulesRoot: import.meta.dirname,
    modules: [{ type: "ESModule", path: join(import.meta.dirname, "front-door.js") }],
    bindings: { CONSOLE_HOST: DOMAIN, TRUST_ADDRESS: options.trustAddressHeader ?? false },
    serviceBindings: {
      API: bundles.api.name,
      EDGE: bundles.edge.name,
      READINESS: () => Response.json({ status: "starting" }, { status: options.isReady() ? 200 : 503 }),
    },
    unsafeDirectSockets: [{ host: LOOPBACK, port: options.port }],
  };
  const { extraWorkers = [] } = options;
  const extra = typeof extraWorkers === "function" ? extraWorkers(own) : extraWorkers;
  return convertV4MiniflareOptions({
    host: LOOPBACK,
    port: 0,
    inspectorPort: options.inspectorPort,
    cf: false,
    logRequests: false,
    unsafeTriggerHandlers: true,
    telemetry: { enabled: false },
    resourcePersistencePath: options.storageFolder,
    handleStructuredLogs: options.onLog,
    workers: [frontDoor, options.alterApi?.(own.api) ?? own.api, options.alterEdge?.(own.edge) ?? own.edge, ...extra],
  });
}

/** Miniflare answers a signal by exiting at once, which would leave no time to stop PostgreSQL. */
export function createMiniflare(options: ReturnType<typeof miniflareOptions>): Miniflare {
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  const before = signals.flatMap((signal) => process.listeners(signal));
  const miniflare = new Miniflare(options);
  for (const signal of signals) {
    const added = process.listeners(signal).filter((listener) => !before.includes(listener));
    if (process.listenerCount(signal) > added.length) for (const listener of added) process.off(signal, listener);
  }
  return miniflare;
}

/** Runs a Worker's `scheduled` handler. `getWorker` could too, but it starts a thread and blocks until that answers. */
export async function fireCron(miniflare: Miniflare, { name, cronTriggers }: Bundles["api"]): Promise<string> {
  const url = `http://${LOOPBACK}/cdn-cgi/local/scheduled?${new URLSearchParams({ cron: cronTriggers?.[0] ?? "" })}`;
  return (await miniflare.dispatchFetch(url, { headers: { "MF-Route-Override": name } })).text();
}
