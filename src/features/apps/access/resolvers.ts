import { needsOf } from "../../../contracts/app-manifest.ts";
import { includesPermission } from "../../../contracts/app-permissions.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { toInstall } from "../catalog.ts";
import { rowOf } from "../reading.ts";
import { appResult, result } from "../refusals.ts";
import { approveUpdate, rejectUpdate, setPermissions } from "../registration.ts";
import { shownManifest } from "../setting-values.ts";
import { readCatalog } from "../store.ts";
import type { App } from "../tables.ts";
import { broughtIn, updateIdOf } from "../updates.ts";
import { type Ask, asksOf, heldBy, newAsks, newNeeds } from "./permissions.ts";
import { listWorkspaceGrants, setWorkspaceGrant } from "./workspace-grants.ts";

function tuplesOf(app: App, asks: Ask[]) {
  const held = heldBy(app);
  return asks.map((ask) => ({ subject: `app:${app.name}`, ...ask, granted: includesPermission(held, ask) }));
}

export const resolvers: Resolvers = {
  Query: {
    workspaceGrants: (_, { object }, ctx) => listWorkspaceGrants(ctx, object),
    installPermissions: async (_, { name }, ctx) =>
      (await toInstall(ctx, name)).flatMap(({ app }) => tuplesOf(app, asksOf(app.manifest))),
  },
  Mutation: {
    setWorkspaceGrant: (_, { object, workspaceSlugs }, ctx) =>
      result(async () => ({ grant: await setWorkspaceGrant(ctx, object, workspaceSlugs) })),
    approveAppUpdate: (_, { name, updateId }, ctx) => appResult(approveUpdate(ctx, name, updateId)),
    rejectAppUpdate: (_, { name }, ctx) => appResult(rejectUpdate(ctx, name)),
    setAppPermissions: (_, { name, permissions }, ctx) => appResult(setPermissions(ctx, name, permissions)),
  },
  App: {
    async permissions(snapshot, _, ctx) {
      const app = await rowOf(ctx, snapshot);
      return tuplesOf(app, asksOf(app.manifest));
    },
    async pendingUpdate(snapshot, _, ctx) {
      const app = await rowOf(ctx, snapshot);
      if (!app.pendingUpdate) return null;
      const { id, manifest } = app.pendingUpdate;
      const brought = broughtIn(await readCatalog(ctx, needsOf(manifest)), manifest);
      return {
        id: updateIdOf(id, brought),
        version: manifest.version,
        manifest: shownManifest(manifest),
        newPermissions: tuplesOf(app, newAsks(app.manifest, manifest)),
        newDependencies: [...new Set([...newNeeds(app.manifest, manifest), ...brought.map(({ name }) => name)])],
        dependencyPermissions: brought.flatMap((each) => tuplesOf(each, asksOf(each.manifest))),
      };
    },
  },
};
