import { and, eq, isNotNull, sql } from "drizzle-orm";
import type { AppManifest } from "../../../contracts/app-manifest.ts";
import { assetPath, type LoaderPlan, type Session, type SettingValues } from "../../../contracts/app-ui.ts";
import { appSiteName } from "../../../contracts/hosts.ts";
import type { SiteFile } from "../../../contracts/manifest.ts";
import { mediaType } from "../../../contracts/routing/media-types.ts";
import { sitePath } from "../../../contracts/site-files.ts";
import { reachableIds, requireSignedIn } from "../../../core/access.ts";
import type { Role } from "../../../core/caller.ts";
import type { Context } from "../../../core/context.ts";
import { isAnyOf } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import { users } from "../../identity/tables.ts";
import { roleIn } from "../../workspaces/reach.ts";
import { workspaces } from "../../workspaces/tables.ts";
import { workspaceGrants } from "../access/tables.ts";
import { servingManifest } from "../lifecycle.ts";
import { readStandings } from "../store.ts";
import { apps } from "../tables.ts";
import { findAsset } from "./blobs.ts";
import { browserSettings, planOf } from "./plan.ts";
import { appBundles } from "./tables.ts";

/** An app's interface, for one person who may open it. */
export interface OpenUi extends Omit<LoaderPlan, "styles"> {
  manifest: AppManifest;
  isInstalled: boolean;
  origin: string;
  /** `entry`, as a whole URL. */
  remoteEntry: string | null;
  settings: SettingValues;
  workspaces: Session["workspaces"];
}

export type Asset = SiteFile & { appName: string; name: string; mimeType: string; url: string };

/** A person's roles are read afresh: a hub knows none of them, and tells people apart only by `userId`. */
function openWorkspaces(ctx: Context, name?: string) {
  const { kind, userId } = requireSignedIn(ctx);
  if (kind !== "session" && kind !== "token") {
    throw new Refusal("PERMISSION_DENIED", "Only a person, or the holder of a workspace token, opens apps.");
  }
  const role = roleIn(workspaces.id);
  return ctx.db
    .select({ appName: apps.name, slug: workspaces.slug, name: workspaces.name, role: sql<Role>`${role}` })
    .from(apps)
    .innerJoin(workspaceGrants, eq(workspaceGrants.object, sql`'app:' || ${apps.name}`))
    .innerJoin(workspaces, eq(workspaces.id, workspaceGrants.workspaceId))
    .innerJoin(users, eq(users.id, userId))
    .where(
      and(
        isNotNull(role),
        name === undefined ? undefined : eq(apps.name, name),
        kind === "token" ? isAnyOf(workspaces.id, reachableIds(ctx)) : undefined,
      ),
    )
    .orderBy(workspaces.slug);
}

/** The interfaces that are open to one of the caller's workspaces, installed or not, by title. */
export async function grantedUis(ctx: Context, name?: string): Promise<OpenUi[]> {
  const open = Map.groupBy(await openWorkspaces(ctx, name), ({ appName }) => appName);
  const standings = open.size > 0 ? await readStandings(ctx, isAnyOf(apps.name, [...open.keys()])) : [];
  const uis = standings.flatMap((standing): OpenUi[] => {
    const { app } = standing;
    const manifest = servingManifest(standing);
    const plan = planOf(manifest);
    if (!plan) return [];
    const origin = ctx.config.hosts.webappOrigin(appSiteName(app.id));
    const remoteEntry = plan.entry && new URL(plan.entry, origin).href;
    const shown = { settings: browserSettings(app), workspaces: open.get(app.name) ?? [] };
    return [{ ...plan, ...shown, manifest, isInstalled: app.state === "INSTALLED", origin, remoteEntry }];
  });
  return uis.sort((a, b) => a.title.localeCompare(b.title, "en"));
}

export async function listUis(ctx: Context, name?: string): Promise<OpenUi[]> {
  return (await grantedUis(ctx, name)).filter(({ isInstalled }) => isInstalled);
}

export const findUi = async (ctx: Context, name: string): Promise<OpenUi | null> =>
  (await listUis(ctx, name))[0] ?? null;

/** The same for an app that is closed to the caller as for one that does not exist. */
export const noSuchUi = (): Refusal =>
  new Refusal("APP_NOT_FOUND", "No app of this name has an interface that is open to you. Ask an installation admin.");

export async function bundleOf({ db }: Context, { name, manifest }: OpenUi) {
  const { appName, id, shards, styles } = appBundles;
  const isServing = and(eq(appName, name), eq(id, manifest.ui?.bundle ?? ""));
  return (await db.select({ shards, styles }).from(appBundles).where(isServing))[0];
}

export async function readAsset(ctx: Context, appName: string, assetName: string): Promise<Asset | null> {
  // Three queries and a shard.
  await ctx.budget.spendReads(4);
  const ui = await findUi(ctx, appName);
  const bundle = ui && (await bundleOf(ctx, ui));
  const file = bundle && (await findAsset(ctx, appName, bundle.shards, sitePath(assetName)));
  if (!ui || !file) return null;
  return { ...file, appName, name: file.path, mimeType: mediaType(file.path), url: ui.origin + assetPath(file.path) };
}
