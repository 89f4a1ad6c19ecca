import { LRUCache } from "lru-cache";
import type { Site } from "../../src/contracts/gateway.ts";
import type { SiteFile } from "../../src/contracts/manifest.ts";
import { charsetOf } from "../../src/contracts/routing/encodings.ts";
import { globalScript, inject } from "../../src/contracts/routing/inject.ts";
import { mediaType, takesCharset } from "../../src/contracts/routing/media-types.ts";
import { scriptHash } from "../../src/contracts/routing/script-policy.ts";
import { bytesOf, openBlob, readBlob } from "./blobs.ts";
import type { Bytes, Visit } from "./env.ts";
import { LARGEST_HELD_FILE, MEMORY } from "./memory.ts";

/** A file as it is served: the bytes held in memory, then whatever of the blob they do not cover. */
export interface Asset {
  headers: Headers;
  etag: string;
  size: number;
  held: Bytes;
  /** Where in the blob the rest begins. */
  restOffset: number;
  /** For a page: what lets the injected script through a Content-Security-Policy. */
  scriptHash?: string;
}

const HEADER_BYTES = 1000;

const assets = new LRUCache<string, Asset>({
  maxSize: Math.floor(MEMORY.files),
  sizeCalculation: (asset, key) => asset.held.length + HEADER_BYTES + 2 * key.length,
});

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
  const isHtml = type === "text/html";
  // The global describes a webapp, so an app's pages go out as they are.
  const isPage = isHtml && !site.app;
  const isText = takesCharset(type);
  const start = await readStart(visit, site, file, isText);
  const charset = isText ? charsetOf(start, isHtml) : undefined;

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
  const asset = {
    headers,
    etag,
    size: file.size + held.length - kept.length,
    held,
    restOffset: kept.length,
    scriptHash: isPage ? await scriptHash(globalScript(site)) : undefined,
  };
  assets.set(key, asset);
  return asset;
}

export function assetFor(visit: Visit, site: Site, file: SiteFile): Asset | Promise<Asset> {
  const key = `${site.id}${Number(site.isPublic)}${file.sha256}${file.path}`;
  return assets.get(key) ?? loadAsset(visit, site, file, key);
}
