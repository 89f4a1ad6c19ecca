import type { Model } from "../../contracts/tables/columns.ts";
import { quoted } from "../../contracts/tables/problems.ts";
import type { ImportedRow, RowProblem } from "../../contracts/tables/sheets.ts";
import { TransferError } from "../errors.ts";
import { BadCell, columnLetters, isBlank, type SheetRow, textOf } from "./cells.ts";
import { Conventions } from "./conventions.ts";
import { clocksOf } from "./dates.ts";
import { type Match, matchColumns, missingFields } from "./matching.ts";
import type { Answers, Question } from "./questions.ts";
import type { Sheet } from "./sheet.ts";
import { cellReader } from "./values.ts";

export interface ReadRow extends ImportedRow {
  problems: RowProblem[];
  progress: number;
}

/** What one pass over all of a sheet found. */
export interface Survey {
  sheet: Sheet;
  matches: Match[];
  /** Required fields that nothing fills. */
  missing: string[];
  rowCount: number;
  firstRows: SheetRow[];
  /** Whatever the file leaves open, answered or not. */
  questions: Question[];
  conventions: Conventions[];
}

const PREVIEW_ROWS = 5;

const aboutTotals = ({ number }: SheetRow): Question => ({
  about: "totals",
  text: `Row ${number} looks like a total of other rows. Should such rows be imported?`,
  options: [
    { value: "skip", label: "No, leave them out" },
    { value: "keep", label: "Yes, like any other" },
  ],
});

export async function surveySheet(
  sheet: Sheet,
  model: Model,
  chosen: ReadonlyMap<number, string | null> = new Map(),
  signal?: AbortSignal,
): Promise<Survey> {
  const all = matchColumns(model, sheet.headers, chosen);
  const conventions = all.map((match) => new Conventions(match));
  const firstRows: SheetRow[] = [];
  const used = new Set<number>();
  let rowCount = 0;
  let total: SheetRow | undefined;
  function onTotal(row: SheetRow): void {
    total ??= row;
  }
  for await (const batch of sheet.batches(onTotal)) {
    signal?.throwIfAborted();
    for (const row of batch) {
      if (rowCount++ < PREVIEW_ROWS) firstRows.push(row);
      for (const [place, column] of conventions.entries()) {
        if (isBlank(row.cells[place])) continue;
        used.add(place);
        column.see(row.cells[place], row.number);
      }
    }
  }
  const matches = all.map(
    (match, place): Match => (match.leftOut === "unknown" && !used.has(place) ? { ...match, leftOut: "empty" } : match),
  );
  const asked = Map.groupBy(
    conventions.flatMap(({ questions }) => questions),
    ({ about }) => about,
  );
  if (sheet.isExport) asked.delete("decimal");
  const questions = [...asked.values()].flatMap((alike) => alike.slice(0, 1));
  if (total) questions.push(aboutTotals(total));
  return { sheet, matches, missing: missingFields(model, matches), rowCount, firstRows, questions, conventions };
}

export const openQuestions = ({ questions }: Survey, answers: Answers): Question[] =>
  questions.filter(({ about }) => !answers[about]);

function checkAnswers(survey: Survey, answers: Answers): void {
  const [open] = openQuestions(survey, answers);
  if (open) throw new TransferError("INVALID_INPUT", open.text);
  try {
    if (answers.timeZone !== undefined) clocksOf(answers.timeZone);
  } catch {
    const message = `${quoted(String(answers.timeZone))} is no time zone. Give one such as Africa/Nairobi, UTC or +03:00.`;
    throw new TransferError("INVALID_INPUT", message);
  }
}

/** It refuses to be made while a question is open. */
export function rowReader(survey: Survey, answers: Answers): (row: SheetRow) => ReadRow {
  checkAnswers(survey, answers);
  const { sheet, matches, conventions } = survey;
  const readers = conventions.flatMap((seen, place) => {
    const column = matches[place]?.column;
    return column ? [{ place, name: column.name, read: cellReader(column, seen, answers, sheet.isExport) }] : [];
  });
  return ({ number: row, cells, progress }) => {
    const result: ReadRow = { row, values: Object.create(null), problems: [], progress };
    const stray = cells.findIndex((cell, place) => place >= matches.length && !isBlank(cell));
    if (stray !== -1) {
      const message = `Column ${columnLetters(stray)} has no header, but holds ${quoted(textOf(cells[stray]))}. Give it one, or put quotes around a cell that holds the separator`;
      result.problems.push({ row, field: null, message });
    }
    for (const { place, name, read } of readers) {
      try {
        const value = read(cells[place]);
        if (name !== "entryId") {
          if (value !== undefined) result.values[name] = value;
        } else if (value === undefined) throw new BadCell("is required, since it says which entry the row belongs to");
        else result.entry = String(value);
      } catch (error) {
        if (!(error instanceof BadCell)) throw error;
        result.problems.push({ row, field: name, message: error.message });
      }
    }
    return result;
  };
}
