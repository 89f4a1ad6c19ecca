import { desc } from "drizzle-orm";
import { needsOf } from "../../contracts/app-manifest.ts";
import { loadRow } from "../../core/loaders.ts";
import { childPageOf, pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { nodes } from "../nodes/tables.ts";
import { installApp, redeployApp, requireApp, rollbackApp, uninstallApp } from "./catalog.ts";
import { snapshotOf } from "./events.ts";
import { messageOf } from "./lifecycle.ts";
import { deploymentOf, listApps, recentLogs, rowOf } from "./reading.ts";
import { appResult, result } from "./refusals.ts";
import { registerApp } from "./registration.ts";
import {
  definitionsOf,
  lackingKeys,
  shownByKey,
  shownDefinition,
  shownManifest,
  shownValues,
} from "./setting-values.ts";
import { deleteSettings, requireSettingsOf, updateSettings } from "./settings.ts";
import { type App, appDeployments } from "./tables.ts";

const settingsResult = (change: Promise<App>) => result(async () => ({ settings: await change }));

export const resolvers: Resolvers = {
  Query: {
    apps: (_, args, ctx) => listApps(ctx, args),
    app: async (_, { name }, ctx) => snapshotOf(await requireApp(ctx, name)),
    settings: async (_, { appID }, ctx) => (await requireSettingsOf(ctx, { id: appID })).app,
    settingValue: async (_, { appID, key }, ctx) =>
      shownValues((await requireSettingsOf(ctx, { id: appID })).app).find((each) => each.key === key) ?? null,
  },
  Mutation: {
    registerApp: (_, { manifest }, ctx) => appResult(registerApp(ctx, manifest)),
    installApp: (_, { name, permissions }, ctx) => appResult(installApp(ctx, name, permissions)),
    uninstallApp: (_, { name, deleteVolumes }, ctx) => appResult(uninstallApp(ctx, name, deleteVolumes === true)),
    redeployApp: (_, { name }, ctx) => appResult(redeployApp(ctx, name)),
    rollbackApp: (_, { name }, ctx) => appResult(rollbackApp(ctx, name)),
    updateSettings: (_, { appID, settings }, ctx) => settingsResult(updateSettings(ctx, { id: appID }, settings)),
    deleteSettings: (_, { appID }, ctx) => settingsResult(deleteSettings(ctx, { id: appID })),
  },
  App: {
    id: ({ appId }) => appId,
    installedAt: ({ installedAt }) => (installedAt ? new Date(installedAt) : null),
    registeredAt: async (app, _, ctx) => (await rowOf(ctx, app)).createdAt,
    description: async (app, _, ctx) => (await rowOf(ctx, app)).manifest.description ?? null,
    dependencies: async (app, _, ctx) => needsOf((await rowOf(ctx, app)).manifest),
    manifest: async (app, _, ctx) => shownManifest((await rowOf(ctx, app)).manifest),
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
    values: shownByKey,
    definitions: ({ manifest }) => definitionsOf(manifest).map(shownDefinition),
    missing: lackingKeys,
  },
};
