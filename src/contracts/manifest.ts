// A version's manifest maps each path to a blob. It is stored as blobs itself, in shards chosen by a hash of the
// path: the edge reads one small shard for a request, and a deploy that changes one file writes one shard.

export interface SiteFile {
  path: string;
  sha256: string;
  size: number;
}

interface StoredShard {
  format: 1;
  files: [path: string, sha256: string, size: number][];
}

const FILES_PER_SHARD = 512;

/** 32-bit FNV-1a over UTF-16 code units, its halves folded. Stored manifests depend on it: it can never change. */
export function shardIndex(path: string, shardCount: number): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < path.length; index++) hash = Math.imul(hash ^ path.charCodeAt(index), 0x01000193);
  return ((hash ^ (hash >>> 16)) >>> 0) % shardCount;
}

/** The same files give the same bytes, in whatever order they come. */
export function encodeManifest(files: readonly SiteFile[]): Uint8Array[] {
  // A power of two, so that the count seldom changes as a site grows.
  const count = 2 ** Math.max(0, Math.ceil(Math.log2(files.length / FILES_PER_SHARD)));
  const shards = Array.from({ length: count }, (): StoredShard => ({ format: 1, files: [] }));
  for (const { path, sha256, size } of files.toSorted((a, b) => (a.path < b.path ? -1 : 1))) {
    shards[shardIndex(path, count)]?.files.push([path, sha256, size]);
  }
  return shards.map((shard) => new TextEncoder().encode(JSON.stringify(shard)));
}

export function decodeShard(bytes: Uint8Array): SiteFile[] {
  const shard = JSON.parse(new TextDecoder().decode(bytes)) as StoredShard;
  if (shard.format !== 1) throw new Error(`A manifest has format ${shard.format}, which needs a newer Veranda.`);
  return shard.files.map(([path, sha256, size]) => ({ path, sha256, size }));
}
