import { hash } from "node:crypto";

export const SEED = process.env.VERANDA_FUZZ_SEED || "1";
export const ROUNDS = Number(process.env.VERANDA_FUZZ_ROUNDS || 1);
if (!Number.isSafeInteger(ROUNDS) || ROUNDS < 1) throw new Error("Set VERANDA_FUZZ_ROUNDS to a whole number above 0.");

/** Choices that follow from the seed and a name alone, so that a test repeats whichever others run. */
export class Dice {
  #state: number;

  constructor(name: string) {
    this.#state = hash("sha256", `${SEED} ${name}`, "buffer").readInt32BE() || 1;
  }

  /** By xorshift. */
  below(limit: number): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * limit);
  }

  oneIn = (count: number): boolean => this.below(count) === 0;
  pick = <Item>(items: readonly Item[]): Item => items[this.below(items.length)];
  some = <Item>(most: number, make: () => Item): Item[] => Array.from({ length: 1 + this.below(most) }, make);
}

/** An input, short enough for a report. */
export function shown(input: unknown): string {
  const text =
    JSON.stringify(input, (_, each) => (each?.type === "Buffer" ? Buffer.from(each).toString("latin1") : each)) ??
    "nothing";
  return text.replace(/(.{1,12}?)\1{20,}/g, (run, unit) => `«${unit} × ${run.length / unit.length}»`).slice(0, 1500);
}
