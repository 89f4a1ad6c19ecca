import { and, eq, sql } from "drizzle-orm";
import { parentFolders } from "../../contracts/paths.ts";
import { sitePath } from "../../contracts/site-files.ts";
import { inWorkspaces, requireRow, requireWorkspace } from "../../core/access.ts";
import type { Role } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { type Page, type PageRequest, pageOf } from "../../core/paging.ts";
import type { CreateWebappInput, UpdateWebappInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import { cleanName } from "../../core/text.ts";
import { commitChange } from "../workspaces/changes.ts";
import { type Change, changeWebapp, insertWebapp, retryRaces } from "./publishing.ts";
import { cleanSettings } from "./settings.ts";
import { subdomainRefusal } from "./subdomains.ts";
import { type Webapp, webapps } from "./tables.ts";
import { type DraftFile, decodeInlineFiles, loadVersion, readManifest, sameFiles, storeVersion } from "./versions.ts";

export interface Saved {
  webapp: Webapp;
  skipped: string[];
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
  workspaceSlug: string | null | undefined,
  request: PageRequest,
): Promise<Page<Webapp>> {
  const where = inWorkspaces(ctx, webapps.workspaceId, workspaceSlug);
  return pageOf(ctx, { table: webapps, where, orderBy: [sql`lower(${webapps.name})`] }, request);
}

async function requireWebapp(ctx: Context, id: string, role: Role): Promise<Webapp> {
  return requireRow(ctx, await loadRow(ctx, webapps, id), role, noSuchWebapp());
}

export async function createWebapp(ctx: Context, input: CreateWebappInput): Promise<Saved> {
  const workspace = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const settings = { ...cleanSettings(input), name: cleanName(input.name) };
  const { files, skipped } = decodeInlineFiles(input.source.static ?? []);
  const version = await storeVersion(ctx, workspace.id, files, "Initial content");
  return { webapp: await insertWebapp(ctx, workspace, settings, version), skipped };
}

/** What to publish for an update: nothing, an earlier version, or a new one with the edits applied. */
async function edited(
  ctx: Context,
  webapp: Webapp,
  input: UpdateWebappInput,
  added: DraftFile[],
): Promise<Change["publish"]> {
  const removed = new Set(input.filesToDelete?.map(sitePath));
  const hasEdits = added.length + removed.size > 0;
  if (!hasEdits && input.publishedVersionId == null) return undefined;
  const base = await loadVersion(ctx, webapp, input.publishedVersionId);
  if (!hasEdits) return base.id;

  const manifest = await readManifest(ctx, webapp.workspaceId, base.shards);
  const isRemoved = (path: string): boolean =>
    removed.has(path) || parentFolders(path).some((folder) => removed.has(folder) || removed.has(`${folder}/`));
  const kept = manifest.filter(({ path }) => !isRemoved(path));
  const files = new Map<string, DraftFile>(kept.map((file) => [file.path, file]));
  for (const file of added) files.set(file.path, file);
  const version = await storeVersion(ctx, webapp.workspaceId, [...files.values()], "Update webapp content");
  return sameFiles(version, base) ? base.id : version;
}

export function updateWebapp(ctx: Context, input: UpdateWebappInput): Promise<Saved> {
  return retryRaces(["SAVE_FAILED"], async () => {
    const current = await requireWebapp(ctx, input.id, "EDITOR");
    const settings = cleanSettings(input);
    const subdomain = input.subdomain ?? undefined;
    const refusal = subdomain !== undefined && subdomainRefusal(subdomain, ctx.config.hosts);
    if (refusal) throw refusal;
    const { files, skipped } = decodeInlineFiles(input.files ?? []);
    const publish = await edited(ctx, current, input, files);
    return { webapp: await changeWebapp(ctx, current, { settings, subdomain, publish }), skipped };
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
