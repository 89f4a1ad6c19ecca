import { expect, test } from "vitest";
import { LIFETIMES, LIMITS } from "../../src/contracts/limits.ts";

/** A key of `LIMITS` or `LIFETIMES`, which may be followed by ": " and a place. Or a name and a value of its own. */
type Limit = string | [name: string, value: number];

function read(limit: Limit): [name: string, value: number] {
  if (typeof limit !== "string") return limit;
  const [key] = limit.split(":");
  const value = { ...LIMITS, ...LIFETIMES }[key];
  if (value === undefined) throw new Error(`There is no limit named ${key}.`);
  return [limit, value];
}

/** A test that `attempt` passes at the limit, and throws `refusal` one past it. For a least value, `step` is -1. */
export function boundary(limit: Limit, refusal: RegExp, attempt: (amount: number) => unknown, step = 1): void {
  const [name, value] = read(limit);
  test(`${name} takes ${value}, and refuses ${value + step}`, async () => {
    await attempt(value);
    await expect(async () => void (await attempt(value + step))).rejects.toThrow(refusal);
  });
}

/** The same, for a limit past which something is dropped or ends. A time is tried `slack` before it. */
export function cutOff(limit: Limit, isKept: (amount: number) => boolean | Promise<boolean>, slack = 0): void {
  const [name, value] = read(limit);
  test(`${name} holds at ${value - slack}, and not at ${value + 1}`, async () => {
    expect([await isKept(value - slack), await isKept(value + 1)]).toEqual([true, false]);
  });
}

/** For a guard that returns its refusal. */
export function raise(problem: string | { message: string } | undefined | false): void {
  if (problem) throw new Error(typeof problem === "string" ? problem : problem.message);
}

/** For a mutation's result. */
export const succeed = (result) => raise(!result.success && result);

export const times = <Item>(count: number, make: (place: number) => Item): Item[] =>
  Array.from({ length: count }, (_, place) => make(place));

/** Two bytes a letter, so that a guard which counts characters lets too much through. */
export const textOfBytes = (bytes: number): string => "é".repeat(bytes / 2) + "x".repeat(bytes % 2);

/** What `make` gives for the text that brings its JSON to this size. */
export const jsonOfBytes = <Value>(bytes: number, make: (text: string) => Value): Value =>
  make(textOfBytes(bytes - Buffer.byteLength(JSON.stringify(make("")))));

/** Sizes of at most `most` that add up to `total`. */
export const shares = (total: number, most: number): number[] =>
  times(Math.ceil(total / most), (place) => Math.min(most, total - place * most));

export const nested = (depth: number): unknown => JSON.parse(`${"[".repeat(depth)}1${"]".repeat(depth)}`);
