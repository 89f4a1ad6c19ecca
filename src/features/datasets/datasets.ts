import { and, eq, inArray, or, type SQL, sql } from "drizzle-orm";
import { inWorkspaces, requireUserId, requireWorkspace } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { contains } from "../../core/database.ts";
import { present } from "../../core/errors.ts";
import { type Page, type PageRequest, pageOf } from "../../core/paging.ts";
import type { CreateDatasetInput, UpdateDatasetInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import { discard, sweepDiscarded } from "../../core/storage.ts";
import { cleanDescription, cleanName, slugTaken, toSlug, withFreeSlug } from "../../core/text.ts";
import { differing } from "../../events/drafts.ts";
import { creditRun } from "../pipelines/credit.ts";
import { commitChange } from "../workspaces/changes.ts";
import { aboutDataset } from "./events.ts";
import { inlineFiles } from "./inline-files.ts";
import { noSuchDataset, requireDataset } from "./reach.ts";
import { datasetPrefix } from "./storage-keys.ts";
import { type Dataset, type DatasetLink, datasetLinks, datasets, datasetVersions } from "./tables.ts";

export function matching(search: string | null | undefined): SQL | undefined {
  return search ? or(contains(datasets.name, search.normalize("NFC")), contains(datasets.slug, search)) : undefined;
}

export function listDatasets(
  ctx: Context,
  search: string | null | undefined,
  request: PageRequest,
): Promise<Page<Dataset>> {
  const linked = ctx.db
    .select({ id: datasetLinks.datasetId })
    .from(datasetLinks)
    .where(inWorkspaces(ctx, datasetLinks.workspaceId));
  const where = and(inArray(datasets.id, linked), matching(search));
  return pageOf(ctx, { table: datasets, where, orderBy: [sql`lower(${datasets.name})`] }, request);
}

export function createDataset(
  ctx: Context,
  input: CreateDatasetInput,
): Promise<{ dataset: Dataset; link: DatasetLink }> {
  const { db } = ctx;
  const { id: workspaceId } = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const createdById = requireUserId(ctx);
  const name = cleanName(input.name);
  const description = cleanDescription(input.description);

  return withFreeSlug(toSlug(name, "dataset"), async (slug) => {
    const [datasetId, versionId] = [crypto.randomUUID(), crypto.randomUUID()];
    const { objects, writes } = inlineFiles(ctx, { workspaceId, datasetId, versionId }, input.files);
    const firstVersion = db.insert(datasetVersions).values({ id: versionId, datasetId, name: "v1", createdById });
    const [[dataset], [link]] = await commitChange(ctx, {
      workspaceId,
      objects,
      events: [{ type: "DATASET_CREATED", data: { datasetId, name } }],
      writes: [
        db.insert(datasets).values({ id: datasetId, workspaceId, slug, name, description, createdById }).returning(),
        db.insert(datasetLinks).values({ datasetId, workspaceId, createdById }).returning(),
        ...(objects.length > 0 ? [firstVersion, ...writes, ...creditRun(ctx, versionId)] : []),
      ],
      conflicts: { datasets_slug_unique: slugTaken() },
    });
    return { dataset: present(dataset), link: present(link) };
  });
}

export async function updateDataset(ctx: Context, input: UpdateDatasetInput): Promise<Dataset> {
  const { id, workspaceId } = await requireDataset(ctx, input.datasetId);
  const changes = {
    name: input.name == null ? undefined : cleanName(input.name),
    description: cleanDescription(input.description),
    updatedAt: sql`now()`,
  };
  const [[dataset]] = await commitChange(ctx, {
    workspaceId,
    checks: [stillThere(ctx, datasets, id, noSuchDataset())],
    events: [
      {
        type: "DATASET_UPDATED",
        ...aboutDataset(id, changes.name ? { name: changes.name } : {}),
        changedFields: differing(eq(datasets.id, id), {
          name: [datasets.name, changes.name],
          description: [datasets.description, changes.description],
        }),
      },
    ],
    writes: [ctx.db.update(datasets).set(changes).where(eq(datasets.id, id)).returning()],
  });
  return present(dataset);
}

export async function deleteDataset(ctx: Context, datasetId: string): Promise<void> {
  const { id, workspaceId } = await requireDataset(ctx, datasetId);
  await commitChange(ctx, {
    workspaceId,
    checks: [stillThere(ctx, datasets, id, noSuchDataset())],
    events: [{ type: "DATASET_DELETED", ...aboutDataset(id, {}) }],
    writes: [ctx.db.delete(datasets).where(eq(datasets.id, id)), discard(ctx, datasetPrefix(workspaceId, id))],
  });
  ctx.defer(sweepDiscarded(ctx));
}
