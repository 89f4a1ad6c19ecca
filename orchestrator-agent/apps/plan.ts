import type { Deployment } from "../../src/contracts/agent.ts";
import type { Decision, Instance, Report, Situation, Step } from "./model.ts";
import { isPublic } from "./names.ts";
import { isCondemned, isFit, rename, supervise } from "./supervise.ts";

export interface Plan {
  /** Each is right on its own, so any one may be taken before planning again. */
  steps: Step[];
  reports: Report[];
  wakeAt: number;
}

/** What to do next for one app. */
export function plan(situation: Situation): Plan {
  const decisions = decide(situation);
  return {
    steps: decisions.flatMap(({ step }) => step ?? []),
    reports: decisions.flatMap(({ report }) => report ?? []),
    wakeAt: Math.min(...decisions.map(({ wakeAt }) => wakeAt ?? Number.POSITIVE_INFINITY)),
  };
}

function decide(situation: Situation): Decision[] {
  const { app, instances, notes, removals } = situation;
  const deadHolder = instances.find(({ role, status }) => isPublic(role) && status !== "running");
  if (deadHolder) return [{ step: rename(deadHolder, "ended") }];
  if (removals.length > 0) return uninstall(situation);

  const [target, previous] = [app?.deployment, app?.previous].filter(
    (deployment): deployment is Deployment => !!deployment && !deployment.hasFailed && !notes[deployment.id]?.hasFailed,
  );
  if (!target) return instances.map((instance) => retire(situation, instance));

  const current = newest(instances, target);
  const others = instances.filter((instance) => instance !== current);
  // Two containers must never write to one volume. The old one serves for as long as the pull takes.
  if (target.volumes.length > 0 && (current || notes[target.id]?.image)) {
    const leaving = others.map((instance) => retire(situation, instance));
    const isClear = others.every(({ status }) => status !== "running");
    return isClear ? [supervise(situation, target, current), ...leaving] : leaving;
  }

  const kept = [current];
  const decisions = [supervise(situation, target, current)];
  if (previous && previous.id !== target.id && !(current && (isFit(current) || isPublic(current.role)))) {
    const standIn = newest(instances, previous);
    if (standIn || notes[previous.id]?.vanished) {
      kept.push(standIn);
      decisions.push(supervise(situation, previous, standIn));
    }
  }
  const hasSuccessor = current?.role === "serving";
  for (const instance of instances.filter((instance) => !kept.includes(instance))) {
    // Whatever serves goes on doing so, until a successor takes the name from it.
    if (!isPublic(instance.role)) decisions.push(retire(situation, instance, hasSuccessor));
  }
  return decisions;
}

function newest(instances: Instance[], { id }: Deployment): Instance | undefined {
  const own = instances.filter(({ deploymentId, role }) => deploymentId === id && role !== "draining");
  return own.toSorted((a, b) => b.restarts - a.restarts || a.id.localeCompare(b.id))[0];
}

/** What was uninstalled goes, with its volumes if asked, before a new install of the app may begin. */
function uninstall(situation: Situation): Decision[] {
  const { app, instances, removals } = situation;
  const wanted = [app?.deployment.id, app?.previous?.id];
  const old = instances.filter(({ deploymentId }) => !wanted.includes(deploymentId));
  if (old.length > 0) return old.map((instance) => retire(situation, instance));
  // A container of the new install shows that an earlier agent did this. The volumes are the new install's by now.
  const hasBegun = instances.length > 0;
  return removals.map((removal) => ({
    step: { do: "finish", removal: hasBegun ? { ...removal, deleteVolumes: false } : removal },
  }));
}

function retire({ now, rules, notes }: Situation, instance: Instance, mayDrain = false): Decision {
  if (instance.status !== "running") {
    // Until the platform has heard of a failure, the container is its only lasting record.
    const { hasFailed, isFailureKnown } = notes[instance.deploymentId] ?? {};
    return hasFailed && !isFailureKnown ? {} : { step: { do: "remove", instance } };
  }
  // The name says that the stop was meant, so that no later plan takes it for a crash.
  if (instance.role !== "draining" && !isCondemned(instance)) return { step: rename(instance, "draining") };
  const dueAt = instance.since + (mayDrain ? rules.drainMs : 0);
  return dueAt <= now ? { step: { do: "stop", instance } } : { wakeAt: dueAt };
}
