import * as fc from "fast-check";
import { expect, test } from "vitest";
import { planDelivery } from "./conditional.ts";

const plan = (headers: Record<string, string>, size = 100) =>
  planDelivery((name) => headers[name] ?? null, '"v1"', size);

test.each([
  [{}, 200],
  [{ "if-none-match": "*" }, 304],
  [{ "if-none-match": '"v11"' }, 200],
  [{ "if-none-match": 'W/"v1"', range: "bytes=0-1" }, 304],
  [{ range: "bytes=0-1", "if-range": '"v1"' }, 206],
  [{ range: "bytes=0-1", "if-range": 'W/"v1"' }, 200],
  [{ range: "bytes=0-1,5-6" }, 200],
  [{ range: "lines=0-1" }, 200],
  [{ range: "bytes=a-b" }, 200],
  [{ range: "nonsense" }, 200],
  [{ range: "bytes=100-" }, 416],
])("%j gives %i", (headers, status) => {
  expect(plan(headers).status).toBe(status);
});

test("a suffix longer than the file is the whole file", () => {
  expect(plan({ range: "bytes=-500" })).toMatchObject({ status: 206, offset: 0, length: 100 });
});

test("no Range leads outside the file", async () => {
  const ranges = fc.string({ unit: fc.constantFrom(..."0159-, ") });
  await fc.assert(
    fc.property(ranges, fc.nat(200), (range, size) => {
      const { status, offset, length } = plan({ range: `bytes=${range}` }, size);
      return status !== 206 || (offset >= 0 && length > 0 && offset + length <= size);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
