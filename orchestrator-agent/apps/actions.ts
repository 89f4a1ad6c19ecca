import type { Deployment } from "../../src/contracts/agent.ts";
import type { DockerTerm } from "../docker/containers.ts";
import { appLabels, checkNameIsFree } from "./create.ts";
import type { Instance } from "./model.ts";
import { containerName, type Role } from "./names.ts";
import { probe } from "./probe.ts";

/** Writes into `health`, which every later observation of the container shares. */
export async function checkHealth({ settings }: DockerTerm, { address, health }: Instance, deployment: Deployment) {
  health.problem = await probe(address, deployment, settings.healthTimeoutMs);
  health.probedAt = performance.now();
  health.failures = health.problem ? health.failures + 1 : 0;
}

export async function renameContainer(term: DockerTerm, app: string, { id }: Instance, role: Role): Promise<void> {
  const name = containerName(app, role, id.slice(0, 12));
  await term.docker.rename(id, name).catch(async (error) => {
    await checkNameIsFree(term, app, name);
    throw error;
  });
}

export async function deleteVolumes({ docker, nodeId }: DockerTerm, app: string): Promise<void> {
  for (const { Name } of await docker.listVolumes(appLabels(nodeId, app))) await docker.removeVolume(Name);
}
