import type { Deployment, DesiredState } from "../../../contracts/agent.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { type Standing, wantsContainer } from "../lifecycle.ts";
import type { AppDeployment } from "../tables.ts";
import { provideDatabase, readVariables } from "./provisioning.ts";

const wantsDatabase = (deployment: AppDeployment | null): boolean =>
  deployment !== null && deployment.manifest.database !== false;

/** Makes the database of an app that is about to get a node. Returns what it must wait for, if that fails. */
export async function prepareDatabase(services: Services, { app, current }: Standing): Promise<string | undefined> {
  const isWaiting = wantsContainer(app) && current?.nodeId === null;
  if (!isWaiting || !wantsDatabase(current)) return undefined;
  try {
    await provideDatabase(services, app.name);
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

/** Adds each app's `DB_*` to its deployments. They go to its own node alone, and into no event. */
export async function withDatabases(
  services: Services,
  apps: DesiredState["apps"],
  standings: Standing[],
): Promise<DesiredState["apps"]> {
  const variables = await readVariables(
    services,
    apps.map(({ name }) => name),
  );
  const deployments = standings.flatMap(({ current, previous }) => [current, previous]);
  const wanting = new Set(deployments.filter(wantsDatabase).map((deployment) => deployment?.id));
  return apps.map((app) => {
    const extended = (order: Deployment): Deployment =>
      wanting.has(order.id) ? { ...order, env: { ...order.env, ...variables.get(app.name) } } : order;
    return { ...app, deployment: extended(app.deployment), previous: app.previous && extended(app.previous) };
  });
}
