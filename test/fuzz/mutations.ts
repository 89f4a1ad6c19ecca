import { hash } from "node:crypto";
import type { Dice } from "./dice.ts";

/** What one parser or another gives a meaning to. */
export const SYNTAX = [
  ...`/\\.:*%?#&=@!,;-_ \t\n"'<>{}[]()$|+~`,
  "..",
  "//",
  "/../",
  "\r\n",
  ":splat",
  ":a",
  "a",
  "0",
  "/*",
];
const ODD_TEXT = [
  ...["\0", "\x7f", "\x85", "\xff", "\ud800", "\udc00", "\ufeff", "\uffff", "\u2028", "\u202e"],
  ...[
    "e\u0301",
    "İ",
    "ß",
    "\ufdfa",
    "😀",
    "%00",
    "%2F",
    "%5C",
    "%2e%2e",
    "%0d%0a",
    "%ff",
    "%ED%A0%80",
    "%u1",
    "\\u0000",
  ],
];
const WHOLE_TEXT = [
  ...["", " ", "null", "true", "NaN", "-1", "0", "1e999", "9".repeat(15), "9".repeat(30), "2147483648"],
  ...["__proto__", "constructor", "toString", "00000000-0000-0000-0000-000000000000", "f".repeat(64), "f".repeat(40)],
  ...["http://", "https://[", "0000-00-00", "+275760-09-13T00:00:00Z", "0 0 30 2 *", "*/0 * * * *"],
];
export const INTS = [0, -1, 1, 2, 100, 10_000, 10_001, 2 ** 31 - 1, -(2 ** 31)];
export const NUMBERS = [...INTS, 0.5, 2 ** 31, 2 ** 53 - 1, 1e21, 1e308, -1e308, 5e-324];
/** It does not compress, so it overflows an entry of a PostgreSQL index. */
const NOISE = hash("shake256", "noise", { outputLength: 4000 });

export const piece = (dice: Dice): string => dice.pick(dice.oneIn(2) ? SYNTAX : ODD_TEXT);

export function mutateText(dice: Dice, text: string): string {
  const start = dice.pick([0, text.length, dice.below(text.length), dice.below(text.length)]);
  const end = start + dice.below(8);
  const splice = (middle: string, from = start) => text.slice(0, start) + middle + text.slice(from);
  const changed = dice.pick([
    () => splice(piece(dice)),
    () => splice(dice.pick(ODD_TEXT)),
    () => splice(dice.pick(["\0", "\ud800"])),
    () => splice(piece(dice), end),
    () => splice("", end),
    () => splice((text.slice(start, end) || piece(dice)).repeat(dice.pick([2, 30, 300, 3000]))),
    () => splice(NOISE.slice(0, dice.pick([200, 990, 3000, 8000]))),
    () => text.slice(0, start),
    () => text.toUpperCase(),
    () => dice.pick(WHOLE_TEXT),
  ])();
  return dice.oneIn(4) ? mutateText(dice, changed) : changed;
}

export function mutateBytes(dice: Dice, bytes: Uint8Array): Buffer {
  const at = dice.below(bytes.length);
  const splice = (middle: ArrayLike<number>, skipped: number) =>
    Buffer.concat([bytes.subarray(0, at), Uint8Array.from(middle), bytes.subarray(at + skipped)]);
  const changed = dice.pick([
    () => splice([dice.below(256)], 1),
    () => splice([bytes[at] ^ (1 << dice.below(8))], 1),
    () => splice([255, 255, 255, dice.pick([127, 255])], 4),
    () => splice([0, 0, 0, 0], 4),
    () => splice(bytes.subarray(at, at + dice.below(64)), 0),
    () => splice([], dice.pick([1, 8, bytes.length])),
  ])();
  return dice.oneIn(3) ? mutateBytes(dice, changed) : changed;
}

/** A text file, damaged as text or as bytes, and now and then in UTF-16. */
export function mutateFile(dice: Dice, text: string): Buffer {
  const lines = text.split("\n").map((line) => (dice.oneIn(3) ? mutateText(dice, line) : line));
  const bytes = dice.oneIn(8) ? Buffer.from(`\ufeff${lines.join("\r\n")}`, "utf16le") : Buffer.from(lines.join("\n"));
  return dice.oneIn(4) ? mutateBytes(dice, bytes) : bytes;
}

function anyJson(dice: Dice): unknown {
  const depth = dice.pick([1, 40, 70, 1500]);
  return dice.pick([
    () => dice.pick([null, true, false, [], {}, [null], { toString: 1, valueOf: 1 }, { length: 1e9 }]),
    () => dice.pick(NUMBERS),
    () => mutateText(dice, "text"),
    () => ({ [mutateText(dice, "key")]: mutateText(dice, "value") }),
    () =>
      JSON.parse(
        dice.oneIn(2) ? "[".repeat(depth) + "]".repeat(depth) : `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`,
      ),
  ])();
}

/** One change somewhere inside, so that the rest stays valid and the parser gets that far. */
export function mutateJson(dice: Dice, value: unknown): unknown {
  if (dice.oneIn(8)) return anyJson(dice);
  if (typeof value === "string") return mutateText(dice, value);
  if (typeof value === "number") return dice.pick(NUMBERS);
  const entries = Object.entries(value ?? {});
  if (entries.length === 0) return anyJson(dice);
  const at = dice.below(entries.length);
  const [key, item] = entries[at];
  const replacement = dice.oneIn(6)
    ? dice.pick([[], [[mutateText(dice, key), item]], Array(dice.pick([2, 300])).fill([key, item])])
    : [[key, mutateJson(dice, item)]];
  const changed = entries.toSpliced(at, 1, ...replacement);
  return Array.isArray(value) ? changed.map(([, each]) => each) : Object.fromEntries(changed);
}

/** As much of a text as HTTP can carry in a header's value. */
export const asHeader = (text: string): string => text.replace(/[^\t -~\x80-\xff]/g, "\xff").slice(0, 4000);

/** As much of a text as HTTP can carry in a request's target. */
export const asTarget = (text: string): string =>
  `/${text.replace(/^\//, "").replace(/[^!-~]/gu, (other) => Buffer.from(other).toString("hex").replace(/../g, "%$&"))}`.slice(
    0,
    12_000,
  );
