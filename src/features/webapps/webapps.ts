import { and, eq, sql } from "drizzle-orm";
import { inWorkspaces, requireRow, requireWorkspace } from "../../core/access.ts";
import type { Role } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { type Page, type PageRequest, pageOf } from "../../core/paging.ts";
import type { CreateWebappInput, QueryWebappsArgs, UpdateWebappInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import { cleanName } from "../../core/text.ts";
import { commitChange } from "../workspaces/changes.ts";
import { amongFavorites } from "./favorites.ts";
import { withEdits } from "./file-changes.ts";
import { type Change, changeWebapp, insertWebapp } from "./publishing.ts";
import { requireUpToDate, retryRaces } from "./races.ts";
import { cleanMessage, cleanSettings } from "./settings.ts";
import { checkScopes, cleanSource, requireType } from "./sources.ts";
import { subdomainRefusal } from "./subdomains.ts";
import { type Webapp, webapps } from "./tables.ts";
import { decodeInlineFiles, loadSnapshot, loadVersion, type NewFile, readManifest, storeSnapshot } from "./versions.ts";

export interface Saved {
  webapp: Webapp;
  skipped: string[];
  warnings: string[];
}

export const noSuchWebapp = (): Refusal =>
  new Refusal("WEBAPP_NOT_FOUND", "There is no such webapp in your workspaces.");

export async function findWebapp(ctx: Context, workspaceSlug: string, slug: string): Promise<Webapp | null> {
  const [webapp] = await ctx.db
    .select()
    .from(webapps)
    .where(and(inWorkspaces(ctx, webapps.workspaceId, workspaceSlug), eq(webapps.slug, slug)));
  return webapp ?? null;
}

export function listWebapps(
  ctx: Context,
  { workspaceSlug, favorite }: Pick<QueryWebappsArgs, "workspaceSlug" | "favorite">,
  request: PageRequest,
): Promise<Page<Webapp>> {
  const where = and(inWorkspaces(ctx, webapps.workspaceId, workspaceSlug), favorite ? amongFavorites(ctx) : undefined);
  return pageOf(ctx, { table: webapps, where, orderBy: [sql`lower(${webapps.name})`] }, request);
}

export async function requireWebapp(ctx: Context, id: string, role: Role): Promise<Webapp> {
  return requireRow(ctx, await loadRow(ctx, webapps, id), role, noSuchWebapp());
}

export async function createWebapp(ctx: Context, input: CreateWebappInput): Promise<Saved> {
  const workspace = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const source = await cleanSource(ctx, workspace.id, input.source);
  const settings = { ...cleanSettings(input), ...source, name: cleanName(input.name) };
  checkScopes(settings, settings);
  const { files, skipped } = decodeInlineFiles(input.source.static ?? []);
  const owner = { workspaceId: workspace.id, isPublic: settings.isPublic ?? false };
  const stored = input.source.static ? await storeSnapshot(ctx, owner, files) : undefined;
  const publish = stored && { ...stored.snapshot, message: "Initial content" };
  return {
    webapp: await insertWebapp(ctx, workspace, { settings, publish }),
    skipped,
    warnings: stored?.warnings ?? [],
  };
}

/** What to publish for an update: nothing, an earlier version, or a new one with the edits applied. */
export async function edited(
  ctx: Context,
  webapp: Webapp,
  { filesToDelete, publishedVersionId, message, isPublic }: Omit<UpdateWebappInput, "id">,
  added: NewFile[],
): Promise<{ publish?: Change["publish"]; warnings: string[] }> {
  const hasEdits = added.length > 0 || Boolean(filesToDelete?.length);
  if (!hasEdits && publishedVersionId == null) return { warnings: [] };
  requireType(webapp, "STATIC");
  const earlier = publishedVersionId == null ? undefined : await loadVersion(ctx, webapp.id, publishedVersionId);
  if (!hasEdits) return { publish: earlier?.id, warnings: [] };

  const base = earlier ?? (await loadSnapshot(ctx, webapp.id, webapp.publishedVersionId));
  const manifest = await readManifest(ctx, webapp.workspaceId, base.shards);
  const { snapshot, warnings } = await storeSnapshot(
    ctx,
    { ...webapp, isPublic: isPublic ?? webapp.isPublic },
    withEdits(manifest, added, filesToDelete ?? []),
  );
  if (earlier?.shards.join() === snapshot.shards.join()) return { publish: earlier.id, warnings };
  return { publish: { ...snapshot, message: cleanMessage(message) ?? "Update webapp content" }, warnings };
}

export function updateWebapp(ctx: Context, input: UpdateWebappInput): Promise<Saved> {
  return retryRaces(["SAVE_FAILED"], async () => {
    const current = await requireWebapp(ctx, input.id, "EDITOR");
    const source = input.source && (await cleanSource(ctx, current.workspaceId, input.source));
    if (source) requireType(current, source.type);
    const settings = { ...cleanSettings(input), ...source };
    checkScopes(current, settings);
    const subdomain = input.subdomain ?? undefined;
    const refusal = subdomain !== undefined && subdomainRefusal(subdomain, ctx.config.hosts);
    if (refusal) throw refusal;
    await requireUpToDate(ctx, current, input.baseVersionId ?? undefined);
    const { files, skipped } = decodeInlineFiles(input.files ?? []);
    const { publish, warnings } = await edited(ctx, current, input, files);
    return { webapp: await changeWebapp(ctx, current, { settings, subdomain, publish }), skipped, warnings };
  });
}

export async function deleteWebapp(ctx: Context, id: string): Promise<void> {
  const { workspaceId, name } = await requireWebapp(ctx, id, "ADMIN");
  await commitChange(ctx, {
    workspaceId,
    checks: [stillThere(ctx, webapps, id, noSuchWebapp())],
    events: [{ type: "WEBAPP_DELETED", data: { webappId: id, name } }],
    writes: [ctx.db.delete(webapps).where(eq(webapps.id, id))],
  });
}
