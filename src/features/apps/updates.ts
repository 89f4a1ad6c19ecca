import { isDeepStrictEqual } from "node:util";
import { type AppManifest, needsOf } from "../../contracts/app-manifest.ts";
import { Refusal } from "../../core/errors.ts";
import { sha256 } from "../../core/tokens.ts";
import { asksOf, newAsks, newNeeds } from "./access/permissions.ts";
import { inDependencyOrder } from "./dependencies.ts";
import type { Standing } from "./lifecycle.ts";
import type { Catalog } from "./store.ts";
import type { App } from "./tables.ts";

/** A manifest, and where it comes from. */
export interface Offer {
  manifest: AppManifest;
  /** From a container: the deployment that it belongs to, and describes. */
  deploymentId?: string | undefined;
  isByApp: boolean;
}

export type Verdict = { action: "none" } | { action: "apply" | "hold"; manifest: AppManifest };

/** A container cannot know how it was started, so those parts stay as the catalog has them. */
function asDeployed(described: AppManifest, deployed: AppManifest): AppManifest {
  const { image, port, healthPath, resources, volumes, external, database } = deployed;
  // Through JSON, so that it compares equal to itself once it is stored.
  return JSON.parse(JSON.stringify({ ...described, image, port, healthPath, resources, volumes, external, database }));
}

/** What to do with a manifest for an app that is in the catalog. */
export function judgeOffer({ app, current }: Standing, offer: Offer): Verdict {
  const isInstalled = app.state === "INSTALLED";
  // A container that is on its way out reconnects too, and must not bring its old manifest back.
  const isCurrent = isInstalled && !app.manifest.external && offer.deploymentId === current?.id;
  if (offer.deploymentId && !isCurrent) return { action: "none" };

  const manifest = offer.deploymentId ? asDeployed(offer.manifest, app.manifest) : offer.manifest;
  const pending = app.pendingUpdate;
  // Offering the installed manifest again withdraws an update, unless a container merely restarts.
  const withdraws = pending !== null && !offer.deploymentId;
  if (isDeepStrictEqual(manifest, app.manifest) && !withdraws) return { action: "none" };
  if (!isInstalled) return { action: "apply", manifest };

  if (Boolean(manifest.external) !== Boolean(app.manifest.external)) {
    const way = app.manifest.external ? "outside a container" : "in a container";
    throw new Refusal(
      "HOSTING_CHANGED",
      `"${app.name}" is installed to run ${way}. Uninstall it first, or use another name.`,
    );
  }
  const asksMore =
    newAsks(app.manifest, manifest).length > 0 || (offer.isByApp && newNeeds(app.manifest, manifest).length > 0);
  if (!asksMore) return { action: "apply", manifest };
  const isSettled =
    pending && (isDeepStrictEqual(pending.manifest, manifest) || (offer.deploymentId && !pending.deploymentId));
  return isSettled ? { action: "none" } : { action: "hold", manifest };
}

/** The apps that an update to this manifest would install, however indirectly it needs them. */
export function broughtIn(catalog: Catalog, manifest: AppManifest): App[] {
  const needed = inDependencyOrder(catalog, needsOf(manifest)).order.map(({ app }) => app);
  return needed.filter(({ state }) => state !== "INSTALLED");
}

/** An app that is not installed may ask for more at any time, so the id that an admin approves covers that too. */
export function updateIdOf(offerId: string, brought: App[]): string {
  if (brought.length === 0) return offerId;
  return sha256(JSON.stringify([offerId, brought.map(({ name, manifest }) => [name, asksOf(manifest)])]));
}
