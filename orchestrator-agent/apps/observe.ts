import type { DockerTerm } from "../docker/containers.ts";
import type { Container, ContainerSummary } from "../docker/types.ts";
import { appLabels } from "./create.ts";
import type { Instance } from "./model.ts";
import { LABELS, roleOf } from "./names.ts";

/** Differs if a container came, went, was renamed, started or stopped. */
export const fingerprint = (containers: ContainerSummary[]): string =>
  containers
    .map(({ Id, Names, State }) => `${Id} ${Names} ${State}`)
    .sort()
    .join();

function toInstance(app: string, network: string, container: Container): Instance {
  const { Id, Name, Image, State, NetworkSettings } = container;
  const labels = container.Config.Labels ?? {};
  // One whose start was refused stays "created", with an error.
  const status = State.Running ? "running" : State.Status === "created" && !State.Error ? "created" : "ended";
  const ranMs = Date.parse(State.FinishedAt) - Date.parse(State.StartedAt);
  const exit = { code: State.ExitCode, isOutOfMemory: State.OOMKilled, error: State.Error, ranMs };
  return {
    id: Id,
    deploymentId: labels[LABELS.deployment] ?? "",
    image: { id: Image, digest: labels[LABELS.digest] ?? Image },
    restarts: Number(labels[LABELS.restarts]) || 0,
    streak: Number(labels[LABELS.streak]) || 0,
    cause: labels[LABELS.cause] || undefined,
    role: roleOf(app, Name.slice(1)),
    status,
    since: performance.now(),
    address: NetworkSettings.Networks?.[network]?.IPAddress || undefined,
    exit: status === "ended" ? exit : undefined,
    health: { failures: 0 },
  };
}

/** An app's containers as they are now, with what only the agent knows of them carried over from `before`. */
export async function observe({ docker, nodeId, settings }: DockerTerm, app: string, before: Instance[]) {
  const listed = await docker.list(appLabels(nodeId, app));
  const containers = await Promise.all(listed.map(({ Id }) => docker.inspect(Id)));
  const instances = containers.flatMap((container) => {
    if (!container || container.State.Status === "removing") return [];
    const instance = toInstance(app, settings.network, container);
    const known = before.find(({ id }) => id === instance.id);
    if (known?.role === instance.role && known.status === instance.status) instance.since = known.since;
    // An ended container keeps its last probe as the cause, but one that runs again has to pass anew.
    if (known && (known.status === "running" || instance.status !== "running")) instance.health = known.health;
    return [instance];
  });
  return { instances, fingerprint: fingerprint(listed) };
}
