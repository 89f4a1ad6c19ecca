import type { Deployment } from "../../src/contracts/agent.ts";
import type { Decision, Instance, Report, Situation, Step } from "./model.ts";
import { isPublic, type Role } from "./names.ts";

/** After this long in service, earlier restarts no longer count towards the limit. */
export const STABLE_MS = 300_000;
const LONGEST_DELAY_MS = 300_000;

export const rename = (instance: Instance, role: Role): Step => ({ do: "rename", instance, role });

export const isCondemned = ({ role }: Instance): boolean => role === "unready" || role === "unhealthy";

/** It answered its last probe. */
export const isFit = (instance: Instance): boolean =>
  instance.status === "running" &&
  !isCondemned(instance) &&
  instance.health.probedAt !== undefined &&
  instance.health.failures === 0;

/** Brings one deployment into service and keeps it there. `instance` is its newest container. */
export function supervise(situation: Situation, deployment: Deployment, instance: Instance | undefined): Decision {
  if (!instance) return launch(situation, deployment);
  if (instance.status === "ended") return restart(situation, deployment, instance);
  if (isCondemned(instance)) return { step: { do: "stop", instance } };
  const { restarts, cause: message, image } = instance;
  const facts = { deploymentId: deployment.id, digest: image.digest, restarts, message };
  const starting: Report = { ...facts, state: restarts > 0 ? "restarting" : "creating" };
  if (instance.status === "created") return { step: { do: "start", instance }, report: starting };
  const decision = watch(situation, deployment, instance);
  if (!isPublic(instance.role)) return { ...decision, report: starting };
  return instance.role === "serving" && isFit(instance)
    ? { ...decision, report: { ...facts, state: "running" } }
    : decision;
}

function launch({ notes }: Situation, deployment: Deployment): Decision {
  const { image, vanished } = notes[deployment.id] ?? {};
  const history = vanished
    ? { ...vanished, restarts: vanished.restarts + 1, cause: "The container was removed." }
    : { restarts: 0, streak: 0 };
  if (image) return { step: { do: "create", deployment, image, history } };
  return { step: { do: "pull", deployment }, report: { deploymentId: deployment.id, state: "pulling" } };
}

function watch({ now, rules, instances }: Situation, deployment: Deployment, instance: Instance): Decision {
  const { health, role, since } = instance;
  if (isFit(instance)) {
    const step = takeName(instance, instances);
    if (step) return { step };
  }
  let pauseMs = rules.healthIntervalMs;
  if (isPublic(role)) {
    if (health.failures >= rules.healthRetries) return { step: rename(instance, "unhealthy") };
  } else {
    if ((health.probedAt ?? since) - since >= rules.startTimeoutMs) return { step: rename(instance, "unready") };
    // The wait that polling adds stays near a twentieth of the app's own start.
    pauseMs = Math.min(Math.max((now - since) / 10, 20), 1000, pauseMs);
  }
  const dueAt = health.probedAt === undefined ? now : health.probedAt + pauseMs;
  return dueAt <= now ? { step: { do: "probe", deployment, instance } } : { wakeAt: dueAt };
}

/** The next rename of a switch. Each leaves another container answering to the name while it happens. */
function takeName(instance: Instance, instances: Instance[]): Step | undefined {
  const rivals = instances.filter((other) => other !== instance && isPublic(other.role));
  const holder = rivals.find(({ role }) => role === "serving");
  const spare = rivals.find((other) => other !== holder);
  if (instance.role === "serving") return spare && rename(spare, "draining");
  if (!holder) return rename(instance, "serving");
  if (spare) return rename(spare, "draining");
  return instance.role === "joining" ? rename(holder, "leaving") : rename(instance, "joining");
}

/** A restart makes a new container, whose labels keep the count. */
function restart({ now, rules }: Situation, deployment: Deployment, instance: Instance): Decision {
  const { role, image, exit } = instance;
  const wasStable = role !== "starting" && role !== "unready" && (exit?.ranMs ?? 0) >= STABLE_MS;
  const streak = wasStable ? 0 : instance.streak;
  const cause = causeOf(instance, deployment, rules);
  const facts = { deploymentId: deployment.id, digest: image.digest, logsOf: instance.id };
  // A new version that lets the whole start timeout pass would only do so again.
  if (streak >= rules.maxRestarts || (role === "unready" && instance.restarts === 0)) {
    const message = streak > 0 ? `${cause} Gave up after ${streak} ${streak === 1 ? "restart" : "restarts"}.` : cause;
    return { step: { do: "fail", report: { ...facts, state: "failed", restarts: instance.restarts, message } } };
  }
  const history = { restarts: instance.restarts + 1, streak: streak + 1, cause };
  const report: Report = { ...facts, state: "restarting", restarts: history.restarts, message: cause };
  const dueAt = instance.since + Math.min(rules.restartDelayMs * 2 ** streak, LONGEST_DELAY_MS);
  return dueAt <= now ? { step: { do: "create", deployment, image, history }, report } : { wakeAt: dueAt, report };
}

function causeOf({ role, exit, health }: Instance, { port, healthPath }: Deployment, rules: Situation["rules"]) {
  const probe = `GET ${healthPath} on port ${port}${health.problem ? `: ${health.problem}` : ""}`;
  if (exit?.isOutOfMemory) {
    return `The container ran out of memory (exit code ${exit.code}). Raise resources.memoryMb in the manifest.`;
  }
  if (role === "unready") return `The app was not healthy within ${rules.startTimeoutMs / 1000} s (${probe}).`;
  if (role === "unhealthy") return `The app became unhealthy (${probe}).`;
  return exit?.error
    ? `The container could not start: ${exit.error}.`
    : `The container ended with exit code ${exit?.code}.`;
}
