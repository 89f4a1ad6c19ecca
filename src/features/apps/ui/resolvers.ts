import { Buffer } from "node:buffer";
import { requireSession } from "../../../core/access.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { headOf } from "../../../events/reading.ts";
import { INSTALLATION } from "../../../events/types.ts";
import { readAppBlob } from "./blobs.ts";
import { findUi, grantedUis, listUis, readAsset } from "./reading.ts";

export const resolvers: Resolvers = {
  Query: {
    appUis: (_, __, ctx) => listUis(ctx),
    async appUiAt(_, { routeBase }, ctx) {
      requireSession(ctx);
      const cursor = String(await headOf(ctx, INSTALLATION));
      const there = (await grantedUis(ctx)).filter((each) => each.routeBase === routeBase);
      const ui = there.find(({ isInstalled }) => isInstalled) ?? null;
      return { ui, notInstalled: ui ? null : (there[0]?.name ?? null), cursor: there.length > 0 ? cursor : null };
    },
    asset: (_, { appName, assetName }, ctx) => readAsset(ctx, appName, assetName),
  },
  AppUi: {
    description: ({ manifest }) => manifest.description ?? null,
    version: ({ manifest }) => manifest.version,
  },
  AppUiChange: {
    ui: ({ name }, _, ctx) => findUi(ctx, name),
  },
  Asset: {
    async contents({ appName, sha256, size }, _, ctx) {
      await ctx.budget.spendReads(1, size);
      return Buffer.from(await readAppBlob(ctx, appName, sha256)).toString("base64");
    },
  },
};
