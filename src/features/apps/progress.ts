import type { DeploymentReport, DeploymentState } from "../../contracts/agent.ts";
import { endRemoval, isOver, type Standing, stopped } from "./lifecycle.ts";
import type { AppDeployment } from "./tables.ts";

export interface Reporter {
  nodeId: string;
  instance: string | null;
}

const RANK: Record<DeploymentState, number> = {
  pending: 0,
  pulling: 1,
  creating: 2,
  restarting: 3,
  running: 3,
  stopped: 4,
  failed: 4,
};

/** "running" and "restarting" alternate, so the count of restarts orders them. An agent that starts anew counts anew. */
function isStale(deployment: AppDeployment, { state, restarts }: DeploymentReport, { instance }: Reporter): boolean {
  if (isOver(deployment) || RANK[state] < RANK[deployment.state]) return true;
  const isComparable = RANK[state] === RANK[deployment.state] && instance === deployment.reporter;
  if (!isComparable || restarts === undefined) return false;
  const isEarlierInRestart = state === "restarting" && deployment.state === "running";
  return restarts < deployment.restarts || (restarts === deployment.restarts && isEarlierInRestart);
}

function advanced(deployment: AppDeployment, report: DeploymentReport, reporter: Reporter): AppDeployment {
  return {
    ...deployment,
    state: report.state,
    hasFailed: report.state === "failed",
    message: report.message || (report.state === deployment.state ? deployment.message : null),
    digest: deployment.digest ?? (report.digest || null),
    restarts: report.restarts ?? deployment.restarts,
    reporter: reporter.instance,
    startedAt: deployment.startedAt ?? (report.state === "running" ? new Date() : null),
  };
}

/** The standing after a node's report. It is the same object if the report is stale, or not that node's to make. */
export function afterReport(standing: Standing, report: DeploymentReport, reporter: Reporter): Standing {
  const { app, current, previous } = standing;
  const isMeant = (work: { id: string; nodeId: string | null } | null): boolean =>
    work?.id === report.deploymentId && work.nodeId === reporter.nodeId;

  // Only the platform decides that a deployment is to stop, so any other "stopped" is about one that is already over.
  if (report.state === "stopped") return app.removals.some(isMeant) ? endRemoval(standing, reporter.nodeId) : standing;

  if (current && isMeant(current) && !isStale(current, report, reporter)) {
    const isReplaced = report.state === "running" && previous && !isOver(previous);
    return { app, current: advanced(current, report, reporter), previous: isReplaced ? stopped(previous) : previous };
  }
  if (previous && isMeant(previous)) {
    const isCalledBack =
      current?.state === "failed" && previous.state === "stopped" && current.nodeId === previous.nodeId;
    if (isCalledBack || !isStale(previous, report, reporter)) {
      return { app, current, previous: advanced(previous, report, reporter) };
    }
  }
  return standing;
}
