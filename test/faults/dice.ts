import { createHash } from "node:crypto";

export const seededBytes = (name: string, outputLength: number): Buffer =>
  createHash("shake128", { outputLength }).update(name).digest();

/** Each client has dice of its own, so that its choices follow from the seed however the clients interleave. */
export function diceFor(name: string) {
  let throws = 0;
  const below = (count: number) => seededBytes(`${name} ${throws++}`, 4).readUInt32BE() % count;
  return {
    below,
    pick: <Item>(items: readonly Item[]): Item => items[below(items.length)],
    shuffled: <Item>(items: readonly Item[]): Item[] =>
      items
        .map((item) => ({ item, place: below(2 ** 30) }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
  };
}

export type Dice = ReturnType<typeof diceFor>;
