import { expect, test } from "vitest";
import { decodeLines } from "./decoding.ts";

function encode(text: string, encoding: string) {
  const table = new TextDecoder(encoding).decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  expect([...text].filter((letter) => !table.includes(letter))).toEqual([]);
  return Uint8Array.from(text, (letter) => table.indexOf(letter));
}

test.each([
  "Région;Côte d’Ivoire;12,50 €;créée;«\u00a0été\u00a0»;ÉTÉ;cœur",
  "Straße;Größe;Müller;20 °C;5 µg;m²;£12",
  "¿Año?;São Tomé;Conceição;AÇÃO;1º;IRMÃ",
  "Århus;Ærø;Jyväskylä;“quoted” – and…",
])("reads %s as windows-1252, and says so", (content) => {
  expect(decodeLines(encode(content, "windows-1252"), undefined, 1)).toEqual({
    content,
    encoding: "windows-1252",
    message: expect.stringContaining("windows-1252"),
  });
});

test.each([
  ["windows-1251", "Москва"],
  ["windows-1251", "Уфа"],
  ["windows-1253", "Αθήνα"],
  ["windows-1256", "القاهرة"],
  ["windows-1250", "Łódź"],
  ["windows-1250", "Wrocław"],
  ["windows-1254", "Muş"],
  ["macintosh", "Région"],
  ["macintosh", "Côte"],
  ["macintosh", "Müller"],
  ["macintosh", "España"],
  ["macintosh", "Bogotá"],
  ["macintosh", "Córdoba"],
])("refuses to guess at %s text (%s), and reads it once that is named", (encoding, word) => {
  const bytes = encode(`city\r\n${word},1\r\n`, encoding);
  expect(() => decodeLines(bytes, undefined, 10)).toThrow(/not UTF-8\. Line 11 .*`encoding`/);
  expect(decodeLines(bytes, encoding, 10)).toEqual({ content: `city\r\n${word},1\r\n`, encoding });
});

test("a wrong guess that reads as plausible text is still declared a guess", () => {
  expect(decodeLines(encode("García", "macintosh"), undefined, 1)).toMatchObject({
    content: "Garc’a",
    message: expect.stringContaining("pass its `encoding`"),
  });
});

test("UTF-8 with a stray byte is refused, not turned into other letters", () => {
  for (const word of ["café", "d’un", "İzmir", "και", "上海"]) {
    const bytes = Buffer.concat([Buffer.from(`${word}\nth`), Buffer.of(0xe9)]);
    expect(() => decodeLines(bytes, undefined, 1), word).toThrow(/^Line 2 .* is not valid utf-8/);
    expect(() => decodeLines(bytes, "utf-8", 1)).toThrow(/^Line 2 .* is not valid utf-8/);
  }
});
