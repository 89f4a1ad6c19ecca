import { desc } from "drizzle-orm";
import { needsOf } from "../../contracts/app-manifest.ts";
import { loadRow } from "../../core/loaders.ts";
import { childPageOf, pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { nodes } from "../nodes/tables.ts";
import { installApp, redeployApp, registerApp, requireApp, rollbackApp, uninstallApp } from "./catalog.ts";
import { snapshotOf } from "./events.ts";
import { messageOf, type Standing } from "./lifecycle.ts";
import { deploymentOf, listApps, recentLogs, rowOf } from "./reading.ts";
import { result } from "./refusals.ts";
import { definitionsOf, lackingKeys, shownDefinition, shownValues } from "./setting-values.ts";
import { deleteSettings, requireAppById, updateSettings } from "./settings.ts";
import { type App, appDeployments } from "./tables.ts";

const appResult = (change: Promise<Standing>) =>
  result(async () => {
    const app = snapshotOf(await change);
    return { app, id: app.appId };
  });

const settingsResult = (change: Promise<App>) => result(async () => ({ settings: await change }));

export const resolvers: Resolvers = {
  Query: {
    apps: (_, args, ctx) => listApps(ctx, args),
    app: async (_, { name }, ctx) => snapshotOf(await requireApp(ctx, name)),
    settings: async (_, { appID }, ctx) => (await requireAppById(ctx, appID)).app,
    settingValue: async (_, { appID, key }, ctx) =>
      shownValues((await requireAppById(ctx, appID)).app).find((each) => each.key === key) ?? null,
  },
  Mutation: {
    registerApp: (_, { manifest }, ctx) => appResult(registerApp(ctx, manifest)),
    installApp: (_, { name }, ctx) => appResult(installApp(ctx, name)),
    uninstallApp: (_, { name, deleteVolumes }, ctx) => appResult(uninstallApp(ctx, name, deleteVolumes === true)),
    redeployApp: (_, { name }, ctx) => appResult(redeployApp(ctx, name)),
    rollbackApp: (_, { name }, ctx) => appResult(rollbackApp(ctx, name)),
    updateSettings: (_, { appID, settings }, ctx) => settingsResult(updateSettings(ctx, appID, settings)),
    deleteSettings: (_, { appID }, ctx) => settingsResult(deleteSettings(ctx, appID)),
  },
  App: {
    id: ({ appId }) => appId,
    installedAt: ({ installedAt }) => (installedAt ? new Date(installedAt) : null),
    registeredAt: async (app, _, ctx) => (await rowOf(ctx, app)).createdAt,
    description: async (app, _, ctx) => (await rowOf(ctx, app)).manifest.description ?? null,
    dependencies: async (app, _, ctx) => needsOf((await rowOf(ctx, app)).manifest),
    async manifest(app, _, ctx) {
      const { manifest } = await rowOf(ctx, app);
      return { ...manifest, settings: manifest.settings.map(shownDefinition) };
    },
    settings: (app, _, ctx) => rowOf(ctx, app),
    deployment: (app, _, ctx) => deploymentOf(ctx, app),
    deployments({ appId }, args, ctx, info) {
      const orderBy = [desc(appDeployments.number)];
      const listing = { name: "App.deployments", table: appDeployments, parent: "appId" as const, orderBy };
      return childPageOf(ctx, listing, appId, pageRequest(args, info));
    },
  },
  AppDeployment: {
    version: ({ manifest }) => manifest.version,
    node: async ({ nodeId }, _, ctx) => (await loadRow(ctx, nodes, nodeId))?.name ?? null,
    message: messageOf,
    logs: (deployment, _, ctx, info) => recentLogs(ctx, deployment, info.operation.operation !== "subscription"),
  },
  Settings: {
    appID: ({ id }) => id,
    values(app) {
      const present = shownValues(app).filter(({ value }) => value !== null);
      return Object.fromEntries(present.map(({ key, value }) => [key, value]));
    },
    definitions: ({ manifest }) => definitionsOf(manifest).map(shownDefinition),
    missing: lackingKeys,
  },
};
