import { may } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { outcome } from "../../core/outcome.ts";
import { pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { displayName, loadUser } from "../identity/users.ts";
import { loadWorkspace } from "../workspaces/workspaces.ts";
import { deployWebapp, missingContents } from "./deploys.ts";
import { listSource, readSourceFile } from "./reading.ts";
import type { Webapp } from "./tables.ts";
import { listVersions } from "./versions.ts";
import { createWebapp, deleteWebapp, findWebapp, listWebapps, updateWebapp } from "./webapps.ts";

const url = ({ subdomain }: Webapp, _: unknown, { config }: Context): string =>
  `${config.hosts.webappOrigin(subdomain)}/`;

export const resolvers: Resolvers = {
  Query: {
    webapp: (_, { workspaceSlug, slug }, ctx) => findWebapp(ctx, workspaceSlug, slug),
    webapps: (_, args, ctx, info) => listWebapps(ctx, args.workspaceSlug, pageRequest(args, info)),
    readWebappFile: (_, args, ctx, info) => outcome(info, () => readSourceFile(ctx, args)),
  },
  Mutation: {
    createWebapp: (_, { input }, ctx, info) => outcome(info, () => createWebapp(ctx, input)),
    updateWebapp: (_, { input }, ctx, info) => outcome(info, () => updateWebapp(ctx, input)),
    deleteWebapp: (_, { input }, ctx, info) => outcome(info, () => deleteWebapp(ctx, input.id)),
    prepareWebappDeploy: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ missing: await missingContents(ctx, input) })),
    deployWebapp: (_, { input }, ctx, info) => outcome(info, () => deployWebapp(ctx, input)),
  },
  Webapp: {
    type: () => "STATIC",
    url,
    serveUrl: url,
    allowedOperations: (webapp) => webapp.scopes,
    source: (webapp) => ({ __typename: "GitSource", publishedVersion: webapp.publishedVersionId }),
    files: (webapp, args, ctx) => listSource(ctx, webapp, args),
    versions: async ({ id }, args, ctx, info) => {
      const request = pageRequest(args, info);
      return { page: request.page, items: await listVersions(ctx, id, request) };
    },
    permissions: ({ workspaceId }, _, ctx) => ({
      update: may(ctx, workspaceId, "EDITOR"),
      delete: may(ctx, workspaceId, "ADMIN"),
    }),
    workspace: ({ workspaceId }, _, ctx) => loadWorkspace(ctx, workspaceId),
    createdBy: ({ createdById }, _, ctx) => loadUser(ctx, createdById),
  },
  WebappVersion: {
    date: (version) => version.createdAt,
    authorName: async ({ authorId }, _, ctx) => displayName(await loadUser(ctx, authorId)),
    authorEmail: async ({ authorId }, _, ctx) => (await loadUser(ctx, authorId)).email,
  },
};
