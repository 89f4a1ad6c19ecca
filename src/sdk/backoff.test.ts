import * as fc from "fast-check";
import { expect, test } from "vitest";
import { backoffMs, pause } from "./backoff.ts";

test.each([
  [0, 125, 250],
  [1, 250, 500],
  [5, 4000, 8000],
  [6, 7500, 15_000],
  [5000, 7500, 15_000],
])("after %i failures the pause is from %i to %i ms", (failures, least, most) => {
  expect([backoffMs(failures, {}, 0), backoffMs(failures, {}, 1)]).toEqual([least, most]);
});

test("a pause never shrinks with more failures, and never passes the longest", () => {
  const options = fc.record({ firstMs: fc.integer({ min: 1, max: 9000 }), longestMs: fc.integer({ min: 1 }) });
  const property = fc.property(fc.nat(2000), options, fc.double({ min: 0, max: 1, noNaN: true }), (n, given, luck) => {
    expect(backoffMs(n, given, luck)).toBeLessThanOrEqual(backoffMs(n + 1, given, luck));
    expect(backoffMs(n, given, luck)).toBeLessThanOrEqual(given.longestMs);
  });
  return fc.assert(property, { seed: 7 });
});

test("apps that fail together do not return together", () => {
  expect(new Set(Array.from({ length: 20 }, () => backoffMs(3))).size).toBeGreaterThan(10);
});

test("a stop ends a pause", async () => {
  await expect(pause(3_600_000, AbortSignal.abort())).resolves.toBeUndefined();
});
