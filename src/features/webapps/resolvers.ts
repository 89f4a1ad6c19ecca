import { may } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { present } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { outcome } from "../../core/outcome.ts";
import { pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { loadUser } from "../identity/users.ts";
import { loadWorkspace } from "../workspaces/workspaces.ts";
import { deployWebapp, missingContents } from "./deploys.ts";
import { isFavorite, setFavorite } from "./favorites.ts";
import { signInFrame } from "./hand-off.ts";
import { listChanges } from "./history.ts";
import { listManifest, listSource, readSourceFile } from "./reading.ts";
import { listRefusals } from "./refused-requests.ts";
import { publishedVersionOf, snapshotFields } from "./snapshot-fields.ts";
import { supersetInstances, type Webapp } from "./tables.ts";
import { editWebappFile } from "./text-edits.ts";
import { findVersion, listVersions } from "./versions.ts";
import { createWebapp, deleteWebapp, findWebapp, listWebapps, requireWebapp, updateWebapp } from "./webapps.ts";

const url = ({ subdomain }: Webapp, _: unknown, { config }: Context): string =>
  `${config.hosts.webappOrigin(subdomain)}/`;

export const resolvers: Resolvers = {
  Query: {
    webapp: (_, { workspaceSlug, slug }, ctx) => findWebapp(ctx, workspaceSlug, slug),
    webapps: (_, args, ctx, info) => listWebapps(ctx, args, pageRequest(args, info)),
    readWebappFile: (_, args, ctx, info) => outcome(info, () => readSourceFile(ctx, args)),
  },
  Mutation: {
    createWebapp: (_, { input }, ctx, info) => outcome(info, () => createWebapp(ctx, input)),
    updateWebapp: (_, { input }, ctx, info) => outcome(info, () => updateWebapp(ctx, input)),
    editWebappFile: (_, { input }, ctx, info) => outcome(info, () => editWebappFile(ctx, input)),
    deleteWebapp: (_, { input }, ctx, info) => outcome(info, () => deleteWebapp(ctx, input.id)),
    addToFavorites: (_, { input }, ctx, info) =>
      outcome(info, async () => setFavorite(ctx, await requireWebapp(ctx, input.webappId, "VIEWER"), true)),
    removeFromFavorites: (_, { input }, ctx, info) =>
      outcome(info, async () => setFavorite(ctx, await requireWebapp(ctx, input.webappId, "VIEWER"), false)),
    signInWebappFrame: (_, { input }, ctx, info) => outcome(info, async () => ({ url: await signInFrame(ctx, input) })),
    prepareWebappDeploy: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ missing: await missingContents(ctx, input) })),
    deployWebapp: (_, { input }, ctx, info) => outcome(info, () => deployWebapp(ctx, input)),
  },
  Webapp: {
    url,
    serveUrl: url,
    previewUrl: url,
    allowedOperations: (webapp) => webapp.scopes,
    isFavorite: ({ id }, _, ctx) => isFavorite(ctx, id),
    source: async ({ iframeUrl, supersetInstanceId, supersetDashboardId: dashboardId, publishedVersionId }, _, ctx) => {
      if (iframeUrl) return { __typename: "IframeSource", url: iframeUrl };
      if (!dashboardId) return { __typename: "GitSource", publishedVersion: publishedVersionId };
      const instance = present(await loadRow(ctx, supersetInstances, supersetInstanceId));
      return { __typename: "SupersetSource", instance, dashboardId };
    },
    files: (webapp, args, ctx) => (webapp.type === "STATIC" ? listSource(ctx, webapp, args) : null),
    manifest: (webapp, args, ctx, info) =>
      webapp.type === "STATIC" ? listManifest(ctx, webapp, args.ref, pageRequest(args, info, 100)) : null,
    version: (webapp, args, ctx) => findVersion(ctx, webapp.id, args.id ?? webapp.publishedVersionId),
    versions: async ({ id, type }, args, ctx, info) => {
      const request = pageRequest(args, info);
      return type === "STATIC" ? { ...(await listVersions(ctx, id, request)), page: request.page } : null;
    },
    refusedRequests: (webapp, _, ctx) => listRefusals(ctx, webapp),
    permissions: ({ workspaceId }, _, ctx) => ({
      update: may(ctx, workspaceId, "EDITOR"),
      delete: may(ctx, workspaceId, "ADMIN"),
    }),
    workspace: ({ workspaceId }, _, ctx) => loadWorkspace(ctx, workspaceId),
    createdBy: ({ createdById }, _, ctx) => loadUser(ctx, createdById),
  },
  WebappVersion: {
    ...snapshotFields,
    isPublished: async (version, _, ctx) => version.id === (await publishedVersionOf(ctx, version)),
    changes: (version, args, ctx, info) =>
      listChanges(ctx, version, args.against ?? version.baseVersionId, pageRequest(args, info, 100)),
  },
};
