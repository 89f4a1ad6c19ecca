import type { RunEnd } from "../../contracts/agent.ts";
import { LIMITS } from "../../contracts/limits.ts";
import type { Node } from "../nodes/tables.ts";
import type { PipelineRun, RunMessage } from "./tables.ts";

// How a run ends, and what it is told. These only decide: progression.ts acts.

export interface Ending {
  status: "success" | "failed" | "stopped";
  message?: Pick<RunMessage, "priority" | "message">;
}

const failed = (message: string): Ending => ({ status: "failed", message: { priority: "ERROR", message } });
const stopped = (message: string): Ending => ({ status: "stopped", message: { priority: "WARNING", message } });

const tooLong = (timeout: number): string =>
  `The run passed its timeout of ${timeout} s. Upload a version with a longer timeout, or make it quicker.`;

function causeOf({ timeout }: Pick<PipelineRun, "timeout">, { cause, exitCode }: RunEnd): string {
  switch (cause) {
    case "timeout":
      return tooLong(timeout);
    case "out-of-memory":
      return "The run ran out of memory.";
    case "stopped":
      return "The run was stopped on its node, and not through Veranda.";
    case "error":
      return "The node could not run the pipeline.";
    case "exited":
      return exitCode === null ? "The pipeline ended with no exit code." : `The pipeline exited with code ${exitCode}.`;
  }
}

/** The end that a run's agent reports. A stop that was accepted stands, since it has ended the run's token. */
export function reportedEnding(run: Pick<PipelineRun, "status" | "timeout">, end: RunEnd): Ending {
  if (run.status === "terminating") return { status: "stopped" };
  if (end.cause === "exited" && end.exitCode === 0) {
    return run.status === "running" ? { status: "success" } : failed("The node ended the run without starting it.");
  }
  // It may quote the pipeline's output, and Postgres takes no NUL.
  const detail = end.message?.replaceAll("\0", "\uFFFD").trim();
  return failed([causeOf(run, end), detail].filter(Boolean).join(" "));
}

/** What the scheduler does with an unfinished run that has a node: end it, place it again, or nothing. */
export function oversee(
  { status, timeout, dueAt }: Pick<PipelineRun, "status" | "timeout" | "dueAt">,
  node: Pick<Node, "name" | "status" | "isDraining">,
  now: Date,
): Ending | "place again" | undefined {
  const itsNode = `node "${node.name}"`;
  const isGone = node.status !== "ONLINE";
  const fate = node.status === "REVOKED" ? "was revoked" : "was lost";
  const isOverdue = dueAt !== null && dueAt <= now;
  if (status === "queued") {
    if (isGone || node.isDraining) return "place again";
    const wait = `${LIMITS.runStartSeconds / 60} minutes`;
    return isOverdue ? failed(`The ${itsNode} did not start the run in ${wait}. Check its agent's log.`) : undefined;
  }
  if (status === "terminating") {
    if (isGone) return stopped(`The ${itsNode} ${fate} before it confirmed the stop.`);
    return isOverdue ? stopped(`The ${itsNode} did not confirm the stop. Check its agent's log.`) : undefined;
  }
  if (isGone) return failed(`The ${itsNode} ${fate} during the run. A run is never started twice: start a new one.`);
  return isOverdue ? failed(`${tooLong(timeout)} The ${itsNode} did not report its end.`) : undefined;
}
