import { decodeBatch, type ListedObject, PIECE_BYTES, type StoredObject } from "../../../contracts/backup.ts";
import { CliError } from "../../errors.ts";
import { METADATA, objectPath } from "../archive/format.ts";
import type { ArchiveWriter } from "../archive/writer.ts";
import { ahead } from "../streams.ts";
import { inBatches, isLarge } from "./batches.ts";
import type { Calls } from "./calls.ts";
import type { Listing } from "./listing.ts";

/**
 * Copies the listed objects into the archive. One that is gone was condemned before the backup began, and so the
 * snapshot does not name it.
 */
export async function downloadObjects(
  calls: Calls,
  listing: Listing,
  writer: ArchiveWriter,
  onProgress: (fraction: number) => void,
): Promise<{ objects: number; objectBytes: number }> {
  const done = { objects: 0, objectBytes: 0 };
  async function add({ key, size, metadata }: StoredObject, chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>) {
    await writer.add(objectPath(key), size, chunks, metadata && { [METADATA]: JSON.stringify(metadata) });
    done.objects++;
  }
  function counted(bytes: Uint8Array): Uint8Array {
    done.objectBytes += bytes.length;
    onProgress(done.objectBytes / listing.bytes);
    return bytes;
  }

  const readBatch = (batch: ListedObject[]) =>
    calls.post("/objects/read", JSON.stringify({ keys: batch.map(({ key }) => key) }), decodeBatch);
  for await (const objects of ahead(inBatches(listing.read((object) => !isLarge(object))), readBatch)) {
    for (const object of objects) await add(object, [counted(object.bytes)]);
  }

  async function* piecesOf(object: ListedObject, first: Buffer) {
    yield counted(first);
    const later = Array.from({ length: Math.ceil(object.size / PIECE_BYTES) - 1 }, (_, at) => (at + 1) * PIECE_BYTES);
    for await (const piece of ahead(later, (offset) => readPiece(calls, object, offset))) yield counted(piece);
  }
  for await (const object of listing.read(isLarge)) {
    const first = await readPiece(calls, object, 0).catch((error) => {
      if (!(error instanceof CliError && error.code === "HTTP_404")) throw error;
    });
    if (first) await add(object, piecesOf(object, first));
  }
  return done;
}

function readPiece(calls: Calls, { key, etag, size }: ListedObject, offset: number): Promise<Buffer> {
  const whole = (bytes: Buffer) => (bytes.length === Math.min(PIECE_BYTES, size - offset) ? bytes : undefined);
  return calls.post("/objects/read-piece", JSON.stringify({ key, etag, offset }), whole);
}
