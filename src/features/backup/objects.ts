import { Buffer } from "node:buffer";
import type { LoadedObject, Metadata, ObjectPage, StoredObject } from "../../contracts/backup.ts";
import { PIECE_BYTES } from "../../contracts/backup.ts";
import { Refusal } from "../../core/errors.ts";
import { mapInParallel } from "../../core/parallel.ts";

function describe(object: R2Object): StoredObject {
  const headers = new Headers();
  object.writeHttpMetadata(headers);
  const all = { http: Object.fromEntries(headers), custom: object.customMetadata ?? {} };
  const present = Object.entries(all).filter(([, values]) => Object.keys(values).length > 0);
  return { key: object.key, size: object.size, ...(present.length > 0 && { metadata: Object.fromEntries(present) }) };
}

export const putOptions = (metadata: Metadata = {}): R2MultipartOptions => ({
  httpMetadata: new Headers(metadata.http),
  customMetadata: metadata.custom,
});

export async function listObjects(bucket: R2Bucket, cursor: string | undefined): Promise<ObjectPage> {
  const page = await bucket.list({ cursor, include: ["httpMetadata", "customMetadata"] });
  const objects = page.objects.map((object) => ({ ...describe(object), etag: object.etag }));
  return { objects, cursor: page.truncated ? page.cursor : undefined };
}

/** Leaves out those that are gone. */
export async function readObjects(bucket: R2Bucket, keys: string[]): Promise<LoadedObject[]> {
  // A run's log may have grown since it was listed.
  let room = 3 * PIECE_BYTES;
  const found = await mapInParallel(keys, async (key) => {
    const object = await bucket.get(key);
    if (!object) return [];
    room -= object.size;
    if (room >= 0) return [{ ...describe(object), bytes: await object.bytes() }];
    await object.body.cancel();
    throw new Refusal("LIMIT_EXCEEDED", "These objects are too large for one answer. Ask for fewer.", { status: 413 });
  });
  return found.flat();
}

export async function readPiece(bucket: R2Bucket, key: string, etag: string, offset: number): Promise<Response> {
  const object = await bucket.get(key, { range: { offset, length: PIECE_BYTES }, onlyIf: { etagMatches: etag } });
  if (!object) throw new Refusal("NOT_FOUND", `The object ${key} is gone.`);
  if ("body" in object) return new Response(object.body);
  throw new Refusal("CONFLICT", `The object ${key} changed during the backup. Run it again.`, { status: 409 });
}

export async function writeObjects(bucket: R2Bucket, objects: LoadedObject[]): Promise<void> {
  await mapInParallel(objects, async ({ key, bytes, metadata }) => {
    const sha256 = Buffer.from(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>)).toString("hex");
    // A repeated request must not write again what has arrived: R2 takes one write a second for a key.
    await bucket.put(key, bytes, { ...putOptions(metadata), sha256 }).catch(async (error) => {
      if ((await bucket.head(key))?.checksums.toJSON().sha256 !== sha256) throw error;
    });
  });
}

/** Safe to repeat, although R2 forgets an upload once it is complete. */
export async function completeUpload(
  bucket: R2Bucket,
  { key, size, uploadId, parts }: { key: string; size: number; uploadId: string; parts: R2UploadedPart[] },
): Promise<void> {
  await bucket
    .resumeMultipartUpload(key, uploadId)
    .complete(parts)
    .catch(async (error) => {
      if ((await bucket.head(key))?.size !== size) throw error;
    });
}
