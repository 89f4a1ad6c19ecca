import { and, desc, eq, inArray, or, sql } from "drizzle-orm";
import {
  accessTo,
  hasRole,
  inWorkspaces,
  may,
  requireRole,
  requireUserId,
  requireWorkspace,
} from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { present, Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import type { LinkDatasetInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import { commitChange } from "../workspaces/changes.ts";
import { workspaces } from "../workspaces/tables.ts";
import { matching } from "./datasets.ts";
import { aboutLink } from "./events.ts";
import { loadDataset, noSuchDataset, requireDataset } from "./reach.ts";
import { type Dataset, type DatasetLink, datasetLinks, datasets } from "./tables.ts";

const noSuchLink = (): Refusal => new Refusal("NOT_FOUND", "There is no such dataset link in your workspaces.");

/** A link is seen from either of its ends. */
export async function findLink(ctx: Context, id: string): Promise<DatasetLink | null> {
  const link = await loadRow(ctx, datasetLinks, id);
  if (!link || accessTo(ctx, link.workspaceId)) return link;
  return accessTo(ctx, (await loadDataset(ctx, link.datasetId)).workspaceId) ? link : null;
}

/**
 * Slugs are unique only among one owner's datasets, so `workspaceSlug` is first taken for the owner, and then for
 * the workspace that the dataset is linked to.
 */
export async function findLinkBySlug(ctx: Context, workspaceSlug: string, slug: string): Promise<DatasetLink | null> {
  const ownsIt = eq(workspaces.slug, workspaceSlug);
  const hasLink = inWorkspaces(ctx, datasetLinks.workspaceId, workspaceSlug);
  const [found] = await ctx.db
    .select({ link: datasetLinks })
    .from(datasetLinks)
    .innerJoin(datasets, eq(datasets.id, datasetLinks.datasetId))
    .innerJoin(workspaces, eq(workspaces.id, datasets.workspaceId))
    .where(and(eq(datasets.slug, slug), inWorkspaces(ctx, datasetLinks.workspaceId), or(ownsIt, hasLink)))
    .orderBy(desc(ownsIt), desc(hasLink), datasetLinks.createdAt)
    .limit(1);
  return found?.link ?? null;
}

/** A workspace's own datasets and those linked to it, by name. */
export function listWorkspaceLinks(
  ctx: Context,
  workspaceId: string,
  search: string | null | undefined,
  request: PageRequest,
): Promise<Page<DatasetLink>> {
  const found = ctx.db.select({ id: datasets.id }).from(datasets).where(matching(search));
  const byName = sql`(select lower(${datasets.name}) from ${datasets} where ${datasets.id} = ${datasetLinks.datasetId})`;
  const where = search ? inArray(datasetLinks.datasetId, found) : undefined;
  const name = JSON.stringify(["workspace links", search]);
  return childPageOf(
    ctx,
    { name, table: datasetLinks, parent: "workspaceId", where, orderBy: [byName] },
    workspaceId,
    request,
  );
}

/** Only the owner's members learn which other workspaces a dataset is linked to. */
export function listDatasetLinks(ctx: Context, dataset: Dataset, request: PageRequest): Promise<Page<DatasetLink>> {
  const where = accessTo(ctx, dataset.workspaceId) ? undefined : inWorkspaces(ctx, datasetLinks.workspaceId);
  const name = where ? "own dataset links" : "all dataset links";
  const orderBy = [datasetLinks.createdAt];
  return childPageOf(ctx, { name, table: datasetLinks, parent: "datasetId", where, orderBy }, dataset.id, request);
}

export async function linkDataset(ctx: Context, input: LinkDatasetInput): Promise<DatasetLink> {
  const dataset = await requireDataset(ctx, input.datasetId);
  const target = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const row = { datasetId: dataset.id, workspaceId: target.id, createdById: requireUserId(ctx) };
  const [[link]] = await commitChange(ctx, {
    workspaceId: dataset.workspaceId,
    checks: [stillThere(ctx, datasets, dataset.id, noSuchDataset())],
    events: [{ type: "DATASET_LINKED", ...aboutLink(dataset.id, dataset.workspaceId, target.id) }],
    writes: [ctx.db.insert(datasetLinks).values(row).returning()],
    conflicts: { dataset_links_unique: new Refusal("ALREADY_LINKED", `"${target.slug}" already has this dataset.`) },
  });
  return present(link);
}

export function mayUnlink(ctx: Context, link: DatasetLink, owner: string): boolean {
  return link.workspaceId !== owner && [link.workspaceId, owner].some((id) => may(ctx, id, "EDITOR", "DATASETS_WRITE"));
}

export async function deleteLink(ctx: Context, id: string): Promise<void> {
  requireUserId(ctx);
  const link = await findLink(ctx, id);
  if (!link) throw noSuchLink();
  const { workspaceId: owner } = await loadDataset(ctx, link.datasetId);
  if (!hasRole(ctx, owner, "EDITOR")) requireRole(ctx, accessTo(ctx, link.workspaceId)?.id ?? owner, "EDITOR");
  if (link.workspaceId === owner) {
    throw new Refusal("PERMISSION_DENIED", "A dataset stays in its own workspace. To remove it, use deleteDataset.");
  }
  await commitChange(ctx, {
    workspaceId: owner,
    checks: [stillThere(ctx, datasetLinks, link.id, noSuchLink())],
    events: [{ type: "DATASET_UNLINKED", ...aboutLink(link.datasetId, owner, link.workspaceId) }],
    writes: [ctx.db.delete(datasetLinks).where(eq(datasetLinks.id, link.id))],
  });
}
