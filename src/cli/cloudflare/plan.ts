import { keySecrets } from "../../contracts/keyring.ts";
import { databaseName, isNeon, pooledUrl } from "../database/urls.ts";
import {
  bucketsOf,
  hostsOf,
  type PerWorker,
  queuesOf,
  type Route,
  WORKERS,
  type WorkerConfig,
  type WorkerName,
} from "./configs.ts";
import type { DatabaseSurvey } from "./databases.ts";
import { possibleZones } from "./domains.ts";
import { type AccountSurvey, namesOf, variableOf } from "./survey.ts";
import type { Wishes } from "./wishes.ts";

/** A dry run has no surveys, and is planned as if nothing existed. */
export interface Situation {
  wishes: Wishes;
  configs: PerWorker<WorkerConfig>;
  account?: AccountSurvey;
  database?: DatabaseSurvey;
}

/** Each is safe to repeat. Only `summary` may be printed. */
export type Step = { summary: string } & (
  | { kind: "record" | "migrate" }
  | { kind: "bucket" | "queue"; name: string }
  | { kind: "apps-database"; url: string }
  | { kind: "worker"; worker: WorkerName; config: WorkerConfig; secrets: Record<string, string> }
  | { kind: "delete-secrets"; names: string[] }
  | { kind: "invite"; email: string }
);

export function planSteps(situation: Situation): Step[] {
  const { wishes, configs, account, database } = situation;
  const { record, previous, adminEmail } = wishes;
  const steps: Step[] = [];
  const what = previous ? "the settings" : "new keys and the settings";
  steps.push({ kind: "record", summary: `Save ${what} in ${wishes.path}` });
  for (const name of bucketsOf(configs.api)) {
    if (!account?.buckets.includes(name)) steps.push({ kind: "bucket", name, summary: `Create the bucket ${name}` });
  }
  for (const name of queuesOf(configs.api)) {
    if (!account?.queues[name]) steps.push({ kind: "queue", name, summary: `Create the queue ${name}` });
  }
  const url = record.appsDatabaseUrl;
  if (url && (database?.lacksAppsDatabase ?? true)) {
    steps.push({ kind: "apps-database", url, summary: `Create the apps' database ${databaseName(url)}` });
  }
  const pending = database?.migrations.pending.length;
  if (pending !== 0) {
    const count = pending === undefined ? "" : ` (${pending} pending)`;
    steps.push({ kind: "migrate", summary: `Migrate ${databaseName(record.databaseUrl)}${count}` });
  }
  steps.push(...WORKERS.map((worker) => workerStep(situation, worker)));
  const names = namesOf(account?.workers.api, "secret_text").filter((name) => wishes.unset.includes(name));
  if (names.length > 0) steps.push({ kind: "delete-secrets", names, summary: `Delete ${names.join(", ")}` });
  if (adminEmail && !database?.hasAdmin) {
    steps.push({ kind: "invite", email: adminEmail, summary: `Invite ${adminEmail} as the first admin` });
  }
  return steps;
}

function workerStep(situation: Situation, worker: WorkerName): Step {
  const routes = routesOf(situation, worker);
  const config = { ...situation.configs[worker], routes };
  const secrets = worker === "api" ? secretsOf(situation) : {};
  const along = worker === "api" ? `, with the secrets ${Object.keys(secrets).join(", ")}` : "";
  const summary = `Deploy ${config.name} at ${routes.map(({ pattern }) => pattern).join(", ")}${along}`;
  return { kind: "worker", worker, config, secrets, summary };
}

/** Wrangler replaces all of a Worker's routes, so those added by hand, as for custom domains, are sent again. */
function routesOf({ wishes, account }: Situation, worker: WorkerName): Route[] {
  const deployed = account?.workers[worker];
  const patternAt = (consoleUrl = wishes.record.consoleUrl, webappsDomain = wishes.record.webappsDomain) =>
    `${hostsOf({ consoleUrl, webappsDomain })[worker]}/*`;
  const former = patternAt(variableOf(deployed, "VERANDA_CONSOLE_URL"), variableOf(deployed, "VERANDA_WEBAPPS_DOMAIN"));
  const added = deployed?.routes.filter(({ pattern }) => pattern !== patternAt() && pattern !== former) ?? [];
  return [
    { pattern: patternAt(), zone_name: account?.zones[worker]?.name },
    ...added.map(({ pattern, zone_name }) => ({ pattern, zone_name })),
  ];
}

/** Keys that the Worker has are never sent again: another machine may have rolled them over since this record. */
function secretsOf({ wishes: { record, unset }, account }: Situation): Record<string, string> {
  const held = namesOf(account?.workers.api, "secret_text");
  const keys = Object.entries(keySecrets(record.keys)).filter(([name]) => !held.includes(name));
  return {
    DATABASE_URL: pooledUrl(record.databaseUrl),
    ...(record.appsDatabaseUrl && { VERANDA_APPS_DATABASE_URL: record.appsDatabaseUrl }),
    ...Object.fromEntries(keys),
    ...record.cloudflare.secrets,
    // An upload cannot delete a secret. A blank one counts as unset, so it goes at the same moment as its variables.
    ...Object.fromEntries(held.filter((name) => unset.includes(name)).map((name) => [name, " "])),
  };
}

/** What the operator should know before agreeing. */
export function warningsOf({ wishes, configs, account, database }: Situation): string[] {
  const { record, previous } = wishes;
  const hosts = hostsOf(record);
  const dropped = namesOf(account?.workers.api, "plain_text").filter(
    (name) => !(name in configs.api.vars) && !wishes.unset.includes(name),
  );
  const [from, to] = [previous ?? record, record].map(({ databaseUrl }) => databaseName(databaseUrl));
  const mayBeDeep = possibleZones(record.webappsDomain).length > 1 && !record.cloudflare.hasOwnCertificate;
  const warnings = [
    record.webappsDomain !== previous?.webappsDomain &&
      `The route ${hosts.edge}/* takes every proxied host under ${record.webappsDomain} that has no route of its own.`,
    !account &&
      mayBeDeep &&
      `Cloudflare's free certificate covers one label under a zone. Unless ${record.webappsDomain} is a zone itself, ${hosts.edge} needs an advanced certificate and --own-certificate.`,
    ...WORKERS.map((worker) => account?.zones[worker]).map(
      (zone) =>
        zone && zone.status !== "active" && `${zone.name} is ${zone.status} on Cloudflare. Check its name servers.`,
    ),
    !isNeon(record.databaseUrl) &&
      !record.cloudflare.vars.VERANDA_DATABASE_ENDPOINT &&
      `${to} is not on Neon. Workers speak only Neon's HTTP protocol, so they need --set VERANDA_DATABASE_ENDPOINT=<a proxy>.`,
    from !== to && `The database changes from ${from} to ${to}. No data is copied.`,
    !previous &&
      account?.buckets.length &&
      `The bucket ${account.buckets.join(", ")} exists already, and will be used.`,
    dropped.length > 0 &&
      `The Worker loses ${dropped.join(", ")}, which the record lacks. To keep one, give it with --set.`,
    database?.migrations.newer.length && "A later release has migrated the database, so this is a rollback.",
  ];
  return [...new Set(warnings.filter((warning) => typeof warning === "string"))];
}
