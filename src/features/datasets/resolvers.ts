import { baseName } from "../../contracts/paths.ts";
import { accessTo, may } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { present } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { outcome } from "../../core/outcome.ts";
import { pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import type { User } from "../identity/tables.ts";
import { findUser } from "../identity/users.ts";
import { loadWorkspace } from "../workspaces/workspaces.ts";
import { createDataset, deleteDataset, listDatasets, updateDataset } from "./datasets.ts";
import {
  deleteLink,
  findLink,
  findLinkBySlug,
  linkDataset,
  listDatasetLinks,
  listWorkspaceLinks,
  mayUnlink,
} from "./links.ts";
import { findDataset, findFile, findVersion, loadDataset } from "./reach.ts";
import { type Dataset, datasetVersions } from "./tables.ts";
import { createFile, downloadUrl, generateUploadUrl, prepareFileDownload } from "./transfers.ts";
import { findFileByName, listFiles } from "./version-files.ts";
import { createVersion, deleteVersion, latestVersion, listVersions, updateVersion } from "./versions.ts";

const PER_PAGE = 15;

const mayChange = (ctx: Context, { workspaceId }: Dataset): boolean =>
  may(ctx, workspaceId, "EDITOR", "DATASETS_WRITE");

/** A link opens the dataset, and not who the members of its workspace are. */
async function author(ctx: Context, { workspaceId }: Dataset, userId: string): Promise<User | null> {
  return accessTo(ctx, workspaceId) ? findUser(ctx, userId) : null;
}

export const resolvers: Resolvers = {
  Query: {
    dataset: (_, { id }, ctx) => findDataset(ctx, id),
    datasets: (_, args, ctx, info) => listDatasets(ctx, args.query, pageRequest(args, info, PER_PAGE)),
    datasetVersion: (_, { id }, ctx) => findVersion(ctx, id),
    datasetVersionFile: (_, { id }, ctx) => findFile(ctx, id),
    datasetLink: (_, { id }, ctx) => findLink(ctx, id),
    datasetLinkBySlug: (_, { workspaceSlug, datasetSlug }, ctx) => findLinkBySlug(ctx, workspaceSlug, datasetSlug),
  },
  Mutation: {
    createDataset: (_, { input }, ctx, info) => outcome(info, () => createDataset(ctx, input)),
    updateDataset: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ dataset: await updateDataset(ctx, input) })),
    deleteDataset: (_, { input }, ctx, info) => outcome(info, () => deleteDataset(ctx, input.id)),
    createDatasetVersion: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ version: await createVersion(ctx, input) })),
    updateDatasetVersion: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ version: await updateVersion(ctx, input) })),
    deleteDatasetVersion: (_, { input }, ctx, info) => outcome(info, () => deleteVersion(ctx, input.versionId)),
    createDatasetVersionFile: async (_, { input }, ctx, info) => ({
      uploadUrl: "",
      ...(await outcome(info, () => createFile(ctx, input))),
    }),
    generateDatasetUploadUrl: (_, { input }, ctx, info) => outcome(info, () => generateUploadUrl(ctx, input)),
    prepareVersionFileDownload: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ downloadUrl: await prepareFileDownload(ctx, input.fileId) })),
    linkDataset: (_, { input }, ctx, info) => outcome(info, async () => ({ link: await linkDataset(ctx, input) })),
    deleteDatasetLink: (_, { input }, ctx, info) => outcome(info, () => deleteLink(ctx, input.id)),
  },
  Workspace: {
    datasets: ({ id }, args, ctx, info) => listWorkspaceLinks(ctx, id, args.query, pageRequest(args, info, PER_PAGE)),
  },
  Dataset: {
    workspace: ({ workspaceId }, _, ctx) => loadWorkspace(ctx, workspaceId),
    createdBy: (dataset, _, ctx) => author(ctx, dataset, dataset.createdById),
    latestVersion: ({ id }, _, ctx) => latestVersion(ctx, id),
    version: async (dataset, { id }, ctx) => {
      const version = await loadRow(ctx, datasetVersions, id);
      return version?.datasetId === dataset.id ? version : null;
    },
    versions: ({ id }, args, ctx, info) => listVersions(ctx, id, pageRequest(args, info, PER_PAGE)),
    links: (dataset, args, ctx, info) => listDatasetLinks(ctx, dataset, pageRequest(args, info, PER_PAGE)),
    permissions: (dataset, _, ctx) => {
      const isAllowed = mayChange(ctx, dataset);
      return { createVersion: isAllowed, delete: isAllowed, update: isAllowed };
    },
  },
  DatasetChange: {
    dataset: ({ kind, datasetId }, _, ctx) => (kind === "DELETED" ? null : findDataset(ctx, datasetId)),
  },
  DatasetLink: {
    dataset: ({ datasetId }, _, ctx) => loadDataset(ctx, datasetId),
    workspace: ({ workspaceId }, _, ctx) => loadWorkspace(ctx, workspaceId),
    createdBy: ({ createdById }, _, ctx) => findUser(ctx, createdById),
    permissions: async (link, _, ctx) => ({
      delete: mayUnlink(ctx, link, (await loadDataset(ctx, link.datasetId)).workspaceId),
    }),
  },
  DatasetVersion: {
    description: ({ changelog }) => changelog,
    dataset: ({ datasetId }, _, ctx) => loadDataset(ctx, datasetId),
    createdBy: async ({ datasetId, createdById }, _, ctx) =>
      author(ctx, await loadDataset(ctx, datasetId), createdById),
    files: ({ id }, args, ctx, info) => listFiles(ctx, id, pageRequest(args, info, PER_PAGE)),
    fileByName: ({ id }, { name }, ctx) => findFileByName(ctx, id, name),
    permissions: async ({ datasetId }, _, ctx) => {
      const isAllowed = mayChange(ctx, await loadDataset(ctx, datasetId));
      // Whoever can read this field can read `downloadUrl` too.
      return { delete: isAllowed, download: true, update: isAllowed };
    },
  },
  DatasetVersionFile: {
    filename: ({ uri }) => baseName(uri),
    downloadUrl: (file, { attachment }, ctx) => downloadUrl(ctx, file, attachment ?? true),
    createdBy: async ({ versionId, createdById }, _, ctx) => {
      const { datasetId } = present(await loadRow(ctx, datasetVersions, versionId));
      return author(ctx, await loadDataset(ctx, datasetId), createdById);
    },
  },
};
