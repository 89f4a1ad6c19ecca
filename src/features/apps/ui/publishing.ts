import { and, eq, sql } from "drizzle-orm";
import type { AppManifest } from "../../../contracts/app-manifest.ts";
import { encodeManifest } from "../../../contracts/manifest.ts";
import { sitePath } from "../../../contracts/site-files.ts";
import type { Context } from "../../../core/context.ts";
import { Refusal } from "../../../core/errors.ts";
import { mapInParallel } from "../../../core/parallel.ts";
import type { Services } from "../../../core/services.ts";
import { sha256 } from "../../../core/tokens.ts";
import { requireAppCaller } from "../access/authority.ts";
import { findSigner } from "../identity/authenticate.ts";
import { refuseFields } from "../refusals.ts";
import { checkContents, checkSignatures, type OfferedAsset, selectAssets, stylesOf, tampered } from "./asset-rules.ts";
import { findAsset, keepBlobs, storeBlob } from "./blobs.ts";
import { appBundles } from "./tables.ts";

export interface Publication {
  missing: string[];
  skipped: string[];
  /** Empty while any is missing. */
  bundle: string;
}

/** Makes a bundle of the assets, or names those to upload first. Nothing is served until a manifest names the bundle. */
export async function publishAssets(ctx: Context, offered: OfferedAsset[]): Promise<Publication> {
  const appName = requireAppCaller(ctx).name;
  const { files, skipped } = selectAssets(offered);
  checkSignatures(files, (await findSigner(ctx, appName)).certificate);
  const byHash = new Map(files.map((file) => [file.sha256, file]));
  const sizes = await keepBlobs(ctx, appName, [...byHash.keys()]);
  const misstated = files.find((file) => (sizes.get(file.sha256) ?? file.size) !== file.size);
  if (misstated) throw tampered(misstated);
  const missing = [...byHash.values()].filter((file) => !sizes.has(file.sha256)).map(({ name }) => name);
  if (missing.length > 0) return { missing, skipped, bundle: "" };

  const shards = await mapInParallel(encodeManifest(files), async (bytes) => {
    const hash = sha256(bytes);
    await storeBlob(ctx, appName, hash, bytes);
    return hash;
  });
  const id = sha256(shards.join());
  await ctx.db
    .insert(appBundles)
    .values({ appName, id, shards, blobs: [...shards, ...byHash.keys()], styles: stylesOf(files) })
    .onConflictDoUpdate({ target: [appBundles.appName, appBundles.id], set: { usedAt: sql`now()` } });
  return { missing, skipped, bundle: id };
}

export async function uploadAsset(ctx: Context, asset: OfferedAsset | undefined, contents: Uint8Array): Promise<void> {
  const appName = requireAppCaller(ctx).name;
  if (!asset) throw new Refusal("INVALID_INPUT", "Give the asset's name, SHA-256, size and signature too.");
  selectAssets([asset]);
  checkContents(asset, contents);
  checkSignatures([asset], (await findSigner(ctx, appName)).certificate);
  await storeBlob(ctx, appName, asset.sha256, contents);
}

/** Refuses a manifest whose bundle could not be loaded, and otherwise keeps the bundle from being cleared. */
export async function claimBundle(services: Services, { name, ui }: AppManifest): Promise<void> {
  if (!ui?.bundle) return;
  const refuse = (field: string, message: string) =>
    refuseFields("The manifest was not registered.", [{ field, message }]);
  const isNamed = and(eq(appBundles.appName, name), eq(appBundles.id, ui.bundle));
  const update = () => services.db.update(appBundles);
  const [bundle] = await update().set({ usedAt: sql`now()` }).where(isNamed).returning({ shards: appBundles.shards });
  if (!bundle)
    throw refuse("ui.bundle", `is no bundle of "${name}". Publish the assets, and give the bundle of the answer`);
  if (!(await findAsset(services, name, bundle.shards, sitePath(ui.entryAsset)))) {
    throw refuse("ui.entryAsset", `is ${JSON.stringify(ui.entryAsset)}, which the bundle lacks. Name the built entry`);
  }
  await update().set({ namedAt: sql`now()` }).where(isNamed);
}
