import type { RunEnd } from "../../src/contracts/agent.ts";
import type { Observed, Run } from "./runner.ts";

export type Step =
  | { do: "launch" | "start" | "discard" }
  | { do: "watch"; until: number }
  | { do: "stop"; cause: "stopped" | "timeout" }
  | { do: "finish"; end: RunEnd };

export interface Facts {
  /** Undefined once the platform no longer lists the run for this node. */
  status: Run["status"] | undefined;
  observed: Observed | undefined;
  /** An end that this agent brought about, or could not avoid. */
  verdict?: Pick<RunEnd, "cause" | "message">;
  /** Whether the platform has given this agent the run's one start. `status` may not show it yet. */
  isClaimed: boolean;
  now: number;
}

const VANISHED =
  "The run's container or process is gone: it was removed, or its agent stopped. " +
  "A run never starts twice, so start a new one.";
const OUT_OF_MEMORY = "Use less, or raise VERANDA_RUN_MEMORY_MB on its node.";

export function nextStep({ status, observed, verdict, isClaimed, now }: Facts): Step {
  if (!status) return { do: "discard" };
  const isStopping = status === "terminating";

  if (observed?.state === "running") {
    if (isStopping) return { do: "stop", cause: "stopped" };
    return now >= observed.deadline ? { do: "stop", cause: "timeout" } : { do: "watch", until: observed.deadline };
  }
  if (observed?.state === "exited") {
    return { do: "finish", end: { exitCode: observed.exitCode, ...(verdict ?? causeOf(observed, isStopping)) } };
  }

  if (verdict) return { do: "finish", end: { exitCode: null, ...verdict } };
  if (isStopping) return { do: "finish", end: { exitCode: null, cause: "stopped" } };
  if (observed) return { do: "start" };
  if (status === "queued" && !isClaimed) return { do: "launch" };
  return { do: "finish", end: { exitCode: null, cause: "error", message: VANISHED } };
}

/** For an end that this agent did not bring about, though one before it may have. */
function causeOf(ended: Observed & { state: "exited" }, isStopping: boolean): Pick<RunEnd, "cause" | "message"> {
  if (ended.error) return { cause: "error", message: ended.error };
  if (ended.exitCode === 0) return { cause: "exited" };
  if (isStopping) return { cause: "stopped" };
  if (ended.isOutOfMemory) return { cause: "out-of-memory", message: OUT_OF_MEMORY };
  return { cause: ended.isOverdue ? "timeout" : "exited" };
}
