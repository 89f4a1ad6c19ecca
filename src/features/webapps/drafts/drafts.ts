import { desc, eq, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import type { SiteFile } from "../../../contracts/manifest.ts";
import { requireRow, requireUserId } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { commit } from "../../../core/database.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { loadRow } from "../../../core/loaders.ts";
import { allChildrenOf } from "../../../core/paging.ts";
import type { PublishWebappDraftInput, SaveWebappDraftInput } from "../../../core/resolver-types.generated.ts";
import { stillThere } from "../../../core/rows.ts";
import { commitChange } from "../../workspaces/changes.ts";
import { uploadedFiles } from "../deploys.ts";
import { withChanges, withEdits } from "../file-changes.ts";
import { compare } from "../history.ts";
import { changeWebapp } from "../publishing.ts";
import { requireUpToDate, retryRaces } from "../races.ts";
import { cleanMessage } from "../settings.ts";
import { requireType } from "../sources.ts";
import { type Webapp, type WebappDraft, webappDrafts, webapps } from "../tables.ts";
import { decodeInlineFiles, loadSnapshot, loadVersion, readManifest, selectFiles, storeSnapshot } from "../versions.ts";
import { requireWebapp, type Saved } from "../webapps.ts";
import { isRevision, savedMeanwhile, startingDraft, stillRevision } from "./rows.ts";

const noSuchDraft = (): Refusal =>
  new Refusal("DRAFT_NOT_FOUND", "There is no such draft. It may have been published or discarded.");

export async function findDraft(ctx: Context, webappId: string, id: string): Promise<WebappDraft | null> {
  const draft = await loadRow(ctx, webappDrafts, id);
  return draft?.webappId === webappId ? draft : null;
}

export function listDrafts(ctx: Context, webappId: string): Promise<WebappDraft[]> {
  const orderBy = [desc(webappDrafts.createdAt)];
  return allChildrenOf(
    ctx,
    { name: "drafts", table: webappDrafts, parent: "webappId", orderBy },
    webappId,
    LIMITS.webappDrafts,
  );
}

async function requireDraft(
  ctx: Context,
  id: string,
  revision?: number | null,
): Promise<{ draft: WebappDraft; webapp: Webapp }> {
  const draft = await loadRow(ctx, webappDrafts, id);
  const webapp = requireRow(ctx, await loadRow(ctx, webapps, draft?.webappId), "EDITOR", noSuchDraft());
  if (revision != null && revision !== draft?.revision) throw savedMeanwhile();
  return { draft: present(draft), webapp };
}

/** The files that a save starts from, and the version that they count as changes to. */
async function startingPoint(
  ctx: Context,
  webapp: Webapp,
  draft: WebappDraft | undefined,
  input: SaveWebappDraftInput,
): Promise<{ files: SiteFile[]; baseVersionId: string | null }> {
  const { id, workspaceId, publishedVersionId } = webapp;
  const named = input.baseVersionId == null || draft ? undefined : await loadVersion(ctx, id, input.baseVersionId);
  const ownBase = draft ? draft.baseVersionId : (named?.id ?? publishedVersionId);
  const baseVersionId = input.rebase ? publishedVersionId : ownBase;
  if (draft && baseVersionId === ownBase)
    return { files: await readManifest(ctx, workspaceId, draft.shards), baseVersionId };

  const files = await readManifest(ctx, workspaceId, (await loadSnapshot(ctx, id, baseVersionId)).shards);
  const changes = draft ? await compare(ctx, workspaceId, await loadSnapshot(ctx, id, ownBase), draft) : [];
  return { files: withChanges(files, changes), baseVersionId };
}

export async function saveDraft(
  ctx: Context,
  input: SaveWebappDraftInput,
): Promise<Omit<Saved, "webapp"> & { draft: WebappDraft }> {
  const webapp = await requireWebapp(ctx, input.webappId, "EDITOR");
  requireType(webapp, "STATIC");
  const before = input.draftId == null ? undefined : (await requireDraft(ctx, input.draftId, input.revision)).draft;
  if (before && before.webappId !== webapp.id) throw noSuchDraft();
  const message = cleanMessage(input.message) ?? before?.message ?? "Draft";
  const inline = decodeInlineFiles(input.files ?? []);
  const uploaded = await uploadedFiles(ctx, webapp.workspaceId, input.uploadedFiles ?? []);
  const { files: added } = selectFiles([...inline.files, ...uploaded.files]);
  const { files, baseVersionId } = await startingPoint(ctx, webapp, before, input);
  const { snapshot, warnings } = await storeSnapshot(ctx, webapp, withEdits(files, added, input.filesToDelete ?? []));
  const saved = { skipped: [...inline.skipped, ...uploaded.skipped], warnings };
  const row = { ...snapshot, message, baseVersionId };

  if (!before) {
    const id = crypto.randomUUID();
    await changeWebapp(ctx, webapp, { along: (owner) => startingDraft(ctx, owner, { ...row, id }) });
    return { ...saved, draft: present(await findDraft(ctx, webapp.id, id)) };
  }
  // An editor saves after every pause in typing, so only a draft's start and end are events.
  const next = { ...row, revision: before.revision + 1, authorId: requireUserId(ctx), createdAt: sql`now()` };
  const [[draft]] = await commit(ctx, [ctx.db.update(webappDrafts).set(next).where(isRevision(before)).returning()]);
  if (!draft) throw savedMeanwhile();
  return { ...saved, draft };
}

export function publishDraft(ctx: Context, input: PublishWebappDraftInput): Promise<Webapp> {
  return retryRaces(["SAVE_FAILED"], async () => {
    const { draft, webapp } = await requireDraft(ctx, input.draftId, input.revision);
    const fix = "Carry the draft's changes over to it, or force the draft through in its place.";
    if (!input.force) await requireUpToDate(ctx, webapp, draft.baseVersionId, fix);
    const writes = [ctx.db.delete(webappDrafts).where(eq(webappDrafts.id, draft.id))];
    return changeWebapp(ctx, webapp, {
      publish: { ...draft, message: cleanMessage(input.message) ?? draft.message },
      along: () => ({ checks: [stillRevision(ctx, draft)], events: [], writes }),
    });
  });
}

export async function deleteDraft(ctx: Context, id: string): Promise<void> {
  const { draft, webapp } = await requireDraft(ctx, id);
  await commitChange(ctx, {
    workspaceId: webapp.workspaceId,
    checks: [stillThere(ctx, webappDrafts, draft.id, noSuchDraft())],
    events: [{ type: "WEBAPP_DRAFT_DELETED", data: { webappId: webapp.id, name: webapp.name, draftId: draft.id } }],
    writes: [ctx.db.delete(webappDrafts).where(eq(webappDrafts.id, draft.id))],
  });
}
