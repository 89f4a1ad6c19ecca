import { accessTo, findWorkspace } from "../../core/access.ts";
import { present } from "../../core/errors.ts";
import { outcome } from "../../core/outcome.ts";
import { pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { keyOf } from "./keys.ts";
import { findObject, listObjects } from "./objects.ts";
import { readText } from "./reading.ts";
import { prepareDownload, prepareUpload } from "./transfers.ts";
import { createFolder, deleteObject, writeText } from "./writing.ts";

const PER_PAGE = 15;

export const resolvers: Resolvers = {
  Query: {
    getFileByPath: (_, { workspaceSlug, path }, ctx) => {
      const workspace = findWorkspace(ctx, workspaceSlug);
      return workspace ? findObject(ctx, workspace.id, path) : null;
    },
    readFileContent: (_, args, ctx, info) => outcome(info, () => readText(ctx, args)),
  },
  Mutation: {
    prepareObjectDownload: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ downloadUrl: await prepareDownload(ctx, input) })),
    prepareObjectUpload: (_, { input }, ctx, info) => outcome(info, () => prepareUpload(ctx, input)),
    writeFileContent: (_, { input }, ctx, info) => outcome(info, () => writeText(ctx, input)),
    createBucketFolder: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ folder: await createFolder(ctx, input) })),
    deleteBucketObject: (_, { input }, ctx, info) => outcome(info, () => deleteObject(ctx, input)),
  },
  Workspace: {
    bucket: (workspace) => workspace,
  },
  Bucket: {
    name: ({ slug }) => slug,
    object: ({ id }, { key }, ctx) => findObject(ctx, id, key),
    objects: ({ id }, args, ctx, info) => listObjects(ctx, id, args, pageRequest(args, info, PER_PAGE)),
  },
  BucketObject: {
    key: keyOf,
    path: (object, _, ctx) => `${present(accessTo(ctx, object.workspaceId)).slug}/${keyOf(object)}`,
  },
  ReadFileContentResult: {
    totalLines: (result) => result.countLines?.() ?? null,
  },
};
