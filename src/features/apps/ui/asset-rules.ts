import { Buffer } from "node:buffer";
import { publicDecrypt, type X509Certificate } from "node:crypto";
import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import type { SiteFile } from "../../../contracts/manifest.ts";
import { clashProblem, selectSiteFiles } from "../../../contracts/site-files.ts";
import { Refusal } from "../../../core/errors.ts";
import { sha256 } from "../../../core/tokens.ts";
import { requireSha256 } from "../../../core/uploads.ts";

// What can be told of assets without any I/O.

export interface OfferedAsset {
  name: string;
  sha256: string;
  size: number;
  signature: Uint8Array;
}

/** With the path at which it is served, beside the name that the app gave it. */
export type SignedFile = OfferedAsset & SiteFile;

/** What precedes a SHA-256 in an RSA signature: RFC 8017, section 9.2. */
const DIGEST_INFO = "3031300d060960864801650304020105000420";
const LINKED_STYLE = /^(assets\/)?[^/]+\.css$/i;

const quoted = (name: string): string => JSON.stringify(name.slice(0, 200));
export const overLimit = (message: string): Refusal => new Refusal("LIMIT_EXCEEDED", message, { status: 413 });

export const stylesOf = (files: SiteFile[]): string[] =>
  files
    .map(({ path }) => path)
    .filter((path) => LINKED_STYLE.test(path))
    .sort();

function checkFile({ name, path, size, sha256: hash }: SignedFile): void {
  requireSha256(hash);
  if (path.startsWith("api/apps/")) {
    throw new Refusal("INVALID_PATH", `The path ${quoted(name)} is reserved for apps' APIs: rename it.`);
  }
  if (size > LIMITS.appAssetBytes) {
    const most = formatBytes(LIMITS.appAssetBytes);
    throw overLimit(`${quoted(name)} is larger than ${most}, which is the most that one asset holds. Split it.`);
  }
}

/** The assets that are to be served, under the rules for a webapp's paths, and the names that are left out. */
export function selectAssets(offered: readonly OfferedAsset[]): { files: SignedFile[]; skipped: string[] } {
  if (offered.length > LIMITS.appAssets) {
    throw overLimit(
      `An interface has at most ${LIMITS.appAssets} assets, and this has ${offered.length}. Remove some.`,
    );
  }
  const selection = selectSiteFiles(offered.map((asset) => ({ ...asset, path: asset.name })));
  if (selection.problem) throw new Refusal(selection.problem.code, selection.problem.message);
  const { files } = selection;
  if (files.length === 0) {
    throw new Refusal(
      "INVALID_INPUT",
      "There is no asset to serve. Build the interface first. Dot files are left out.",
    );
  }
  for (const file of files) checkFile(file);
  const clash = clashProblem(new Set(files.map(({ path }) => path)));
  if (clash) throw new Refusal(clash.code, clash.message);
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (bytes > LIMITS.appBundleBytes) {
    const [most, over] = [LIMITS.appBundleBytes, bytes - LIMITS.appBundleBytes].map(formatBytes);
    throw overLimit(`An interface holds at most ${most}, and this has ${over} more. Leave source maps out.`);
  }
  if (stylesOf(files).length > LIMITS.appStyles) {
    throw overLimit(`At most ${LIMITS.appStyles} stylesheets are linked. Move the others below a folder of their own.`);
  }
  return selection;
}

function signedDigest(key: string, signature: Uint8Array): string | undefined {
  try {
    return publicDecrypt(key, Buffer.from(signature)).toString("hex");
  } catch {
    return undefined;
  }
}

/** A signature holds the hash that it signs, so an asset that is stored already is checked without being read. */
export function checkSignatures(assets: readonly OfferedAsset[], certificate: X509Certificate): void {
  const key = certificate.publicKey.export({ type: "spki", format: "pem" }).toString();
  const forged = assets.find((asset) => signedDigest(key, asset.signature) !== DIGEST_INFO + asset.sha256);
  if (!forged) return;
  const fix = "Sign its contents by RSA-SHA256, with the key of the approved certificate.";
  throw new Refusal("ASSET_SIGNATURE_INVALID", `The app's key has not signed ${quoted(forged.name)} as it is. ${fix}`);
}

export function tampered({ name }: OfferedAsset): Refusal {
  const fix = "If it changed after it was signed, collect the assets again.";
  return new Refusal("ASSET_TAMPERED", `The contents of ${quoted(name)} do not match its SHA-256 and size. ${fix}`);
}

export function checkContents(asset: OfferedAsset, contents: Uint8Array): void {
  if (contents.length !== asset.size || sha256(contents) !== asset.sha256) throw tampered(asset);
}
