import * as fc from "fast-check";
import { expect, test } from "vitest";
import { newOutput } from "./new-output.ts";

const lines = (count: number) => Array.from({ length: count }, (_, line) => `<${line}>\n`).join("");

test("a sliding window, and then the whole log, prints each line once", async () => {
  const property = fc.property(fc.array(fc.nat(300), { maxLength: 12 }), (steps) => {
    let [printed, count] = ["", 0];
    for (const step of steps) {
      count += step;
      printed += newOutput(printed, lines(count).slice(-3000));
    }
    expect(printed + newOutput(printed, lines(count + 5))).toBe(lines(count + 5));
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test("says so when the window has moved past what was printed", () => {
  expect(newOutput("one\n", "nine\n")).toBe("\n[…]\nnine\n");
  expect(newOutput("one\n", "\nnine\n")).toBe("\n[…]\n\nnine\n");
});
