import { type Bindings, readBindings } from "./bindings.ts";
import { patientBucket } from "./bucket.ts";
import {
  type Config,
  type Env,
  type HubStub,
  type MailboxStub,
  readConfig,
  type SchedulerStub,
  type Switchboard,
} from "./config.ts";
import { type Database, openDatabase } from "./database.ts";
import { describeError, log } from "./log.ts";
import type { MonitorStub } from "./monitoring.ts";

/** What one request, or one scheduled run, works with. */
export interface Services {
  config: Config;
  db: Database;
  bucket: R2Bucket;
  queue: Queue;
  /** A workspace's hub, by its id, or the installation's. */
  hub(name: string): HubStub;
  mailbox(nodeId: string): MailboxStub;
  scheduler(): SchedulerStub;
  switchboard(): Switchboard;
  monitor(): MonitorStub;
  bindings: Bindings;
  requestId: string;
  /** Lets work finish after the response. A failure is logged. */
  defer(work: Promise<unknown>): void;
}

let shared: { env: Env; config: Config; db: Database; bucket: R2Bucket; bindings: Bindings } | undefined;

export const monitorOf = (env: Env): MonitorStub => env.MONITOR.getByName("monitor");

export function openServices(
  env: Env,
  execution: Pick<ExecutionContext, "waitUntil">,
  requestId: string = crypto.randomUUID(),
): Services {
  if (shared?.env !== env) {
    const config = readConfig(env);
    shared = { env, config, db: openDatabase(config), bucket: patientBucket(env.BUCKET), bindings: readBindings(env) };
  }
  const logFailure = (error: unknown): void =>
    log("error", "Deferred work failed", { requestId, ...describeError(error) });
  return {
    config: shared.config,
    db: shared.db,
    bucket: shared.bucket,
    queue: env.EVENTS,
    hub: (name) => env.HUBS.getByName(name),
    mailbox: (nodeId) => env.MAILBOXES.getByName(nodeId),
    scheduler: () => env.SCHEDULER.getByName("scheduler"),
    switchboard: () => env.SWITCHBOARD.getByName("switchboard"),
    monitor: () => monitorOf(env),
    bindings: shared.bindings,
    requestId,
    defer: (work) => execution.waitUntil(work.catch(logFailure)),
  };
}
