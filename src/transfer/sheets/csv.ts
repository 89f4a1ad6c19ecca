/// <reference path="./libraries.d.ts" />
import Papa from "papaparse";
import type { SourceFile } from "../source-file.ts";
import { type Grid, type SheetRow, unreadable } from "./cells.ts";
import { decodedText } from "./text.ts";

/** A tie goes to the earlier: commas are also decimal marks, and occur in prose. */
const SEPARATORS = { "\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas" };
/** Excel obeys a first line such as "sep=;". */
const HINT = /^"?sep=([^\n"])"?[^\n]*\n/i;
/** Past this, a quote that is never closed would draw the whole file into memory. */
const ROW_LENGTH = 1_000_000;

async function* batchesOf(file: SourceFile, encoding: string, delimiter: string): AsyncGenerator<SheetRow[]> {
  let [pending, count] = ["", 0];
  const badQuote = (row: number) =>
    unreadable(file, `has a stray or unclosed quote in row ${row}. Double each quote inside a quoted cell`);
  for await (const [text, read] of decodedText(file, encoding)) {
    pending += count === 0 && pending === "" ? text.replace(HINT, "") : text;
    const isLast = read === file.size;
    // Whole lines only, since a closing quote is known by what follows it.
    const lines = isLast ? `${pending}\n` : pending.slice(0, pending.lastIndexOf("\n") + 1);
    const { data, errors, meta } = new Papa.Parser({ delimiter, newline: "\n" }).parse(lines, 0, !isLast);
    const sound = data.slice(0, errors[0]?.row);
    yield sound.map((cells, place) => ({ number: count + place + 1, cells, progress: read / (file.size || 1) }));
    count += sound.length;
    pending = pending.slice(meta.cursor);
    if (errors.length > 0) throw badQuote(count + 1);
    if (pending.length > ROW_LENGTH) {
      throw unreadable(file, `has over a million characters in row ${count + 1}. Look for a quote that is not closed`);
    }
  }
}

/** The file under each separator that it may have. */
export async function csvGrids(file: SourceFile, encoding: string): Promise<Grid[]> {
  const [start = ""]: [string?, number?] = (await decodedText(file, encoding).next()).value ?? [];
  const hinted = HINT.exec(start)?.[1];
  const names: Record<string, string> = SEPARATORS;
  return (hinted ? [hinted] : Object.keys(SEPARATORS)).map((separator) => ({
    name: names[separator] ?? JSON.stringify(separator),
    batches: () => batchesOf(file, encoding, separator),
  }));
}
