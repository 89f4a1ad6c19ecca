import { and, desc, eq, exists, inArray, not, sql } from "drizzle-orm";
import { requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import type { CreateDatasetVersionInput, UpdateDatasetVersionInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import type { Services } from "../../core/services.ts";
import { discard, discardWhere, sweepDiscarded } from "../../core/storage.ts";
import { cleanDescription, cleanName } from "../../core/text.ts";
import { differing } from "../../events/drafts.ts";
import { creditRun } from "../pipelines/credit.ts";
import { commitChange } from "../workspaces/changes.ts";
import { aboutDataset } from "./events.ts";
import { inlineFiles } from "./inline-files.ts";
import { noSuchDataset, noSuchVersion, requireDataset, requireVersion } from "./reach.ts";
import { versionPrefix } from "./storage-keys.ts";
import { type DatasetVersion, datasetFiles, datasets, datasetVersions } from "./tables.ts";

const duplicateName = (name: string): Refusal =>
  new Refusal("DUPLICATE_NAME", `This dataset has a version named "${name}". Choose another name.`);

/** Newest first. */
export function listVersions(ctx: Context, datasetId: string, request: PageRequest): Promise<Page<DatasetVersion>> {
  const orderBy = [desc(datasetVersions.position)];
  return childPageOf(
    ctx,
    { name: "dataset versions", table: datasetVersions, parent: "datasetId", orderBy },
    datasetId,
    request,
  );
}

export async function latestVersion(ctx: Context, datasetId: string): Promise<DatasetVersion | null> {
  return (await listVersions(ctx, datasetId, { page: 1, perPage: 1, counted: false })).items[0] ?? null;
}

export function touchDataset({ db }: Services, id: string): Statement {
  return db.update(datasets).set({ updatedAt: sql`now()` }).where(eq(datasets.id, id));
}

/** A new version locks the others, so their uploads that were never listed now never can be. */
function dropUnlistedFiles(ctx: Context, datasetId: string): Statement[] {
  const versions = ctx.db
    .select({ id: datasetVersions.id })
    .from(datasetVersions)
    .where(eq(datasetVersions.datasetId, datasetId));
  const unlisted = and(inArray(datasetFiles.versionId, versions), not(datasetFiles.isListed));
  return [discardWhere(ctx, datasetFiles.storageKey, unlisted), ctx.db.delete(datasetFiles).where(unlisted)];
}

export async function createVersion(ctx: Context, input: CreateDatasetVersionInput): Promise<DatasetVersion> {
  const { db } = ctx;
  const { id: datasetId, workspaceId } = await requireDataset(ctx, input.datasetId);
  const id = crypto.randomUUID();
  const name = cleanName(input.name);
  const changelog = cleanDescription(input.changelog, "The changelog");
  const { objects, writes } = inlineFiles(ctx, { workspaceId, datasetId, versionId: id }, input.files);
  const namesake = and(eq(datasetVersions.datasetId, datasetId), eq(datasetVersions.name, name));
  const [[version]] = await commitChange(ctx, {
    workspaceId,
    checks: [
      stillThere(ctx, datasets, datasetId, noSuchDataset()),
      refuseIf(ctx, exists(db.select().from(datasetVersions).where(namesake)), duplicateName(name)),
    ],
    objects,
    events: [{ type: "DATASET_VERSION_CREATED", ...aboutDataset(datasetId, { versionId: id }) }],
    writes: [
      db
        .insert(datasetVersions)
        .values({ id, datasetId, name, changelog, createdById: requireUserId(ctx), createdAt: sql`clock_timestamp()` })
        .returning(),
      ...writes,
      ...creditRun(ctx, id),
      ...dropUnlistedFiles(ctx, datasetId),
      touchDataset(ctx, datasetId),
    ],
  });
  ctx.defer(sweepDiscarded(ctx));
  return present(version);
}

export async function updateVersion(ctx: Context, input: UpdateDatasetVersionInput): Promise<DatasetVersion> {
  const { workspaceId, datasetId, versionId } = await requireVersion(ctx, input.versionId);
  const name = input.name == null ? undefined : cleanName(input.name);
  // Drizzle refuses an update that sets nothing.
  const changes = { name: name ?? datasetVersions.name, changelog: cleanDescription(input.changelog, "The changelog") };
  const [[version]] = await commitChange(ctx, {
    workspaceId,
    checks: [stillThere(ctx, datasetVersions, versionId, noSuchVersion())],
    events: [
      {
        type: "DATASET_VERSION_UPDATED",
        ...aboutDataset(datasetId, { versionId }),
        changedFields: differing(eq(datasetVersions.id, versionId), {
          name: [datasetVersions.name, name],
          changelog: [datasetVersions.changelog, changes.changelog],
        }),
      },
    ],
    writes: [
      ctx.db.update(datasetVersions).set(changes).where(eq(datasetVersions.id, versionId)).returning(),
      touchDataset(ctx, datasetId),
    ],
    conflicts: { dataset_versions_name_unique: duplicateName(name ?? "") },
  });
  return present(version);
}

export async function deleteVersion(ctx: Context, id: string): Promise<void> {
  const address = await requireVersion(ctx, id);
  await commitChange(ctx, {
    workspaceId: address.workspaceId,
    checks: [stillThere(ctx, datasetVersions, id, noSuchVersion())],
    events: [{ type: "DATASET_VERSION_DELETED", ...aboutDataset(address.datasetId, { versionId: address.versionId }) }],
    writes: [
      ctx.db.delete(datasetVersions).where(eq(datasetVersions.id, id)),
      discard(ctx, versionPrefix(address)),
      touchDataset(ctx, address.datasetId),
    ],
  });
  ctx.defer(sweepDiscarded(ctx));
}
