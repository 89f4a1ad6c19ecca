import type { Deployment, DesiredState } from "../../contracts/agent.ts";
import { assignments, type Standing } from "./lifecycle.ts";
import type { AppDeployment } from "./tables.ts";

function orderOf({ id, manifest, stage, digest, hasFailed }: AppDeployment): Deployment {
  const { image = null, port, healthPath, resources, volumes } = manifest;
  return { id, image, stage, digest, port, healthPath, resources, volumes, env: { APP_DEPLOYMENT_ID: id }, hasFailed };
}

/** An app that comes back to a node waits there for its removal, so that volumes which were to go do go. */
export function desiredOn(nodeId: string, standings: Standing[]): Pick<DesiredState, "apps" | "removals"> {
  const desired: Pick<DesiredState, "apps" | "removals"> = { apps: [], removals: [] };
  for (const standing of standings) {
    const { app, previous } = standing;
    const { id, name } = app;
    const removal = app.removals.find((each) => each.nodeId === nodeId);
    const deployment = assignments(standing).get(nodeId);
    if (removal) {
      desired.removals.push({ appId: id, name, deploymentId: removal.id, deleteVolumes: removal.deleteVolumes });
    } else if (deployment) {
      const fallback = previous !== deployment && previous?.nodeId === nodeId ? orderOf(previous) : null;
      desired.apps.push({ id, name, deployment: orderOf(deployment), previous: fallback });
    }
  }
  return desired;
}
