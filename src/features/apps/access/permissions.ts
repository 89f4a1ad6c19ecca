import { type AppManifest, needsOf } from "../../../contracts/app-manifest.ts";
import { includesPermission, type Permission, upstreamPermission } from "../../../contracts/app-permissions.ts";
import type { App } from "../tables.ts";

// What an app asks for and what it holds, as pure functions.

export type Ask = Permission & { description?: string | undefined };

/** All that an admin must grant for this manifest to work in full. */
export function asksOf({ permissions = [], api }: AppManifest): Ask[] {
  const asks = [...permissions, ...(api?.upstream ? [upstreamPermission(api.upstream)] : [])];
  return asks.filter((ask, place) => !includesPermission(asks.slice(0, place), ask));
}

/** `granted` outlasts a manifest that asks for less, so that a rollback finds its permissions again. */
export function heldBy({ state, manifest, granted }: Pick<App, "state" | "manifest" | "granted">): Permission[] {
  const asks = state === "INSTALLED" ? asksOf(manifest) : [];
  return granted.filter((permission) => includesPermission(asks, permission));
}

export function newAsks(installed: AppManifest, update: AppManifest): Ask[] {
  const before = asksOf(installed);
  return asksOf(update).filter((ask) => !includesPermission(before, ask));
}

/** An update installs these, so an app cannot bring them in by itself. */
export function newNeeds(installed: AppManifest, update: AppManifest): string[] {
  return needsOf(update).filter((name) => !needsOf(installed).includes(name));
}

/** @param chosen Limits the grant, so that an admin grants only what they saw. */
export function withGrants(granted: Permission[], asks: Ask[], chosen?: readonly Permission[] | null): Permission[] {
  const given = asks.filter((ask) => !chosen || includesPermission(chosen, ask));
  const others = granted.filter((permission) => !includesPermission(asks, permission));
  return [...others, ...given.map(({ relation, object }) => ({ relation, object }))];
}
