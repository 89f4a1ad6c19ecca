import * as fc from "fast-check";
import { expect, test } from "vitest";
import { readSheet, SEPARATORS, SHOWN_ROWS } from "./csv.ts";

test.each([
  ["decimal commas", "name;rate\nBo;1,5\nKono;2,25", { header: ["name", "rate"], separator: ";" }],
  ["one column of decimal commas", "rate\n1,5\n2,25", { rows: [["1,5"], ["2,25"]] }],
  ["Excel's hint", "sep=|\r\na,b|c\r\n1,2|3", { header: ["a,b", "c"] }],
  ["titles", "Visits, 2025\n\nDraft;;\na;b;c\n1;2;3\n4;5;6", { titles: ["Visits, 2025", "Draft"], separator: ";" }],
  ["a header that begins with an empty cell", ",total\nBo,1", { titles: [], header: ["", "total"] }],
  ["rows of unequal length", "a,b\n1\n1,2,3\n4,5", { rows: [["1"], ["1", "2", "3"], ["4", "5"]] }],
  ["another separator inside quotes", '"a;b",c\n"1;2",3', { header: ["a;b", "c"] }],
  ["nothing", "", { header: [], rows: [], hasMore: false }],
])("a sheet with %s", (_, text, expected) => expect(readSheet(text, false)).toMatchObject(expected));

test("a long or cut file says that there is more, and shows no half row", () => {
  const long = (rows: number) => readSheet(`a,b\n${"1,2\n".repeat(rows)}`, false);
  expect([long(SHOWN_ROWS).hasMore, long(SHOWN_ROWS + 1).hasMore]).toEqual([false, true]);
  expect(long(SHOWN_ROWS + 1).rows).toHaveLength(SHOWN_ROWS);
  expect(readSheet("a,b\n1,200\n2,30", true)).toMatchObject({ rows: [["1", "200"]], hasMore: true });
});

test("the reader's choice of separator wins", () => {
  expect(readSheet("sep=;\na;b,c", false, ",").header).toEqual(["a;b", "c"]);
});

test("a table reads back with any separator and line ending", async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab1 é,;|\t"\n') });
  const rows = fc.array(fc.tuple(fc.constant("x"), cell, cell), { maxLength: 8 });
  const separators = fc.constantFrom(...Object.keys(SEPARATORS));
  const check = fc.property(rows, separators, fc.constantFrom("\n", "\r\n", "\r"), (rows, separator, end) => {
    const header = ["id", "name", "note"];
    const quote = (text: string) =>
      /["\n]/.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
    const text = [header, ...rows].map((row) => row.map(quote).join(separator)).join(end);
    expect(readSheet(text, false)).toEqual({ separator, titles: [], header, rows, hasMore: false });
  });
  await fc.assert(check, { seed: 1, numRuns: 300 });
});
