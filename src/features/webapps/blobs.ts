import { and, eq } from "drizzle-orm";
import { blobKey } from "../../contracts/storage-keys.ts";
import { isAnyOf } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { mapInParallel } from "../../core/parallel.ts";
import type { Services } from "../../core/services.ts";
import { sha256 } from "../../core/tokens.ts";
import { blobs } from "./tables.ts";

const R2_BAD_DIGEST = /\(10037\)$/;
const R2_TOO_MANY_WRITES = /\(10058\)$/;

export function requireSha256(hash: string): void {
  if (/^[\da-f]{64}$/.test(hash)) return;
  throw new Refusal("INVALID_INPUT", `"${hash.slice(0, 80)}" is not a SHA-256. Give 64 lower-case hex digits.`);
}

/** The size of each of these blobs that the workspace has. */
export async function blobSizes({ db }: Services, workspaceId: string, hashes: string[]): Promise<Map<string, number>> {
  const rows = await db
    .select({ sha256: blobs.sha256, size: blobs.size })
    .from(blobs)
    .where(and(eq(blobs.workspaceId, workspaceId), isAnyOf(blobs.sha256, hashes)));
  return new Map(rows.map((row) => [row.sha256, row.size]));
}

export async function readBlob({ bucket }: Services, workspaceId: string, hash: string): Promise<Uint8Array> {
  const object = await bucket.get(blobKey(workspaceId, hash));
  if (!object) throw new Error(`The blob ${hash} of workspace ${workspaceId} is not in the bucket.`);
  return object.bytes();
}

async function put(
  { bucket }: Services,
  key: string,
  hash: string,
  body: Uint8Array | ReadableStream | null,
): Promise<void> {
  try {
    await bucket.put(key, body, { sha256: hash });
  } catch (error) {
    const message = error instanceof Error ? error.message : "";
    if (R2_BAD_DIGEST.test(message)) {
      throw new Refusal(
        "INVALID_CONTENT",
        "The bytes do not match their SHA-256. If the file changed meanwhile, deploy again.",
      );
    }
    if (!R2_TOO_MANY_WRITES.test(message)) throw error;
    // R2 takes one write a second for a key. The other writer has the same bytes, so its write will do.
    await scheduler.wait(1000);
    if (!(await bucket.head(key))) throw error;
  }
}

/** Stores those contents that the workspace lacks, and returns the hash of each. */
export async function storeBlobs(services: Services, workspaceId: string, contents: Uint8Array[]): Promise<string[]> {
  if (contents.length === 0) return [];
  const hashed = contents.map((bytes) => [sha256(bytes), bytes] as const);
  const hashes = hashed.map(([hash]) => hash);
  const stored = await blobSizes(services, workspaceId, hashes);
  // Sorted, so that two deploys with the same new files lock their rows in the same order.
  const missing = [...new Map(hashed)].filter(([hash]) => !stored.has(hash)).sort(([a], [b]) => (a < b ? -1 : 1));
  if (missing.length === 0) return hashes;
  await mapInParallel(missing, ([hash, bytes]) => put(services, blobKey(workspaceId, hash), hash, bytes));
  await services.db
    .insert(blobs)
    .values(missing.map(([hash, bytes]) => ({ workspaceId, sha256: hash, size: bytes.length })))
    .onConflictDoNothing();
  return hashes;
}

/** Streams one blob into R2, which keeps it only if it matches its hash. */
export async function streamBlob(
  services: Services,
  workspaceId: string,
  blob: { sha256: string; size: number; body: ReadableStream | null },
): Promise<void> {
  await put(services, blobKey(workspaceId, blob.sha256), blob.sha256, blob.size === 0 ? new Uint8Array() : blob.body);
  await services.db.insert(blobs).values({ workspaceId, sha256: blob.sha256, size: blob.size }).onConflictDoNothing();
}
