import { isDeepStrictEqual } from "node:util";
import { type AppManifest, needsOf, readAppManifest } from "../../contracts/app-manifest.ts";
import { includesPermission, type Permission } from "../../contracts/app-permissions.ts";
import { requireInstallationAdmin } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { requireAuthorityOver } from "./access/authority.ts";
import { asksOf, newAsks, withGrants } from "./access/permissions.ts";
import { adopt, requireApp, requireInstalled } from "./catalog.ts";
import { deployLatest } from "./installing.ts";
import { redescribed, type Standing } from "./lifecycle.ts";
import { refuseFields } from "./refusals.ts";
import { withManifest } from "./setting-values.ts";
import { catalogOf, readCatalog, save, untilCurrent } from "./store.ts";
import { claimBundle } from "./ui/publishing.ts";
import { broughtIn, judgeOffer, updateIdOf } from "./updates.ts";

function newApp(manifest: AppManifest): Standing {
  const app = { id: crypto.randomUUID(), name: manifest.name, manifest, state: "REGISTERED" as const };
  const unset = { currentId: null, previousId: null, volumesNodeId: null, installedAt: null, pendingUpdate: null };
  const empty = { settings: [], granted: [], removals: [], revision: 0, createdAt: new Date() };
  return { app: { ...app, ...unset, ...empty }, current: null, previous: null };
}

/** With a deployment's id, the manifest describes what runs already. Otherwise it is a new version to deploy. */
async function applied(
  ctx: Context,
  before: Standing,
  manifest: AppManifest,
  deploymentId?: string,
): Promise<Standing> {
  const { pendingUpdate: pending, state } = before.app;
  const pendingUpdate = deploymentId && !pending?.deploymentId ? pending : null;
  const after = { ...before, app: { ...(await withManifest(ctx.config, before.app, manifest)), pendingUpdate } };
  if (state !== "INSTALLED" || isDeepStrictEqual(before.app.manifest, manifest)) return after;
  return deploymentId ? redescribed(after) : deployLatest(after, "update");
}

/** For admins, and for the app itself. */
export async function registerApp(ctx: Context, given: unknown, deploymentId?: string): Promise<Standing> {
  const isByApp = ctx.caller.kind === "app";
  if (!isByApp) requireInstallationAdmin(ctx, "registers apps");
  const offered = readAppManifest(given);
  if (Array.isArray(offered)) throw refuseFields("The manifest was not registered.", offered);
  requireAuthorityOver(ctx, offered.name, "registers apps");
  return untilCurrent(async () => {
    const read = await readCatalog(ctx, [offered.name, ...needsOf(offered)]);
    const before = read.get(offered.name);
    if (!before) {
      await claimBundle(ctx, offered);
      return adopt(ctx, read, { after: newApp(offered), type: "APP_REGISTERED" });
    }
    const verdict = judgeOffer(before, { manifest: offered, deploymentId, isByApp });
    if (verdict.action === "none") return before;
    await claimBundle(ctx, offered);
    const { manifest } = verdict;
    if (verdict.action === "apply") {
      return adopt(ctx, read, { after: await applied(ctx, before, manifest, deploymentId), type: "APP_REGISTERED" });
    }
    const after = {
      ...before,
      app: { ...before.app, pendingUpdate: { id: crypto.randomUUID(), manifest, deploymentId } },
    };
    await save(ctx, { read }, [{ after, type: "APP_UPDATE_REQUESTED" }]);
    return after;
  });
}

export function approveUpdate(ctx: Context, name: string, updateId?: string | null): Promise<Standing> {
  return untilCurrent(async () => {
    const before = await requireApp(ctx, name);
    const { app, current } = before;
    if (!app.pendingUpdate) throw new Refusal("UPDATE_NOT_FOUND", `No update of "${name}" waits for approval.`);
    const { id, manifest, deploymentId } = app.pendingUpdate;
    const read = new Map(await readCatalog(ctx, needsOf(manifest))).set(name, before);
    if (updateId && updateId !== updateIdOf(id, broughtIn(read, manifest))) {
      throw new Refusal(
        "UPDATE_CHANGED",
        "Another update has taken the place of that one, or a dependency has changed. Look at what it asks for first.",
      );
    }
    const granted = withGrants(app.granted, newAsks(app.manifest, manifest));
    const approved = { ...before, app: { ...app, granted, pendingUpdate: null } };
    const after = await applied(ctx, approved, manifest, deploymentId === current?.id ? deploymentId : undefined);
    return adopt(ctx, read, { after, type: "APP_UPDATE_APPROVED" });
  });
}

export function rejectUpdate(ctx: Context, name: string): Promise<Standing> {
  return untilCurrent(async () => {
    const before = await requireApp(ctx, name);
    if (!before.app.pendingUpdate) return before;
    const after = { ...before, app: { ...before.app, pendingUpdate: null } };
    await save(ctx, { read: catalogOf([before]) }, [{ after, type: "APP_UPDATE_REJECTED" }]);
    return after;
  });
}

export function setPermissions(ctx: Context, name: string, chosen: Permission[]): Promise<Standing> {
  return untilCurrent(async () => {
    const before = await requireInstalled(ctx, name);
    const asks = asksOf(before.app.manifest);
    const unasked = chosen.find((permission) => !includesPermission(asks, permission));
    if (unasked) {
      const tuple = JSON.stringify(`${unasked.relation} ${unasked.object}`.slice(0, 300));
      throw new Refusal("INVALID_INPUT", `"${name}" does not ask for ${tuple}. Grant only what its manifest asks for.`);
    }
    const after = { ...before, app: { ...before.app, granted: withGrants(before.app.granted, asks, chosen) } };
    if (isDeepStrictEqual(before, after)) return before;
    await save(ctx, { read: catalogOf([before]) }, [{ after, type: "APP_PERMISSIONS_UPDATED" }]);
    return after;
  });
}
