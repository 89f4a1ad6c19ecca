import type { HealthCheck, HealthReport, NodeState, QueueState, SchemaState } from "../../contracts/health.ts";
import { LIMITS } from "../../contracts/limits.ts";
import { type Bindings, describeMissing } from "../../core/bindings.ts";
import { describePending } from "./schema-state.ts";

export type Verdict = Pick<HealthCheck, "status" | "message">;

export const ok = (message: string): Verdict => ({ status: "ok", message });
export const degraded = (message: string): Verdict => ({ status: "degraded", message });

export function judgeBindings({ isBound, missingVital }: Bindings): Verdict {
  const missing = Object.keys(isBound).filter((name) => !isBound[name]);
  if (missing.length === 0) return ok("All are there.");
  return { status: missingVital.length > 0 ? "down" : "degraded", message: describeMissing(missing) };
}

export function judgeSchema(state: SchemaState): Verdict {
  if (state.pending.length > 0) return { status: "down", message: describePending(state) };
  return ok(`Migrated to ${state.expected}${state.ahead > 0 ? `, and ${state.ahead} more of a later release` : ""}.`);
}

export function judgeQueue({ waiting, lagSeconds, deadLetters }: QueueState): Verdict {
  const faults = [
    lagSeconds > LIMITS.healthyQueueLagSeconds &&
      `The oldest of ${waiting} waiting events is ${Math.round(lagSeconds)} s old. Check the queue's consumer.`,
    deadLetters > 0 && `Dead letters: ${deadLetters}. Mend their cause, then replay or delete them.`,
  ].filter(Boolean);
  return faults.length > 0 ? degraded(faults.join(" ")) : ok(`Events waiting: ${waiting}.`);
}

export function judgeNodes(nodes: NodeState[]): Verdict {
  if (nodes.length === 0) return { status: "off", message: "There is no node, so pipelines and apps cannot run." };
  // A drained node may be switched off on purpose.
  const lost = nodes.filter(({ status, isDraining }) => status === "LOST" && !isDraining).map(({ name }) => name);
  if (lost.length > 0) return degraded(`Lost: ${lost.join(", ")}. Start the agent again, or revoke the node.`);
  const working = nodes.filter(({ status, isDraining }) => status === "ONLINE" && !isDraining);
  if (working.length === 0) return degraded("No node takes work. Start an agent, or end a drain.");
  return ok(`${working.length} of ${nodes.length} take work.`);
}

export function overallStatus(checks: Pick<HealthCheck, "status" | "critical">[]): HealthReport["status"] {
  const faulty = checks.filter(({ status }) => status !== "ok" && status !== "off");
  if (faulty.some(({ status, critical }) => critical && status !== "degraded")) return "down";
  return faulty.length > 0 ? "degraded" : "ok";
}
