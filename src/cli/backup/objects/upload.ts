import { buffer } from "node:stream/consumers";
import { encodeBatch, type LoadedObject, PIECE_BYTES, type StoredObject } from "../../../contracts/backup.ts";
import { OBJECTS } from "../archive/format.ts";
import type { Archive } from "../archive/verify.ts";
import { ahead, inPieces } from "../streams.ts";
import { inBatches, isLarge } from "./batches.ts";
import type { Calls } from "./calls.ts";

interface Hooks {
  /** Called before these keys are written. */
  announce(keys: string[]): Promise<unknown>;
  onProgress(fraction: number): void;
}

/** Writes the archive's objects to the bucket, over any that an earlier attempt left. */
export async function uploadObjects(calls: Calls, archive: Archive, { announce, onProgress }: Hooks): Promise<void> {
  let sent = 0;
  const count = (bytes: number) => {
    sent += bytes;
    onProgress(sent / archive.summary.objectBytes);
  };
  await using reader = archive.read();
  await reader.skipTo(OBJECTS);

  async function* smallOnes(): AsyncGenerator<LoadedObject> {
    for await (const { body, ...object } of reader.objects()) {
      if (!isLarge(object)) yield { ...object, bytes: await buffer(body) };
      else await announce([object.key]).then(() => uploadInParts(calls, object, body, count));
    }
  }
  async function* announced(): AsyncGenerator<LoadedObject[]> {
    for await (const batch of inBatches(smallOnes())) {
      await announce(batch.map(({ key }) => key));
      yield batch;
    }
  }
  async function write(batch: LoadedObject[]): Promise<number> {
    await calls.json("/objects/write", await encodeBatch(batch).bytes());
    return batch.reduce((sum, { size }) => sum + size, 0);
  }
  for await (const bytes of ahead(announced(), write)) count(bytes);
}

async function uploadInParts(
  calls: Calls,
  object: StoredObject,
  body: AsyncIterable<Uint8Array>,
  count: (bytes: number) => void,
): Promise<void> {
  const { uploadId } = await calls.json<{ uploadId: string }>("/objects/start", object);
  const upload = { key: object.key, uploadId };
  let partNumber = 0;
  async function writePart(piece: Buffer): Promise<unknown> {
    const query = new URLSearchParams({ ...upload, partNumber: String(++partNumber) });
    const part = await calls.json(`/objects/write-part?${query}`, piece);
    count(piece.length);
    return part;
  }
  try {
    const parts = await Array.fromAsync(ahead(inPieces(body, PIECE_BYTES), writePart));
    await calls.json("/objects/complete", { ...upload, size: object.size, parts });
  } catch (error) {
    // R2 drops it after a week in any case.
    await calls.once("/objects/abort", upload);
    throw error;
  }
}
