import { sign } from "node:crypto";
import pLimit from "p-limit";
import { VerandaError } from "../errors.ts";
import type { Platform } from "../platform/platform.ts";
import type { Asset } from "./asset.ts";

const UPLOADS_AT_ONCE = 4;

/** Uploads the assets that the platform lacks, and gives the name of their bundle. */
export async function publishAssets(platform: Platform, given: readonly Asset[]): Promise<string> {
  const { privateKey } = platform.credentials;
  const files = given.map(({ contents, signature = sign("sha256", contents, privateKey), ...about }) => ({
    asset: { ...about, signature, size: contents.length },
    contents,
  }));
  const assets = files.map(({ asset }) => asset);
  const first = await platform.marketplace.publishAssets({ assets });
  if (first.bundle) return first.bundle;
  const missing = new Set(first.missing);
  const uploads = files.filter(({ asset }) => missing.has(asset.name));
  await pLimit(UPLOADS_AT_ONCE).map(uploads, (file) => platform.marketplace.uploadAsset(file));
  const { bundle } = await platform.marketplace.publishAssets({ assets });
  if (bundle) return bundle;
  throw new VerandaError("ASSETS_MISSING", "Veranda has lost an asset since its upload.", { status: "ABORTED" });
}
