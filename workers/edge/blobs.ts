import { LRUCache } from "lru-cache";
import type { Site } from "../../src/contracts/gateway.ts";
import { decodeShard, type SiteFile, shardIndex } from "../../src/contracts/manifest.ts";
import { appBlobKey, blobKey } from "../../src/contracts/storage-keys.ts";
import { patiently } from "../../src/contracts/storage-retries.ts";
import type { Bytes, Visit } from "./env.ts";
import { MEMORY } from "./memory.ts";

type Shard = ReadonlyMap<string, SiteFile>;

/** Heap for a manifest entry, beside its path. */
const ENTRY_BYTES = 220;

const shards = new LRUCache<string, Shard>({
  maxSize: Math.floor(MEMORY.shards),
  sizeCalculation: (shard) => [...shard.keys()].reduce((bytes, path) => bytes + ENTRY_BYTES + 2 * path.length, 200),
});

export async function openBlob({ env }: Visit, site: Site, sha256: string, range?: R2Range): Promise<R2ObjectBody> {
  const key = site.app ? appBlobKey(site.app.name, sha256) : blobKey(site.workspaceId, sha256);
  const object = await patiently(() => env.BUCKET.get(key, { range }));
  if (!object) throw new Error(`The blob ${key} is not in the bucket.`);
  return object;
}

export async function bytesOf(body: Pick<Body, "arrayBuffer">): Promise<Bytes> {
  return new Uint8Array(await body.arrayBuffer());
}

/** A small blob. Only a public site's go through the data centre's shared cache. */
export async function readBlob(visit: Visit, site: Site, sha256: string): Promise<Bytes> {
  if (!site.isPublic) return bytesOf(await openBlob(visit, site, sha256));
  const key = `${visit.url.origin}/_veranda/${blobKey(site.workspaceId, sha256)}`;
  const cache = await caches.open("blobs");
  // The cache promises nothing, so its failure is only a miss.
  const cached = await cache
    .match(key)
    .then((hit) => hit && bytesOf(hit))
    .catch(() => undefined);
  if (cached) return cached;
  const bytes = await bytesOf(await openBlob(visit, site, sha256));
  const copy = new Response(bytes, { headers: { "cache-control": "max-age=86400" } });
  visit.execution.waitUntil(cache.put(key, copy).catch(() => undefined));
  return bytes;
}

async function loadShard(visit: Visit, site: Site, sha256: string): Promise<Shard> {
  const shard = new Map(decodeShard(await readBlob(visit, site, sha256)).map((file) => [file.path, file]));
  shards.set(sha256, shard);
  return shard;
}

export function findFile(
  visit: Visit,
  site: Site,
  path: string,
  manifest = site.shards,
): SiteFile | undefined | Promise<SiteFile | undefined> {
  const sha256 = manifest[shardIndex(path, manifest.length)];
  if (sha256 === undefined) return undefined;
  const shard = shards.get(sha256);
  return shard ? shard.get(path) : loadShard(visit, site, sha256).then((loaded) => loaded.get(path));
}
