import { formatBytes } from "../../contracts/limits.ts";
import type { SourceFile } from "../source-file.ts";
import { readZip } from "../zip.ts";
import { type Cell, type Grid, type SheetRow, unreadable } from "./cells.ts";
import { type NumberStyle, plainNumber, readNumberStyles } from "./number-formats.ts";
import { RichText, readSharedStrings } from "./shared-strings.ts";
import { readingXml, readXml } from "./xml.ts";

// An .xlsx file is a zip of XML parts (ECMA-376). A sheet is inflated and parsed only as fast as its rows are taken.

/** Of each part but the sheets, since those are held in memory. */
const HELD_BYTES = 256 * 1024 * 1024;
const LAST_COLUMN = 16_383;

interface Lookups {
  stringAt(index: number): string | undefined;
  styles: NumberStyle[];
}

interface RawCell {
  place: number;
  type: string | undefined;
  style: number;
  value?: string;
  isFormula?: boolean;
}

function cellOf({ type, style, value, isFormula }: RawCell, inline: string, { stringAt, styles }: Lookups): Cell {
  if (type === "inlineStr") return inline;
  if (type === "str" && value !== undefined) return value;
  if (!value) return isFormula ? { kind: "error", text: "a formula that was never calculated" } : "";
  if (type === "s") return stringAt(Number(value)) ?? { kind: "error", text: "text that the workbook has lost" };
  if (type === "b") return value === "1" || value === "true" ? "TRUE" : "FALSE";
  if (type === "d") return { kind: "time", text: value };
  if (type === "e" || !Number.isFinite(Number(value))) return { kind: "error", text: `the error ${value}` };
  return (styles[style] ?? plainNumber)(Number(value));
}

/** "C7" gives 2. */
const placeOf = (reference: string): number =>
  [...reference.replace(/\d+$/, "")].reduce((sum, letter) => sum * 26 + Number.parseInt(letter, 36) - 9, 0) - 1;

async function* batchesOf(part: SourceFile, lookups: Lookups): AsyncGenerator<SheetRow[]> {
  const ready: Omit<SheetRow, "progress">[] = [];
  const inline = new RichText();
  let row = { number: 0, cells: [] as Cell[] };
  let cell: RawCell = { place: -1, type: undefined, style: 0 };
  const reading = readingXml(part, {
    open(name, attribute) {
      inline.open(name);
      if (name === "row") {
        row = { number: Number(attribute("r")) || row.number + 1, cells: [] };
        cell.place = -1;
      } else if (name === "c") {
        const reference = attribute("r");
        const place = reference ? placeOf(reference) : cell.place + 1;
        cell = { place, type: attribute("t"), style: Number(attribute("s") ?? 0) };
      }
    },
    close(name, text) {
      inline.close(name, text);
      if (name === "v") cell.value = text;
      else if (name === "f") cell.isFormula = true;
      else if (name === "row") ready.push(row);
      else if (name === "c") {
        const value = cellOf(cell, inline.take(), lookups);
        if (value !== "" && cell.place <= LAST_COLUMN) row.cells[cell.place] = value;
      }
    },
  });
  for await (const progress of reading) {
    yield ready
      .splice(0)
      .map(({ number, cells }) => ({ number, cells: Array.from(cells, (one) => one ?? ""), progress }));
  }
}

/** The sheets that are not hidden. */
export async function workbookGrids(file: SourceFile): Promise<Grid[]> {
  const parts = new Map((await readZip(file)).map((part) => [part.path.replaceAll("\\", "/").toLowerCase(), part]));
  function held(part: SourceFile | undefined): SourceFile | undefined {
    if (!part || part.size <= HELD_BYTES) return part;
    throw unreadable(file, `holds over ${formatBytes(HELD_BYTES)} of text or styles. Save the sheet as CSV`);
  }
  const book = held(parts.get("xl/workbook.xml"));
  if (!book) throw unreadable(file, "is a zip, but no Excel workbook. Unpack it, or save it as .xlsx or CSV");

  // By id, and by kind.
  const related = new Map<string | undefined, SourceFile | undefined>();
  await readXml(held(parts.get("xl/_rels/workbook.xml.rels")), {
    open(_, attribute) {
      const target = attribute("Target")?.toLowerCase();
      const part = target ? parts.get(target.startsWith("/") ? target.slice(1) : `xl/${target}`) : undefined;
      related.set(attribute("Id"), part).set(attribute("Type")?.split("/").at(-1), part);
    },
  });
  const sheets = new Map<string, SourceFile>();
  let isFrom1904 = false;
  await readXml(book, {
    open(name, attribute) {
      if (name === "workbookPr") isFrom1904 ||= /^(1|true)$/.test(attribute("date1904") ?? "");
      const part = name === "sheet" && (attribute("state") ?? "visible") === "visible" && related.get(attribute("id"));
      if (part) sheets.set(attribute("name") ?? "", part);
    },
  });
  const lookups = {
    stringAt: await readSharedStrings(held(related.get("sharedStrings"))),
    styles: await readNumberStyles(held(related.get("styles")), isFrom1904),
  };
  return [...sheets].map(([name, part]) => ({ name, batches: () => batchesOf(part, lookups) }));
}
