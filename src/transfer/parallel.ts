/**
 * Runs `task` for each item, `width` at a time. The first failure aborts the others' signal, and is thrown once they
 * have stopped, so nothing is still being sent afterwards.
 */
export async function inParallel<Item>(
  items: readonly Item[],
  width: number,
  outer: AbortSignal | undefined,
  task: (item: Item, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const failure = new AbortController();
  const queue = items.values();
  const work = async (): Promise<void> => {
    // One for each worker: Node warns of a leak when a signal has over ten listeners.
    const signal = AbortSignal.any(outer ? [outer, failure.signal] : [failure.signal]);
    for (const item of queue) {
      if (signal.aborted) return;
      await task(item, signal).catch((error) => failure.abort(error));
    }
  };
  await Promise.all(Array.from({ length: width }, work));
  outer?.throwIfAborted();
  failure.signal.throwIfAborted();
}
