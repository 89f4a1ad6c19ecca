import { eq, inArray, sql } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import { addTraffic, latencyAt, noTraffic, type Traffic } from "../../contracts/traffic.ts";
import { requireInstallationAdmin } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import type { Measured } from "../../core/monitoring.ts";
import type { Metrics, MetricsPoint, MetricsRange, TrafficFigures } from "../../core/resolver-types.generated.ts";
import type { Services } from "../../core/services.ts";
import { events } from "../../events/tables.ts";
import { apps } from "../apps/tables.ts";
import { users } from "../identity/tables.ts";
import { pipelineRuns, UNFINISHED } from "../pipelines/tables.ts";
import { totalStorage } from "../quotas/usage.ts";
import { webapps } from "../webapps/tables.ts";
import { workspaces } from "../workspaces/tables.ts";
import { consoleTraffic } from "./counting.ts";

const RANGES: Record<MetricsRange, { stepSeconds: number; steps: number }> = {
  HOUR: { stepSeconds: 60, steps: 60 },
  DAY: { stepSeconds: 15 * 60, steps: 96 },
  WEEK: { stepSeconds: 2 * 3600, steps: 84 },
  MONTH: { stepSeconds: 6 * 3600, steps: 4 * LIMITS.metricsDays },
};

type Activity = Pick<MetricsPoint, "events" | "queueLagSeconds" | "runsSucceeded" | "runsFailed">;
const NO_ACTIVITY: Activity = { events: 0, queueLagSeconds: null, runsSucceeded: 0, runsFailed: 0 };

/** By the number of the step. An event that is still waiting counts with its age. */
async function readActivity({ db }: Services, from: Date, stepSeconds: number): Promise<Map<number, Activity>> {
  const start = sql`${from.toISOString()}::timestamptz`;
  const { rows } = await db.execute<Activity & { step: number }>(sql`
    select step, coalesce(events, 0)::int as events, lag::float8 as "queueLagSeconds",
      coalesce(succeeded, 0)::int as "runsSucceeded", coalesce(failed, 0)::int as "runsFailed"
    from (
      select floor(date_part('epoch', created_at - ${start}) / ${stepSeconds})::int as step, count(*) as events,
        greatest(date_part('epoch', max(coalesce(handled_at, now()) - created_at)), 0) as lag
      from ${events} where created_at >= ${start} group by 1
    ) as committed full join (
      select floor(date_part('epoch', finished_at - ${start}) / ${stepSeconds})::int as step,
        count(*) filter (where status = 'success') as succeeded, count(*) filter (where status = 'failed') as failed
      from ${pipelineRuns} where finished_at >= ${start} group by 1
    ) as ended using (step)`);
  return new Map(rows.map(({ step, ...activity }) => [step, activity]));
}

async function readCounts({ db }: Services) {
  const [counts] = await db
    .select({
      users: db.$count(users),
      workspaces: db.$count(workspaces),
      webapps: db.$count(webapps),
      installedApps: db.$count(apps, eq(apps.state, "INSTALLED")),
      unfinishedRuns: db.$count(pipelineRuns, inArray(pipelineRuns.status, UNFINISHED)),
    })
    .from(sql`(select) as one`);
  return counts as NonNullable<typeof counts>;
}

function figuresOf(traffic: Traffic = noTraffic()): TrafficFigures {
  const { requests, clientErrors, serverErrors } = traffic;
  const [p50Ms, p95Ms, p99Ms] = [0.5, 0.95, 0.99].map((share) => latencyAt(traffic, share));
  return { requests, clientErrors, serverErrors, p50Ms, p95Ms, p99Ms };
}

async function measure(services: Services, range: MetricsRange): Promise<Metrics> {
  const { stepSeconds, steps } = RANGES[range];
  const stepMs = stepSeconds * 1000;
  const from = (Math.floor(Date.now() / stepMs) + 1 - steps) * stepMs;
  const [activity, counts, storageBytes] = await Promise.all([
    readActivity(services, new Date(from), stepSeconds),
    readCounts(services),
    totalStorage(services),
  ]);
  const monitor = services.monitor();
  await monitor.record({ console: consoleTraffic.take(), storageBytes });
  const measured = await monitor.read(from, stepMs, steps);

  const series = measured.map((step, index) => ({
    at: new Date(from + index * stepMs),
    consoleTraffic: figuresOf(step.console),
    webappTraffic: figuresOf(step.webapps),
    storageBytes: step.storageBytes,
    ...(activity.get(index) ?? NO_ACTIVITY),
  }));
  const totalOf = (host: Exclude<keyof Measured, "storageBytes">) =>
    figuresOf(measured.reduce((sum, step) => addTraffic(sum, step[host] ?? noTraffic()), noTraffic()));
  const sumOf = (name: Exclude<keyof Activity, "queueLagSeconds">) => series.reduce((sum, step) => sum + step[name], 0);
  return {
    ...counts,
    storageBytes,
    stepSeconds,
    series,
    consoleTraffic: totalOf("console"),
    webappTraffic: totalOf("webapps"),
    events: sumOf("events"),
    runsSucceeded: sumOf("runsSucceeded"),
    runsFailed: sumOf("runsFailed"),
  };
}

export function readMetrics(ctx: Context, range: MetricsRange): Promise<Metrics> {
  requireInstallationAdmin(ctx, "reads the metrics");
  return measure(ctx, range);
}
