/** The same bytes in pieces of exactly `size`, but for the last. */
export async function* inPieces(chunks: AsyncIterable<Uint8Array>, size: number): AsyncGenerator<Buffer> {
  let held: Uint8Array[] = [];
  let length = 0;
  for await (let chunk of chunks) {
    while (length + chunk.length >= size) {
      const rest = chunk.subarray(size - length);
      const piece = Buffer.concat([...held, chunk], size);
      [held, length, chunk] = [[], 0, rest];
      yield piece;
    }
    held.push(chunk);
    length += chunk.length;
  }
  if (length > 0) yield Buffer.concat(held);
}

/** Enough to hide the wait for each answer, and few enough for the Worker's memory. */
const AT_ONCE = 3;

/** Acts on a few items at a time, and gives the results in order. Nothing that it began outlasts it. */
export async function* ahead<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  act: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const begun: Promise<Result>[] = [];
  try {
    for await (const item of items) {
      const result = act(item);
      // Its failure is reported in its turn.
      result.catch(() => {});
      if (begun.push(result) === AT_ONCE) yield await (begun.shift() as Promise<Result>);
    }
    while (begun.length > 0) yield await (begun.shift() as Promise<Result>);
  } finally {
    await Promise.allSettled(begun);
  }
}

/** Text's line breaks. COPY ends each row with one, and escapes all others. */
export function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(0x0a); at !== -1; at = bytes.indexOf(0x0a, at + 1)) count++;
  return count;
}
