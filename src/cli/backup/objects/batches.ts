import { BATCH_OBJECTS, PIECE_BYTES } from "../../../contracts/backup.ts";

export const isLarge = ({ size }: { size: number }): boolean => size > PIECE_BYTES;

/** Groups small objects into requests. */
export async function* inBatches<Item extends { size: number }>(items: AsyncIterable<Item>): AsyncGenerator<Item[]> {
  let batch: Item[] = [];
  let bytes = 0;
  for await (const item of items) {
    if (batch.length === BATCH_OBJECTS || (batch.length > 0 && bytes + item.size > PIECE_BYTES)) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(item);
    bytes += item.size;
  }
  if (batch.length > 0) yield batch;
}
