import * as fc from "fast-check";
import { expect, test } from "vitest";
import { joinFormat, splitFormat } from "./text-format.ts";

test.each([
  ["a\nb\n", "a\nb\nc\n"],
  ["a\r\nb\r\n", "a\r\nb\r\nc\r\n"],
  ["\uFEFFa\r\n", "\uFEFFa\r\nc\r\n"],
  ["a\r\nb\n", "a\r\nb\nc\n"],
  ["", "c\n"],
])("a line added to %j gives %j", (stored, expected) => {
  const { text, format } = splitFormat(stored);
  expect(joinFormat(`${text}c\n`, format)).toBe(expected);
});

test("a file that is not edited keeps every character", async () => {
  const stored = fc.array(fc.constantFrom("\r", "\n", "\r\n", "\uFEFF", "a")).map((pieces) => pieces.join(""));
  const survives = (given: string) => joinFormat(splitFormat(given).text, splitFormat(given).format) === given;
  await fc.assert(fc.property(stored, survives), { seed: 1, numRuns: 1000 });
});
