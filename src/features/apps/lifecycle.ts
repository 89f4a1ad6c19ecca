import type { App, AppDeployment, Removal } from "./tables.ts";

// The rules of one app's life, as pure functions from one standing to the next.

/** An app with the two deployments that can have a container. */
export interface Standing {
  app: App;
  current: AppDeployment | null;
  previous: AppDeployment | null;
}

/** An external app runs elsewhere, so it has no deployments. */
export const wantsContainer = ({ state, manifest }: App): boolean => state === "INSTALLED" && !manifest.external;

export type Source = Pick<AppDeployment, "manifest" | "stage" | "digest">;

export const isOver = ({ state }: AppDeployment): boolean => state === "stopped" || state === "failed";
export const ranWell = ({ startedAt, hasFailed }: AppDeployment): boolean => startedAt !== null && !hasFailed;
export const stopped = (deployment: AppDeployment): AppDeployment => ({
  ...deployment,
  state: "stopped",
  notice: null,
});

/** For each node that should have the app, the deployment that it should run. */
export function assignments({ app, current, previous }: Standing): Map<string, AppDeployment> {
  const assigned = new Map<string, AppDeployment>();
  if (!wantsContainer(app)) return assigned;
  if (previous?.nodeId && !isOver(previous)) assigned.set(previous.nodeId, previous);
  if (current?.nodeId) assigned.set(current.nodeId, current);
  return assigned;
}

/** Adds a deployment, which waits for the scheduler. What runs well goes on running until the new one does. */
export function deploy(standing: Standing, reason: AppDeployment["reason"], source: Source): Standing {
  const { app, current, previous } = standing;
  const next: AppDeployment = {
    id: crypto.randomUUID(),
    appId: app.id,
    number: (current?.number ?? 0) + 1,
    reason,
    manifest: source.manifest,
    stage: source.stage,
    digest: source.digest,
    nodeId: null,
    state: "pending",
    hasFailed: false,
    message: null,
    notice: null,
    restarts: 0,
    reporter: null,
    createdAt: new Date(),
    startedAt: null,
  };
  const lastGood = current && ranWell(current) ? { ...current, notice: null } : previous;
  return { app, current: next, previous: reason === "install" ? null : lastGood };
}

/** Gives the newest deployment the app's manifest, which differs in nothing that shapes a container. */
export function redescribed(standing: Standing): Standing {
  const { app, current } = standing;
  if (!current || !wantsContainer(app)) return standing;
  return { ...standing, current: { ...current, manifest: app.manifest } };
}

function withRemovals(standing: Standing, added: Removal[]): Standing {
  const removals = [...standing.app.removals];
  for (const removal of added) {
    const place = removals.findIndex(({ nodeId }) => nodeId === removal.nodeId);
    if (place < 0) removals.push(removal);
    // A new id, so that the answer to the milder order is not taken for an answer to this one.
    else if (removal.deleteVolumes) removals[place] = { ...removal, id: crypto.randomUUID() };
  }
  return { ...standing, app: { ...standing.app, removals } };
}

/** Orders a removal on each node that had the app before a change, and has not after it. */
export function vacate(before: Standing, after: Standing, deleteVolumes = false): Standing {
  const kept = assignments(after);
  const left = [...assignments(before)].filter(([nodeId]) => !kept.has(nodeId));
  const isOrdered = (nodeId: string): boolean => after.app.removals.some((each) => each.nodeId === nodeId);
  const orders = left.filter(([nodeId]) => deleteVolumes || !isOrdered(nodeId));
  return withRemovals(
    after,
    orders.map(([nodeId, { id }]) => ({ id, nodeId, deleteVolumes })),
  );
}

export function uninstall(standing: Standing, deleteVolumes: boolean): Standing {
  const { app, current, previous } = standing;
  const home = app.volumesNodeId;
  const uninstalled = vacate(
    standing,
    {
      app: {
        ...app,
        state: "UNINSTALLED",
        installedAt: null,
        granted: [],
        pendingUpdate: null,
        volumesNodeId: deleteVolumes ? null : home,
      },
      current: current && (current.nodeId ? { ...current, notice: null } : stopped(current)),
      previous,
    },
    deleteVolumes,
  );
  if (!deleteVolumes || !home || assignments(standing).has(home)) return uninstalled;
  return withRemovals(uninstalled, [{ id: crypto.randomUUID(), nodeId: home, deleteVolumes }]);
}

/** The node has no container of the app any more, or will never say. */
export function endRemoval(standing: Standing, nodeId: string): Standing {
  const { app, current, previous } = standing;
  const isAssigned = assignments(standing).has(nodeId);
  const settled = (deployment: AppDeployment | null) =>
    deployment?.nodeId === nodeId && !isAssigned ? stopped(deployment) : deployment;
  return {
    app: { ...app, removals: app.removals.filter((removal) => removal.nodeId !== nodeId) },
    current: settled(current),
    previous: settled(previous),
  };
}

export function messageOf({ message, notice }: AppDeployment): string | null {
  return [notice, message].filter(Boolean).join("\n") || null;
}

/** The deployment that answers requests: the newest once it has been healthy, and until then the one before. */
export function servingDeployment({ app, current, previous }: Standing): AppDeployment | null {
  if (!wantsContainer(app)) return null;
  if (current && ranWell(current)) return current;
  return previous && ranWell(previous) ? previous : null;
}

/** The routes and the interface in force, which follow the container rather than the catalog. */
export const servingManifest = (standing: Standing): App["manifest"] =>
  (servingDeployment(standing) ?? standing.app).manifest;
