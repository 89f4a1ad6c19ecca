import type { Model } from "../../contracts/tables/columns.ts";
import { quoted } from "../../contracts/tables/problems.ts";
import { restoreFormulas } from "../../contracts/tables/sheets.ts";
import { TransferError } from "../errors.ts";
import { readRange, type SourceFile } from "../source-file.ts";
import { type Cell, columnLetters, type Grid, isBlank, type SheetRow, textOf, unreadable } from "./cells.ts";
import { csvGrids } from "./csv.ts";
import { columnFinder, fold } from "./matching.ts";
import { type Answers, Unanswered } from "./questions.ts";
import { encodingOf } from "./text.ts";

/** A file's header, and the rows below it. */
export interface Sheet {
  /** How it was read, such as "windows-1252, with semicolons". */
  format: string;
  headerRow: number;
  headers: string[];
  /** Whether Veranda wrote it, and so each cell is exactly its value. */
  isExport: boolean;
  /** @param onTotal Told of each row that looks like a total, whether or not it is skipped. */
  batches(onTotal?: (row: SheetRow) => void): AsyncGenerator<SheetRow[]>;
}

/** The header is looked for among this many rows that hold anything. */
const HEAD_ROWS = 30;
const TOTAL = /^((grand|sub|sous)[- ]?)?(totals?|totaux|totale|totaal|sum|summe|gesamt|total g[eé]n[eé]ral) ?:?$/i;
const EXPORT_ENDS = "version,createdAt,createdBy,updatedAt,updatedBy";

interface Candidate {
  grid: Grid;
  head: SheetRow[];
  header: SheetRow;
  /** How many of the table's columns the header names. */
  named: number;
  /** How many of the first rows are as wide as it. */
  alike: number;
}

const filled = ({ cells }: SheetRow): number => cells.filter((cell) => !isBlank(cell)).length;
/** The first of the best. */
const best = <Item>(items: Item[], compare: (a: Item, b: Item) => number): Item | undefined =>
  items.toSorted(compare)[0];

async function headOf(grid: Grid): Promise<SheetRow[]> {
  const head: SheetRow[] = [];
  try {
    for await (const batch of grid.batches()) {
      if (head.push(...batch.filter(filled)) >= HEAD_ROWS) break;
    }
  } catch (error) {
    // Quotes make no sense under a wrong separator. Under the right one, reading the rows finds the fault again.
    if (!(error instanceof TransferError) || head.length === 0) throw error;
  }
  return head.slice(0, HEAD_ROWS);
}

/** The first row that names the most columns. One name may be chance, in a title or a value, so then its shape decides. */
function headerIn(head: SheetRow[], find: ReturnType<typeof columnFinder>) {
  const widest = Math.max(...head.map(filled));
  const scored = head
    .filter(({ cells }) => cells.some((cell) => fold(textOf(cell))))
    .map((header) => {
      const named = new Set(header.cells.flatMap((cell) => find(textOf(cell).trim()) ?? [])).size;
      const isWide = filled(header) * 2 > widest;
      const isWords = header.cells.every((cell) => typeof cell === "string" && !/^[-\d.,/: ]*\d$/.test(cell));
      return { header, named, rank: named > 1 ? 5 + named : 3 * Number(isWide) + Number(isWords) + named };
    });
  return best(scored, (a, b) => b.rank - a.rank);
}

async function candidatesAmong(grids: Grid[], model: Model): Promise<Candidate[]> {
  const find = columnFinder(model);
  const candidates: Candidate[] = [];
  let failure: unknown;
  for (const grid of grids) {
    const head = await headOf(grid).catch((error) => {
      failure = error;
      return [];
    });
    const top = headerIn(head, find);
    if (!top) continue;
    const { length } = top.header.cells;
    const alike = length > 1 ? head.filter(({ cells }) => cells.length === length).length : 0;
    candidates.push({ grid, head, ...top, alike });
  }
  if (candidates.length === 0 && failure) throw failure;
  return candidates;
}

async function inWorkbook(file: SourceFile, model: Model, name: string | undefined): Promise<Candidate | undefined> {
  const grids = await (await import("./workbook.ts")).workbookGrids(file);
  const chosen = grids.filter((grid) => name === undefined || grid.name.toLowerCase() === name.toLowerCase());
  if (name !== undefined && chosen.length === 0) {
    throw unreadable(file, `has no sheet ${quoted(name)}. It has ${grids.map((grid) => quoted(grid.name)).join(", ")}`);
  }
  const all = await candidatesAmong(chosen, model);
  const fitting = all.filter(({ named }) => named > 0);
  if (fitting.length === 1 || all.length <= 1) return fitting[0] ?? all[0];
  const options = all.map(({ grid }) => ({ value: grid.name, label: grid.name }));
  throw new Unanswered({ about: "sheet", text: "Which sheet holds the rows?", options });
}

function sheetOf({ grid, head, header }: Candidate, format: string, { totals }: Answers): Sheet {
  const below = head.filter(({ number }) => number >= header.number);
  // A column with no header counts if the first rows have something in it.
  const width = header.cells.findLastIndex((_, place) => below.some(({ cells }) => !isBlank(cells[place]))) + 1;
  const texts = header.cells.slice(0, width).map((cell) => restoreFormulas(textOf(cell).trim()));
  const isRepeat = (cells: Cell[]) =>
    filled(header) > 1 && texts.every((text, at) => textOf(cells[at]).trim() === text);
  const isExport = format === "utf-8, with commas" && texts.join().endsWith(EXPORT_ENDS);
  function isData(row: SheetRow, onTotal?: (row: SheetRow) => void): boolean {
    const first = textOf(row.cells.find((cell) => !isBlank(cell))).trim();
    // What is copied from a chat comes between two lines of ```.
    const isEmpty = first === "" || (first === "```" && filled(row) === 1);
    if (row.number <= header.number || isEmpty || isRepeat(row.cells)) return false;
    if (!TOTAL.test(first) || filled(row) === 1) return true;
    onTotal?.(row);
    return totals !== "skip";
  }
  return {
    format,
    headerRow: header.number,
    headers: texts.map((text, place) => text || `Column ${columnLetters(place)}`),
    isExport,
    async *batches(onTotal) {
      for await (const batch of grid.batches()) yield batch.filter((row) => isData(row, onTotal));
    },
  };
}

/** Tells a file's kind by its bytes, and finds its header by the table's fields. It may throw `Unanswered`. */
export async function openSheet(file: SourceFile, model: Model, answers: Answers): Promise<Sheet> {
  const start = String.fromCharCode(...(await readRange(file, 0, 4)));
  if (start === "\xd0\xcf\x11\xe0") {
    throw unreadable(file, "is an old .xls workbook, or has a password. Save it as .xlsx or CSV, with no password");
  }
  if (start === "PK\x03\x04") {
    const found = await inWorkbook(file, model, answers.sheet);
    if (found) return sheetOf(found, `the sheet ${quoted(found.grid.name)}`, answers);
  } else {
    const encoding = await encodingOf(file, answers.encoding);
    const candidates = await candidatesAmong(await csvGrids(file, encoding), model);
    const found = best(candidates, (a, b) => b.named - a.named || b.alike - a.alike);
    if (found)
      return sheetOf(found, `${encoding}${found.header.cells.length > 1 ? `, with ${found.grid.name}` : ""}`, answers);
  }
  throw unreadable(file, "is empty. It needs a row of headers, and rows below it");
}
