/// <reference path="../../../transfer/sheets/libraries.d.ts" />
import Papa from "papaparse";

export interface Sheet {
  separator: string;
  /** Lines of one cell above the header. */
  titles: string[];
  header: string[];
  rows: string[][];
  hasMore: boolean;
}

/** A tie goes to the earlier: commas are also decimal marks, and occur in prose. */
export const SEPARATORS = { "\t": "Tab", ";": "Semicolon", "|": "Bar", ",": "Comma" };
export const SHOWN_ROWS = 200;
const SAMPLE_LINES = 100;

const parse = (text: string, delimiter: string, preview = 0) =>
  Papa.parse(text, { delimiter, newline: "\n", preview, skipEmptyLines: "greedy" }).data;

/** The one that splits most rows alike. Papa's own guess is misled by a title, and by decimal commas. */
function guessSeparator(text: string): string {
  const scored = Object.keys(SEPARATORS).map((separator) => {
    const rows = parse(text, separator, SAMPLE_LINES);
    const split = rows.filter((row) => row.length > 1);
    const alike = Math.max(0, ...[...Map.groupBy(split, (row) => row.length).values()].map(({ length }) => length));
    const isNumbers = rows[0]?.length === 1 && split.every((row) => /^-?[\d. ]+,\d+$/.test(row.join(separator)));
    // One that lies inside quoted cells leaves their quotes behind.
    const strays = split.filter((row) => row.some((cell) => cell.split('"').length % 2 === 0)).length;
    // A share, since the wrong one also takes the line breaks in quoted cells for more rows.
    return { separator, score: isNumbers || alike * 2 < rows.length ? 0 : (alike - strays / 2) / (rows.length || 1) };
  });
  return scored.reduce((best, each) => (each.score > best.score ? each : best)).separator;
}

/** @param isCut The file goes on, so its last row may be incomplete. */
export function readSheet(given: string, isCut: boolean, chosen?: string): Sheet {
  // Excel obeys a first line such as "sep=;".
  const [hint = "", named] = /^"?sep=([^\r\n"])"?.*[\r\n]+/i.exec(given) ?? [];
  const text = given.slice(hint.length).replace(/\r\n?/g, "\n");
  const separator = chosen ?? named ?? guessSeparator(text);
  const all = parse(text, separator);
  if (isCut && all.length > 1) all.pop();

  const isWide = (row: string[]) => row.filter((cell) => cell.trim()).length > 1;
  const first = all.slice(0, 10).findIndex(isWide);
  // A header such as ",total" has one cell too, but not in the first column.
  const titles = all.slice(0, Math.max(0, first)).filter((_, at) => all.slice(0, at + 1).every(([cell]) => cell));
  const [header = [], ...rows] = all.slice(titles.length, titles.length + 1 + SHOWN_ROWS);
  const hasMore = isCut || all.length > titles.length + 1 + rows.length;
  return { separator, titles: titles.map(([cell = ""]) => cell), header, rows, hasMore };
}
