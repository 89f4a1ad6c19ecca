import { AGENT_PATHS, MESSAGE_LENGTH, type RunEnd } from "../../src/contracts/agent.ts";
import { log } from "../log.ts";
import { metrics } from "../metrics.ts";
import { PlatformError } from "../platform.ts";
import type { Term } from "../worker.ts";

export type RunLabel = { runId: string; requestId: string | undefined };

/** Sends a run's output and then its end, through any outage. A refusal means that the run was deleted or moved. */
export async function reportEnd({ platform, signal }: Term, label: RunLabel, end: RunEnd, output: string | null) {
  const { runId } = label;
  log("info", "A run is ending", { ...label, cause: end.cause, exitCode: end.exitCode });
  const refused = (error: unknown) => {
    if (!(error instanceof PlatformError)) throw error;
    log("warn", "The platform refused a run's report", { ...label, error: error.message });
  };
  if (output !== null) {
    await platform.deliver(AGENT_PATHS.runLog(runId), { method: "PUT", body: output, signal }).catch(refused);
  }
  const json = { ...end, message: end.message?.slice(0, MESSAGE_LENGTH) };
  await platform.deliver(AGENT_PATHS.endRun(runId), { json, signal }).catch(refused);
  metrics.runs.inc({ cause: end.cause });
}
