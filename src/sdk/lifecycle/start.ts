import { once } from "node:events";
import type { SettingValues } from "../context.ts";
import { portOf, upstreamVariable } from "../environment.ts";
import { HttpError, isPassing, messageOf, VerandaError } from "../errors.ts";
import type { Manifest } from "../manifest/builder.ts";
import { attempt, deferred } from "../promises.ts";
import { IdentityVerifier } from "../server/identity.ts";
import { createRouter } from "../server/routes.ts";
import { type Server, startServer } from "../server/server.ts";
import { openDatabase } from "./database.ts";
import { createManifest, type Hosting, hosted, prepareOffer } from "./describe.ts";
import type { AppOptions, RunningApp } from "./options.ts";
import { assemble, logOf, type Parts } from "./parts.ts";
import { Subscription } from "./subscription.ts";

const DRAIN_MS = 8000;

/** From source, an app with no routes has no use for a port. A container has its health to report. */
async function serve(parts: Parts, manifest: Manifest, subscription: Subscription, isHealthy: () => boolean) {
  const { app, ctx, env, link } = parts;
  const { name, port, healthPath, api } = manifest.definition;
  const isAnswering = manifest.handlers.some(Boolean) || (app.fetch && api);
  if (!env.APP_DEPLOYMENT_ID && !isAnswering) return undefined;
  const verifier = new IdentityVerifier(link.platform.url, name);
  const route = createRouter(manifest, app, ctx);
  return startServer({
    host: env.APP_HOST || (env.APP_DEPLOYMENT_ID ? "0.0.0.0" : "127.0.0.1"),
    port: portOf(env, port),
    healthPath,
    logger: link.logger,
    isHealthy,
    async answer(request) {
      const identity = await verifier.verify(request);
      if (!subscription.isRegistered) throw new HttpError(503, "The app is starting. Try again.", "NOT_READY");
      await subscription.settled;
      return route(request, identity);
    },
  });
}

/** Where the platform finds an app that runs from source. */
function ownAddress({ env, link }: Parts, { definition }: Manifest, server: Server | undefined): string | undefined {
  const variable = upstreamVariable(definition.name);
  const given = env[variable] || definition.api?.upstream;
  if (given || !server) return given;
  if (link.platform.url.hostname !== "127.0.0.1") {
    link.logger.warn(
      `A Veranda elsewhere cannot reach this machine's loopback. Set ${variable} to a tunnel's address.`,
    );
  }
  return `http://127.0.0.1:${server.port}`;
}

/** Runs an app in this process, and leaves signals and the exit to the caller, as a test needs. */
export function startApp<Settings extends object = SettingValues>(given: AppOptions<Settings>): RunningApp {
  const options = given as unknown as AppOptions;
  const log = logOf(options);
  const stopping = new AbortController();
  const { signal } = stopping;
  const ready = deferred<{ port: number | undefined }>();
  const failures: unknown[] = [];
  let reason = "";
  let isReady = false;
  let server: Server | undefined;

  function stop(why: string): void {
    reason ||= why;
    stopping.abort();
  }
  function failed(error: unknown): void {
    if (!signal.aborted) failures.push(error);
    else if (error !== signal.reason && !isPassing(error))
      log.logger.error("A step failed during the stop.", { error });
    stop(`failed: ${messageOf(error)}`);
  }
  function becameReady(): void {
    isReady = !signal.aborted;
    if (isReady) ready.resolve({ port: server?.port });
  }

  async function run(): Promise<void> {
    const parts = assemble(options, log, signal);
    const { app, ctx, env, database } = parts;
    const subscription = new Subscription(parts, { ready: becameReady, failed });
    const unsubscribing = new AbortController();
    let hasStarted = false;
    try {
      await openDatabase(parts);
      signal.throwIfAborted();
      await app.onStartUp?.(ctx);
      hasStarted = true;
      const manifest = await createManifest(parts);
      server = await serve(parts, manifest, subscription, () => isReady && !signal.aborted);
      const hosting: Hosting = env.APP_DEPLOYMENT_ID ? {} : { upstream: ownAddress(parts, manifest, server) };
      const definition = hosted(manifest.definition, hosting, database.isWanted);
      void subscription.keep(() => prepareOffer(parts, manifest, definition), unsubscribing.signal);
      if (!signal.aborted) await once(signal, "abort");
    } catch (error) {
      failed(error);
    }

    const deadline = AbortSignal.timeout(options.drainMs ?? DRAIN_MS);
    const inTime = (work: unknown) => deadline.aborted || Promise.race([work, once(deadline, "abort")]);
    await Promise.all([server?.drain(deadline), ...parts.listeners.map((each) => each.drain(deadline))]);
    unsubscribing.abort();
    await inTime(subscription.settled);
    if (hasStarted) await attempt(() => app.onDestroy?.(ctx, reason)).catch((error) => failures.push(error));
    await inTime(database.pool?.end());
    if (failures.length > 0) throw failures[0];
  }

  const stopped = run();
  stopped.then(() => ready.reject(new VerandaError("STOPPED", "The app stopped before it was ready.")), ready.reject);
  ready.promise.catch(() => {});
  return {
    ready: ready.promise,
    stopped,
    logger: log.logger,
    stop(why = "stopped") {
      stop(why);
      return stopped;
    },
  };
}
