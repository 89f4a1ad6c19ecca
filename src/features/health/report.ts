import { ne, sql } from "drizzle-orm";
import manifest from "../../../package.json" with { type: "json" };
import type { CheckName, HealthCheck, HealthReport, NodeState, QueueState } from "../../contracts/health.ts";
import { Recent } from "../../contracts/proxying/recent.ts";
import { openDatabase } from "../../core/database.ts";
import { describeError } from "../../core/log.ts";
import type { Services } from "../../core/services.ts";
import { deadLetters, events } from "../../events/tables.ts";
import { INSTALLATION } from "../../events/types.ts";
import { discover } from "../identity/sso/provider.ts";
import { nodes } from "../nodes/tables.ts";
import { checkSchema } from "./readiness.ts";
import { inTime } from "./timing.ts";
import { judgeBindings, judgeNodes, judgeQueue, judgeSchema, ok, overallStatus, type Verdict } from "./verdicts.ts";

export const VERSION = manifest.version;

/** The others may fail while people go on working: events wait in Postgres, and work waits for a node. */
const CRITICAL: CheckName[] = ["bindings", "postgres", "schema", "storage", "durableObjects"];

async function readQueue({ db }: Services): Promise<QueueState> {
  const { rows } = await db.execute<{ [Name in keyof QueueState]: number }>(sql`
    select count(*)::int as waiting, (select count(*) from ${deadLetters})::int as "deadLetters",
      greatest(extract(epoch from now() - min(created_at)), 0)::float8 as "lagSeconds"
    from ${events} where handled_at is null and not exists (select from ${deadLetters} where event_id = ${events.id})`);
  return rows[0] as QueueState;
}

function readNodes({ db }: Services): Promise<NodeState[]> {
  const { id, name, isDraining } = nodes;
  const status = sql<NodeState["status"]>`${nodes.status}`;
  return db
    .select({ id, name, status, isDraining, agentVersion: sql<string | null>`${nodes.agent} ->> 'version'` })
    .from(nodes)
    .where(ne(nodes.status, "REVOKED"))
    .orderBy(name);
}

async function probeAppsDatabase({ config }: Services): Promise<Verdict> {
  const databaseUrl = config.appsDatabaseUrl;
  if (!databaseUrl) return { status: "off", message: "VERANDA_APPS_DATABASE_URL is not set." };
  await openDatabase({ ...config, databaseUrl }).execute(sql`select 1`);
  return ok("It answers.");
}

const failure = (error: unknown, fix: string): Verdict => ({
  status: "down",
  message: `It failed: ${describeError(error).error}. ${fix}`,
});

const PROVIDER_FIX = "Check VERANDA_OIDC_ISSUER, and the provider's status.";
/** Anyone can ask for a report, and must not be able to flood the provider that way. */
const providerVerdict = new Recent<Verdict>(1);

async function probeProvider(services: Services): Promise<Verdict> {
  const { provider } = services.config.signIn;
  if (!provider) return { status: "off", message: "Single sign-on is not set up." };
  return providerVerdict.get(services, "", () =>
    discover(provider).then(
      () => ok("It answers."),
      (error) => failure(error, PROVIDER_FIX),
    ),
  );
}

/** @param fix What to do if the probe fails. */
async function run(name: CheckName, fix: string, probe: () => Promise<Verdict>): Promise<HealthCheck> {
  const startedAt = Date.now();
  const verdict = await inTime(probe()).catch((error) => failure(error, fix));
  return { name, critical: CRITICAL.includes(name), latencyMs: Date.now() - startedAt, ...verdict };
}

/** Tries every dependency at once, and writes to none. It never throws, and ends within a check's time. */
export async function checkHealth(services: Services): Promise<HealthReport> {
  const found: Pick<HealthReport, "schema" | "queue" | "nodes"> = { schema: null, queue: null, nodes: null };
  const answering = (ask: () => PromiseLike<unknown>) => async () => {
    await ask();
    return ok("It answers.");
  };
  const platform = "Check the binding, and Cloudflare's status page.";
  const checks = await Promise.all([
    run("bindings", "", async () => judgeBindings(services.bindings)),
    run(
      "postgres",
      "Check DATABASE_URL, and Neon's console.",
      answering(() => services.db.execute(sql`select 1`)),
    ),
    run("schema", "DATABASE_URL's role must be the one that migrates.", async () => {
      found.schema = await checkSchema(services);
      return judgeSchema(found.schema);
    }),
    run(
      "storage",
      platform,
      answering(() => services.bucket.head("health")),
    ),
    run(
      "durableObjects",
      platform,
      answering(() => services.hub(INSTALLATION).announce(0)),
    ),
    run("queue", platform, async () => {
      found.queue = await readQueue(services);
      await services.queue.metrics();
      return judgeQueue(found.queue);
    }),
    run("appsDatabase", "Check VERANDA_APPS_DATABASE_URL.", () => probeAppsDatabase(services)),
    run("identityProvider", PROVIDER_FIX, () => probeProvider(services)),
    run("nodes", "", async () => {
      found.nodes = await readNodes(services);
      return judgeNodes(found.nodes);
    }),
    run(
      "metrics",
      platform,
      answering(() => services.monitor().ping()),
    ),
  ]);

  const isReadable = (name: CheckName) => checks.some((check) => check.name === name && check.status === "ok");
  const explained = checks.map((check): HealthCheck => {
    const isUnread = check.name in found && found[check.name as keyof typeof found] === null;
    const isBlocked = isUnread && !isReadable(check.name === "schema" ? "postgres" : "schema");
    return isBlocked
      ? { ...check, status: "unknown", message: "It is read from Postgres, which is not ready." }
      : check;
  });
  return {
    status: overallStatus(explained),
    version: VERSION,
    checkedAt: new Date().toISOString(),
    checks: explained,
    bindings: services.bindings.isBound,
    ...found,
  };
}
