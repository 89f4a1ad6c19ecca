import { and } from "drizzle-orm";
import { accessTo, inWorkspaces, requireRole, requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { batched, loadRow } from "../../core/loaders.ts";
import type { VersionAddress } from "./storage-keys.ts";
import {
  type Dataset,
  type DatasetFile,
  type DatasetVersion,
  datasetFiles,
  datasetLinks,
  datasets,
  datasetVersions,
} from "./tables.ts";

// A dataset is read from any workspace that it is linked to, and changed only from its own.

export const noSuchDataset = (): Refusal =>
  new Refusal("DATASET_NOT_FOUND", "There is no such dataset in your workspaces. Check the id.");
export const noSuchVersion = (): Refusal =>
  new Refusal("VERSION_NOT_FOUND", "There is no such dataset version in your workspaces. Check the id.");

async function isLinkedIn(ctx: Context, datasetId: string): Promise<boolean> {
  const isLinked = await batched(ctx, "datasets linked in", datasetId, async (ids) => {
    const links = await ctx.db
      .select({ datasetId: datasetLinks.datasetId })
      .from(datasetLinks)
      .where(and(isAnyOf(datasetLinks.datasetId, ids), inWorkspaces(ctx, datasetLinks.workspaceId)));
    return new Map(links.map((link) => [link.datasetId, true]));
  });
  return isLinked ?? false;
}

/** The dataset of a version or link that the caller has already reached. */
export async function loadDataset(ctx: Context, id: string): Promise<Dataset> {
  return present(await loadRow(ctx, datasets, id));
}

export async function findDataset(ctx: Context, id: string): Promise<Dataset | null> {
  const dataset = await loadRow(ctx, datasets, id);
  return dataset && (accessTo(ctx, dataset.workspaceId) || (await isLinkedIn(ctx, dataset.id))) ? dataset : null;
}

export async function findVersion(ctx: Context, id: string): Promise<DatasetVersion | null> {
  const version = await loadRow(ctx, datasetVersions, id);
  return version && (await findDataset(ctx, version.datasetId)) ? version : null;
}

export async function findFile(ctx: Context, id: string): Promise<DatasetFile | null> {
  const file = await loadRow(ctx, datasetFiles, id);
  return file?.isListed && (await findVersion(ctx, file.versionId)) ? file : null;
}

/** The dataset, if the caller may change it. */
export async function requireDataset(ctx: Context, id: string, missing = noSuchDataset()): Promise<Dataset> {
  requireUserId(ctx);
  const dataset = await findDataset(ctx, id);
  if (!dataset) throw missing;
  requireRole(ctx, dataset.workspaceId, "EDITOR");
  return dataset;
}

/** The version's address, if the caller may change it. */
export async function requireVersion(ctx: Context, id: string): Promise<VersionAddress> {
  requireUserId(ctx);
  const version = await loadRow(ctx, datasetVersions, id);
  if (!version) throw noSuchVersion();
  const { workspaceId } = await requireDataset(ctx, version.datasetId, noSuchVersion());
  return { workspaceId, datasetId: version.datasetId, versionId: version.id };
}
