import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Miniflare } from "miniflare";
import { keySecrets } from "../../contracts/keyring.ts";
import { CliError, errorMessage } from "../errors.ts";
import { ensureAppsDatabase } from "./apps-database.ts";
import { buildBundles } from "./bundles.ts";
import { applyMigrations } from "./database.ts";
import { localKeys, watchLocalKeys } from "./keys.ts";
import type { Statement } from "./neon-protocol.ts";
import { startNeonProxy } from "./neon-proxy.ts";
import { availablePort } from "./ports.ts";
import { startPostgres } from "./postgres.ts";
import { createMiniflare, DOMAIN, fireCron, miniflareOptions, type WorkersOptions } from "./workers.ts";

export interface StackOptions
  extends Pick<
    WorkersOptions,
    | "webappsDomain"
    | "onLog"
    | "trustAddressHeader"
    | "directSockets"
    | "alterApi"
    | "alterEdge"
    | "extraWorkers"
    | "inspectorPort"
  > {
  /** An existing folder that no other stack is using. */
  dataDir: string;
  /** Any free port by default. */
  port?: number;
  databasePort?: number;
  /** Settings of the API Worker, such as VERANDA_PLAYGROUND. */
  vars?: Record<string, string>;
  /** False trades safety in a power cut for speed. */
  durable?: boolean;
  /** False fires the `scheduled` handler at the start only, not every minute too. */
  cron?: boolean;
  /** Runs while the API answers but /health does not yet. */
  prepare?(stack: Stack): Promise<void>;
  onRoundTrip?(statements: Statement[], application: string | null): void;
  /** Starts a pooler for the Neon proxy to connect through, and gives its port. */
  startPooler?(databaseUrl: string): Promise<AsyncDisposable & { port: number }>;
  /** Abandons the start. */
  signal?: AbortSignal;
}

export interface Stack {
  dataDir: string;
  port: number;
  consoleUrl: string;
  databaseUrl: string;
  databaseEndpoint: string;
  miniflare: Miniflare;
  runScheduled(): Promise<void>;
  /** Applies new migrations and code. If either fails, the old code keeps running. */
  reload(): Promise<void>;
  stopDatabase(): Promise<void>;
  startDatabase(): Promise<void>;
  stop(): Promise<void>;
}

/** Starts PostgreSQL, the Neon proxy and both Workers. If a step fails, those before it are undone. */
export async function startStack(options: StackOptions): Promise<Stack> {
  const running = new AsyncDisposableStack();
  try {
    return await startParts(options, running);
  } catch (error) {
    await running.disposeAsync();
    throw error;
  }
}

async function startParts(options: StackOptions, running: AsyncDisposableStack): Promise<Stack> {
  const { dataDir, durable = true, signal } = options;
  const warn = (message: string) => options.onLog({ level: "warn", message });
  if (options.port) await availablePort(options.port);

  const assetsFolder = join(dataDir, "assets");
  await rm(assetsFolder, { recursive: true, force: true });
  const building = buildBundles(assetsFolder, signal);
  const buildEnded = Promise.allSettled([building]);
  running.defer(async () => void (await buildEnded));
  const folder = join(dataDir, "postgres");
  const postgres = running.use(await startPostgres({ folder, port: options.databasePort, durable, warn, signal }));
  await applyMigrations(postgres.url);
  const appsDatabaseUrl = await ensureAppsDatabase(postgres.url);
  const pooler = running.use(await options.startPooler?.(postgres.url));
  const proxy = running.use(await startNeonProxy([postgres.url, appsDatabaseUrl], options.onRoundTrip, pooler?.port));
  let bundles = await building;
  signal?.throwIfAborted();

  let ready = false;
  const storageFolder = join(dataDir, "storage");
  await mkdir(storageFolder, { recursive: true, mode: 0o700 });
  const port = await availablePort(options.port);
  const workers: WorkersOptions = {
    ...options,
    port,
    storageFolder,
    isReady: () => ready,
    apiBindings: {
      ...options.vars,
      DATABASE_URL: postgres.url,
      VERANDA_APPS_DATABASE_URL: appsDatabaseUrl,
      VERANDA_DATABASE_ENDPOINT: proxy.endpoint,
      ...keySecrets(await localKeys(dataDir)),
    },
  };
  const miniflare = createMiniflare(miniflareOptions(bundles, workers));
  // After a failed start, `dispose` cleans up and then repeats the error, which is already on its way to the caller.
  running.defer(() => miniflare.dispose().catch(() => {}));
  await miniflare.ready;
  running.use(
    watchLocalKeys(
      dataDir,
      (keys) => {
        Object.assign(workers.apiBindings, keySecrets(keys));
        return miniflare.setOptions(miniflareOptions(bundles, workers));
      },
      warn,
    ),
  );

  const stack: Stack = {
    dataDir,
    port,
    consoleUrl: `http://${DOMAIN}:${port}`,
    databaseUrl: postgres.url,
    databaseEndpoint: proxy.endpoint,
    miniflare,
    async runScheduled() {
      const outcome = await fireCron(miniflare, bundles.api);
      if (outcome !== "ok") throw new Error(`its outcome was "${outcome}"`);
    },
    async reload() {
      const next = await buildBundles(assetsFolder, signal);
      await applyMigrations(postgres.url);
      try {
        await miniflare.setOptions(miniflareOptions(next, workers));
        bundles = next;
      } catch (error) {
        // Code that builds can still throw as it loads, which leaves no runtime at all.
        await miniflare.setOptions(miniflareOptions(bundles, workers));
        throw new CliError("The Workers do not start. Mend the error above.", { detail: errorMessage(error) });
      }
    },
    stopDatabase: postgres.stop,
    startDatabase: postgres.start,
    stop: () => running.disposeAsync(),
  };
  await options.prepare?.(stack);

  // Miniflare never fires cron triggers by itself.
  const tick = () =>
    stack.runScheduled().catch((error) => running.disposed || warn(`Scheduled work failed: ${errorMessage(error)}`));
  await tick();
  if (options.cron ?? true) running.use(setInterval(tick, 60_000));
  ready = true;
  return stack;
}
