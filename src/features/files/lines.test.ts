import * as fc from "fast-check";
import { expect, test, vi } from "vitest";
import { splitLines } from "../../core/source-files.ts";
import { decodeLines } from "./decoding.ts";
import { countLines, selectLines } from "./lines.ts";
import { openText } from "./text-stream.ts";

const text = fc.string({ unit: fc.constantFrom("a", ",", "\r", "\n", "\r\n", "é", "上", "😀"), size: "large" });
const line = fc.integer({ min: 1, max: 60 });
const chunkSize = fc.integer({ min: 1, max: 40 });

function streamOf(bytes: Uint8Array, size: number) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
    bytes.subarray(n * size, (n + 1) * size),
  );
  return ReadableStream.from(chunks);
}

const SAVED_AS = {
  plain: (content: string) => Buffer.from(content),
  marked: (content: string) => Buffer.from(`\ufeff${content}`),
  utf16le: (content: string) => Buffer.from(`\ufeff${content}`, "utf16le"),
  utf16be: (content: string) => Buffer.from(`\ufeff${content}`, "utf16le").swap16(),
};

test("a range is the same lines in any Unicode encoding, wherever the chunks end", async () => {
  const save = fc.constantFrom(...Object.values(SAVED_AS));
  await fc.assert(
    fc.asyncProperty(text, save, chunkSize, line, line, async (content, encode, size, first, length) => {
      const open = () => openText(streamOf(encode(content), size), undefined);
      const { chunks, encoding } = await open();
      const last = first + length - 1;
      const { bytes, lastLine, isAtEnd } = await selectLines(chunks, { first, last, maxBytes: Infinity });
      const lines = splitLines(content);
      expect(decodeLines(bytes, encoding, first).content).toBe(lines.slice(first - 1, last).join(""));
      expect([lastLine, isAtEnd]).toEqual([Math.min(last, lines.length), last >= lines.length]);
      expect(await countLines((await open()).chunks)).toBe(lines.length);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a range that is too large names the first line that does not fit", async () => {
  await fc.assert(
    fc.asyncProperty(text, chunkSize, fc.nat(200), async (content, size, maxBytes) => {
      const read = (last: number) => selectLines(streamOf(Buffer.from(content), size), { first: 1, last, maxBytes });
      const { isTooLarge, lastLine } = await read(Infinity);
      expect(isTooLarge).toBe(Buffer.byteLength(content) > maxBytes);
      if (!isTooLarge) return;
      expect((await read(lastLine)).isTooLarge).toBe(true);
      expect((await read(lastLine - 1)).isTooLarge).toBe(false);
    }),
    { seed: 2 },
  );
});

test("an endless file is read no further than the range, and then closed", async () => {
  const cancel = vi.fn();
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(Buffer.from("row\n".repeat(200))),
    cancel,
  });
  const { bytes } = await selectLines((await openText(endless, undefined)).chunks, {
    first: 999,
    last: 1000,
    maxBytes: 8,
  });
  expect(Buffer.from(bytes).toString()).toBe("row\nrow\n");
  expect(cancel).toHaveBeenCalledOnce();
});
