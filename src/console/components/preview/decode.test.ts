import * as fc from "fast-check";
import { gzipSync } from "fflate";
import { expect, test } from "vitest";
import { decodeText } from "./decode.ts";

const utf16le = (text: string) => Buffer.from(text, "utf16le");
const UNICODE = [
  (text: string) => Buffer.from(text),
  (text: string) => Buffer.from(`\uFEFF${text}`),
  (text: string) => utf16le(`\uFEFF${text}`),
  (text: string) => utf16le(`\uFEFF${text}`).swap16(),
];

test("Unicode reads back however it was saved, and a file that is cut loses only its end", async () => {
  const texts = fc.string({ unit: "grapheme" }).map((text) => `name;${text}\r\n`);
  const check = fc.property(texts, fc.constantFrom(...UNICODE), fc.nat(8), (text, save, lost) => {
    const bytes = save(text);
    expect(decodeText(bytes, false)).toEqual({ text, isGuess: false });
    const start = decodeText(bytes.subarray(0, Math.max(4, bytes.length - lost)), true);
    expect(start).toEqual({ text: text.slice(0, start.text.length), isGuess: false });
  });
  await fc.assert(check, { seed: 1 });
});

test("UTF-16 with no byte-order mark is known by its zeros", () => {
  for (const bytes of [utf16le("São,1"), utf16le("São,1").swap16()])
    expect(decodeText(bytes, false).text).toBe("São,1");
});

test("a code page is only a guess, which the reader can change", () => {
  expect(decodeText(Uint8Array.of(0x80, 0x20, 0xe9), false)).toEqual({ text: "€ é", isGuess: true });
  expect(decodeText(Uint8Array.of(0xc4, 0xe0), false, "windows-1251")).toEqual({ text: "Да", isGuess: true });
});

test("a stray NUL is shown, and does not make text binary", () => {
  expect(decodeText(Buffer.from("name,total\nBo\0,1\n"), false).text).toBe("name,total\nBo␀,1\n");
});

test.each([
  ["a PNG", Buffer.from("89504e470d0a1a0a0000000d49484452", "hex")],
  ["an archive", gzipSync(Buffer.from(Array.from({ length: 999 }, (_, n) => n * n).join()))],
  ["zeros", new Uint8Array(100)],
])("%s is not text", (_, bytes) => expect(decodeText(bytes, false)).toBeUndefined());
