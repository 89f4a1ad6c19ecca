import * as fc from "fast-check";
import { expect, test } from "vitest";
import { readAll } from "../http.ts";
import { demultiplex, jsonLines } from "./streams.ts";

const cuts = fc.array(fc.nat(300));

async function* cut(bytes, places) {
  const ends = [...places.toSorted((a, b) => a - b), bytes.length + 300];
  for (const [index, end] of ends.entries()) yield bytes.subarray(ends[index - 1] ?? 0, end);
}

test("log frames come out whole, wherever the chunks end", async () => {
  const property = fc.asyncProperty(fc.array(fc.uint8Array({ maxLength: 300 })), cuts, async (payloads, places) => {
    const frames = payloads.flatMap((bytes, n) => [
      Buffer.of(1 + (n % 2), 0, 0, 0, 0, 0, bytes.length >> 8, bytes.length),
      bytes,
    ]);
    expect(await readAll(demultiplex(cut(Buffer.concat(frames), places)))).toEqual(Buffer.concat(payloads));
  });
  await fc.assert(property, { seed: 4 });
});

test("so do JSON lines, the last without its newline too", async () => {
  const values = fc.array(fc.record({ status: fc.string({ unit: "grapheme" }) }));
  const property = fc.asyncProperty(values, cuts, async (lines, places) => {
    const bytes = Buffer.from(lines.map((line) => JSON.stringify(line)).join("\r\n"));
    expect(await Array.fromAsync(jsonLines(cut(bytes, places)))).toEqual(lines);
  });
  await fc.assert(property, { seed: 4 });
});
