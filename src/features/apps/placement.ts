import { needsOf } from "../../contracts/app-manifest.ts";
import type { Fleet } from "../nodes/fleet.ts";
import type { Node } from "../nodes/tables.ts";
import {
  assignments,
  deploy,
  endRemoval,
  isOver,
  type Standing,
  stopped,
  vacate,
  wantsContainer,
} from "./lifecycle.ts";
import { lackingKeys } from "./setting-values.ts";
import type { AppDeployment } from "./tables.ts";

type Catalog = ReadonlyMap<string, Standing>;
type Verdict = Node | { waitsFor: string };

/** The deployment that stands for the app: the newest, or the one that serves since that failed. */
function serving({ current, previous }: Standing): AppDeployment | null {
  const deployment = current?.state === "failed" ? previous : current;
  return deployment && !isOver(deployment) ? deployment : null;
}

function troubleOf({ status, isDraining }: Node): string | undefined {
  if (status === "REVOKED") return "revoked";
  if (status !== "ONLINE") return "lost";
  return isDraining ? "draining" : undefined;
}

function choose(standing: Standing, { manifest, reason }: AppDeployment, catalog: Catalog, fleet: Fleet): Verdict {
  const { app } = standing;
  const [lacking] = reason === "move" ? [] : lackingKeys(app);
  if (lacking) return { waitsFor: `The setting "${lacking}" needs a value. Give it one with updateSettings.` };

  const neighbours: string[] = [];
  for (const name of needsOf(manifest)) {
    const needed = catalog.get(name);
    if (needed?.app.manifest.external) continue;
    const { state, nodeId } = (needed && serving(needed)) ?? {};
    if (state !== "running" || !nodeId || fleet.node(nodeId)?.status !== "ONLINE") {
      const hasFailed = needed?.current?.state === "failed";
      return {
        waitsFor: `It needs "${name}", which ${hasFailed ? "has failed. Redeploy that app" : "is not running yet"}.`,
      };
    }
    neighbours.push(nodeId);
  }

  const held = assignments(standing);
  const { memoryMb } = manifest.resources;
  function placeOn(nodeId: string): Verdict {
    // It takes over the room of the deployment that it replaces.
    const usual = fleet.node(nodeId)?.agent?.appMemoryMb ?? 0;
    const replaced = held.get(nodeId);
    const freed = replaced ? (replaced.manifest.resources.memoryMb ?? usual) : 0;
    return fleet.place({ kind: "app", memoryMb: Math.max(0, (memoryMb ?? usual) - freed), onlyOn: nodeId });
  }
  if (manifest.volumes.length > 0 && app.volumesNodeId) return placeOn(app.volumesNodeId);
  // An update stays where it is, since the apps that depend on it reach it only there.
  for (const nodeId of [...held.keys(), ...neighbours]) {
    const verdict = placeOn(nodeId);
    if (!("waitsFor" in verdict)) return verdict;
  }
  return fleet.place({ kind: "app", memoryMb });
}

export function withNotice(standing: Standing, notice: string | null): Standing {
  const { current } = standing;
  return !current || current.notice === notice ? standing : { ...standing, current: { ...current, notice } };
}

function placed(standing: Standing, catalog: Catalog, fleet: Fleet): Standing {
  const { app, current } = standing;
  if (!current) return standing;
  const verdict = choose(standing, current, catalog, fleet);
  if ("waitsFor" in verdict) return withNotice(standing, verdict.waitsFor);
  return {
    ...standing,
    app: current.manifest.volumes.length > 0 ? { ...app, volumesNodeId: verdict.id } : app,
    current: { ...current, nodeId: verdict.id, notice: null },
  };
}

/** With nowhere to go, an app stays on a lost or draining node, which may well go on running it. */
function moved(standing: Standing, catalog: Catalog, fleet: Fleet): Standing {
  const deployment = serving(standing);
  const node = deployment?.nodeId ? fleet.node(deployment.nodeId) : undefined;
  const trouble = node && troubleOf(node);
  if (!deployment || !node || !trouble) return withNotice(standing, null);

  const situation = `The node "${node.name}" is ${trouble}`;
  if (deployment.manifest.volumes.length > 0) {
    const wayOut = "To start afresh on another node, uninstall it with deleteVolumes, and install it.";
    return withNotice(standing, `${situation}, and the app stays because its volumes are there. ${wayOut}`);
  }
  // An image id, unlike a repository's digest, means nothing to another host.
  const digest = deployment.digest?.includes("@") ? deployment.digest : null;
  const next = placed(deploy(standing, "move", { ...deployment, digest }), catalog, fleet);
  if (next.current?.nodeId || node.status === "REVOKED") return next;
  return withNotice(standing, `${situation}, and the app cannot move. ${next.current?.notice}`);
}

/** Nothing will ever be heard from a revoked node. */
function withoutRevoked(before: Standing, after: Standing, fleet: Fleet): Standing {
  const isRevoked = (nodeId: string | null): boolean => nodeId !== null && fleet.node(nodeId)?.status === "REVOKED";
  const { previous } = after;
  const isCutOff = previous && !isOver(previous) && isRevoked(previous.nodeId);
  const standing = vacate(before, isCutOff ? { ...after, previous: stopped(previous) } : after);
  const nodeIds = standing.app.removals.map(({ nodeId }) => nodeId);
  return nodeIds.filter(isRevoked).reduce(endRemoval, standing);
}

/** What a round of the scheduler makes of one app. It reserves room in the fleet, and does no I/O. */
export function tended(standing: Standing, catalog: Catalog, fleet: Fleet): Standing {
  if (!wantsContainer(standing.app)) return withoutRevoked(standing, standing, fleet);
  const tend = standing.current?.nodeId ? moved : placed;
  return withoutRevoked(standing, tend(standing, catalog, fleet), fleet);
}
