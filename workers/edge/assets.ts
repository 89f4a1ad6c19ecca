import { LRUCache } from "lru-cache";
import mime from "mime";
import type { Site } from "../../src/contracts/gateway.ts";
import type { SiteFile } from "../../src/contracts/manifest.ts";
import { bytesOf, openBlob, readBlob } from "./blobs.ts";
import { charsetOf } from "./encodings.ts";
import type { Bytes, Visit } from "./env.ts";
import { globalScript, inject } from "./inject.ts";
import { LARGEST_HELD_FILE, MEMORY } from "./memory.ts";

/** A file as it is served: the bytes held in memory, then whatever of the blob they do not cover. */
export interface Asset {
  headers: Headers;
  etag: string;
  size: number;
  held: Bytes;
  /** Where in the blob the rest begins. */
  restOffset: number;
}

const HEADER_BYTES = 1000;
const TEXT_TYPE = /^text\/|^application\/javascript$/;
/** These declare their own encoding, which a `charset` in the header would override. */
const SELF_DESCRIBING_TYPE = /xml$/;

const assets = new LRUCache<string, Asset>({
  maxSize: Math.floor(MEMORY.files),
  sizeCalculation: (asset, key) => asset.held.length + HEADER_BYTES + 2 * key.length,
});

function mediaType(path: string): string {
  const type = (path.includes(".") && mime.getType(path)) || "application/octet-stream";
  // The table's type for `.cjs`, as Vite names a UMD bundle, is one that browsers refuse to run.
  return type === "application/node" ? "text/javascript" : type;
}

/** The headers that keep a site's responses to itself. Each response is revalidated, so a change shows at once. */
export function siteHeaders({ hosts }: Visit, site: Site): Record<string, string> {
  if (site.isPublic) return { "cache-control": "public, no-cache" };
  return {
    "cache-control": "private, no-cache",
    "cross-origin-resource-policy": "same-origin",
    "content-security-policy": `frame-ancestors 'self' ${hosts.consoleOrigin}`,
    "referrer-policy": "same-origin",
  };
}

/** A small file whole. Of a large text file, enough to tell its encoding and to inject the global. */
async function readStart(visit: Visit, site: Site, file: SiteFile, isText: boolean): Promise<Bytes> {
  if (file.size <= LARGEST_HELD_FILE) return readBlob(visit, site, file.sha256);
  if (!isText) return new Uint8Array();
  return bytesOf(await openBlob(visit, site, file.sha256, { offset: 0, length: LARGEST_HELD_FILE }));
}

async function loadAsset(visit: Visit, site: Site, file: SiteFile, key: string): Promise<Asset> {
  const type = mediaType(file.path);
  const isPage = type === "text/html";
  const isText = TEXT_TYPE.test(type) && !SELF_DESCRIBING_TYPE.test(type);
  const start = await readStart(visit, site, file, isText);
  const charset = isText ? charsetOf(start, isPage) : undefined;

  const kept = isPage || start.length === file.size ? start : new Uint8Array();
  const held = isPage ? inject(kept, globalScript(site)) : kept;
  // A page's bytes depend on the global too. Slugs never change, so the webapp and its visibility stand for it.
  const etag = isPage
    ? `"${file.sha256.slice(0, 32)}-${site.id.slice(0, 8)}-${Number(site.isPublic)}"`
    : `"${file.sha256.slice(0, 32)}"`;
  const headers = new Headers({
    ...siteHeaders(visit, site),
    "content-type": charset ? `${type}; charset=${charset}` : type,
    etag,
    "accept-ranges": "bytes",
    "x-content-type-options": "nosniff",
  });
  const asset = { headers, etag, size: file.size + held.length - kept.length, held, restOffset: kept.length };
  assets.set(key, asset);
  return asset;
}

export function assetFor(visit: Visit, site: Site, file: SiteFile): Asset | Promise<Asset> {
  const key = `${site.id}${Number(site.isPublic)}${file.sha256}${file.path}`;
  return assets.get(key) ?? loadAsset(visit, site, file, key);
}
