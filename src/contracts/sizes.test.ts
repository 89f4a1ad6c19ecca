import * as fc from "fast-check";
import { expect, test } from "vitest";
import { parseSize } from "./sizes.ts";

test.each([
  ["0 B", 0],
  ["500MB", 500_000_000],
  [" 1.5 gib ", 1_610_612_736],
  ["2 TB", 2e12],
  ["1 kB", 1000],
  ...["", "10", "GB", "-1 GB", "1,5 GB", "1e3 MB", "1 iB", "9999999 TiB"].map((text) => [text, undefined]),
])("%j is %s bytes", (text, bytes) => {
  expect(parseSize(text)).toBe(bytes);
});

test("any text is a whole number of bytes, or nothing", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."0159. -eKMGTiB") });
  await fc.assert(
    fc.property(text, (given) => {
      const bytes = parseSize(given);
      return bytes === undefined || (Number.isSafeInteger(bytes) && bytes >= 0);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
