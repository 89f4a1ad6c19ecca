import { type DockerTerm, hostConfig, ownLabels, toEnv } from "../docker/containers.ts";
import type { Labels } from "../docker/types.ts";
import { appEnvironment } from "./environment.ts";
import type { App, Step } from "./model.ts";
import { containerName, LABELS, volumeName } from "./names.ts";

/** Something that is not the agent's stands in a deployment's way. */
export class Obstacle extends Error {}

export const appLabels = (nodeId: string, app: string): Labels => ({ ...ownLabels(nodeId, "app"), [LABELS.app]: app });

const hasAll = (labels: Labels | null, wanted: Labels) =>
  Object.entries(wanted).every(([name, value]) => labels?.[name] === value);

export async function checkNameIsFree({ docker, nodeId }: DockerTerm, app: string, name: string): Promise<void> {
  const holder = await docker.inspect(name);
  if (holder?.Name === `/${name}` && !hasAll(holder.Config.Labels, appLabels(nodeId, app))) {
    throw new Obstacle(`A container that is not this node's has the name ${name}. Rename or remove it, then redeploy.`);
  }
}

async function mountOf({ docker, nodeId }: DockerTerm, app: string, volume: { name: string; path: string }) {
  const name = volumeName(app, volume.name);
  const labels = { ...appLabels(nodeId, app), [LABELS.volume]: volume.name };
  if (!hasAll((await docker.createVolume(name, labels)).Labels, labels)) {
    throw new Obstacle(
      `A volume that is not this node's has the name ${name}. Move its data and remove it, then redeploy.`,
    );
  }
  return { Type: "volume" as const, Source: name, Target: volume.path };
}

export async function createContainer(term: DockerTerm, app: App, step: Extract<Step, { do: "create" }>) {
  const { docker, nodeId, settings } = term;
  const { deployment, image, history } = step;
  const [network, Mounts] = await Promise.all([
    docker.ensureNetwork({ Name: settings.network, Labels: ownLabels(nodeId, "app") }),
    Promise.all(deployment.volumes.map((volume) => mountOf(term, app.name, volume))),
    checkNameIsFree(term, app.name, containerName(app.name, "serving")),
  ]);
  const { resources } = deployment;
  const limits = { ...resources, network: network.Name, memoryMb: resources.memoryMb ?? settings.appMemoryMb };
  // The same attempt always gets the same name, so Docker refuses a second copy from a second agent.
  await docker.create(containerName(app.name, "starting", `${deployment.id.slice(-8)}-${history.restarts}`), {
    Image: image.id,
    Env: toEnv(appEnvironment(app, deployment, await term.platformUrlOn(network), settings.env)),
    Labels: {
      ...appLabels(nodeId, app.name),
      [LABELS.deployment]: deployment.id,
      [LABELS.digest]: image.digest,
      [LABELS.restarts]: String(history.restarts),
      [LABELS.streak]: String(history.streak),
      [LABELS.cause]: history.cause ?? "",
    },
    HostConfig: { ...hostConfig(term, limits), Mounts },
  });
}
