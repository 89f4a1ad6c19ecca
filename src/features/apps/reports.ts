import { isDeepStrictEqual } from "node:util";
import { and, eq, sql } from "drizzle-orm";
import { Hono } from "hono";
import { AGENT_PATHS, type DeploymentReport, DeploymentReports, INSTANCE_HEADER } from "../../contracts/agent.ts";
import type { Services } from "../../core/services.ts";
import { type AgentEnv, atMailbox, readJson } from "../nodes/agent-routes.ts";
import type { Step } from "./events.ts";
import { vacate } from "./lifecycle.ts";
import { afterReport, type Reporter } from "./progress.ts";
import { catalogOf, concernsNode, readStandings, save, untilCurrent } from "./store.ts";
import { appDeploymentLogs, appDeployments } from "./tables.ts";

/** A container's output is any bytes, and Postgres takes neither NUL nor half a surrogate pair. */
const storable = (text: string | undefined): string | undefined => text?.replaceAll("\0", "\uFFFD").toWellFormed();

function keepLog({ db }: Services, nodeId: string, deploymentId: string, text: string) {
  const own = and(eq(appDeployments.id, deploymentId), eq(appDeployments.nodeId, nodeId));
  return db
    .insert(appDeploymentLogs)
    .select(sql`select ${appDeployments.id}, ${text} from ${appDeployments} where ${own}`)
    .onConflictDoUpdate({ target: appDeploymentLogs.id, set: { text: sql`excluded.text` } });
}

async function takeReports(services: Services, reporter: Reporter, reports: DeploymentReport[]): Promise<void> {
  const standings = await readStandings(services, concernsNode(reporter.nodeId));
  const steps: Step[] = [];
  const logs = new Map<string, string>();
  const changed = standings.filter((standing) => {
    let before = standing;
    for (const report of reports) {
      const after = afterReport(before, report, reporter);
      if (after === before) continue;
      if (report.logs) logs.set(report.deploymentId, report.logs);
      if (isDeepStrictEqual(before, after)) continue;
      before = vacate(before, after);
      steps.push({ after: before });
    }
    return before !== standing;
  });
  // First, so that whoever hears of a failure finds its output.
  const [log, ...more] = [...logs].map(([id, text]) => keepLog(services, reporter.nodeId, id, text));
  if (log) await services.db.batch([log, ...more]);
  await save({ ...services, actor: {} }, { read: catalogOf(changed) }, steps);
}

export const deploymentRoutes = new Hono<AgentEnv>().post(AGENT_PATHS.deployments, async (c) => {
  const reports = (await readJson(c, DeploymentReports)).reports.map((report) => ({
    ...report,
    deploymentId: report.deploymentId.toLowerCase(),
    message: storable(report.message),
    digest: storable(report.digest),
    logs: storable(report.logs),
  }));
  // An agent that another has replaced may still be sending what it saw before.
  await atMailbox(c.var.services, c.req.raw, (mailbox, asker) => mailbox.check(asker));
  const reporter = { nodeId: c.var.node.id, instance: c.req.header(INSTANCE_HEADER) ?? null };
  await untilCurrent(() => takeReports(c.var.services, reporter, reports));
  return c.json({});
});
