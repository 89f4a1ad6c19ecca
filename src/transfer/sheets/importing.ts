import { v4 as randomUuid } from "uuid";
import { LIMITS } from "../../contracts/limits.ts";
import type { Model } from "../../contracts/tables/columns.ts";
import type { Declaration } from "../../contracts/tables/declaration.ts";
import { quoted } from "../../contracts/tables/problems.ts";
import { modelsOf } from "../../contracts/tables/reading.ts";
import { LISTED_PROBLEMS, type RowProblem, type RowProblems } from "../../contracts/tables/sheets.ts";
import { type Connection, mutate } from "../connection.ts";
import { TransferError } from "../errors.ts";
import type { Answers } from "./questions.ts";
import { type ReadRow, rowReader, type Survey } from "./reading.ts";

export interface Destination {
  connection: Connection;
  workspaceSlug: string;
  model: Model;
}

export interface ImportOptions {
  dryRun?: boolean | undefined;
  signal?: AbortSignal;
  /** From 0 to 1, while rows are sent. */
  onProgress?(share: number): void;
}

export interface ImportReport extends RowProblems {
  rowCount: number;
  /** With any problem, and in a dry run, nothing is. */
  isImported: boolean;
}

/** In characters of JSON. It leaves room for UTF-8 and for defaults. */
const CHUNK_LENGTH = LIMITS.importChunkBytes / 16;
const PROBLEMS = "problemCount problems { row field message }";
const TABLES =
  "query ($workspaceSlug: String) { tables(workspaceSlug: $workspaceSlug) { name declaration allowedOperations } }";

export async function findDestination(
  connection: Connection,
  workspaceSlug: string,
  name: string,
): Promise<Destination> {
  const { tables } = (await connection.graphql(TABLES, { workspaceSlug })) as {
    tables: { name: string; declaration: Declaration; allowedOperations: string[] }[];
  };
  const model = modelsOf(new Map(tables.map((table) => [table.name, table.declaration]))).get(name);
  if (!model) {
    const listed = tables.map((table) => table.name).join(", ") || "none";
    throw new TransferError("TABLE_NOT_FOUND", `This workspace has no table ${quoted(name)}. It has: ${listed}.`);
  }
  if (!tables.some((table) => table.name === name && table.allowedOperations.includes("create"))) {
    throw new TransferError("PERMISSION_DENIED", `You may not add rows to ${name}. Ask the table's author.`);
  }
  return { connection, workspaceSlug, model };
}

async function* chunksOf(survey: Survey, answers: Answers): AsyncGenerator<ReadRow[]> {
  const read = rowReader(survey, answers);
  const chunk: ReadRow[] = [];
  let length = 0;
  for await (const batch of survey.sheet.batches()) {
    for (const given of batch) {
      const row = read(given);
      length += JSON.stringify(row.values).length;
      if (chunk.push(row) < LIMITS.importChunkRows && length < CHUNK_LENGTH) continue;
      yield chunk.splice(0);
      length = 0;
    }
  }
  if (chunk.length > 0) yield chunk;
}

/** Why nothing can be imported, whatever the rows hold. */
export function obstacleOf({ matches, missing, rowCount }: Survey): string | undefined {
  if (missing.length > 0) return `Every row needs ${missing.join(", ")}, which no column fills.`;
  if (!matches.some(({ column }) => column)) return "No column matches a field of the table.";
  return rowCount === 0 ? "The file has no rows below its header." : undefined;
}

/** Sends the rows a chunk at a time, and imports all of them or none. Each request is safe to repeat. */
export async function importRows(
  { connection, workspaceSlug, model }: Destination,
  survey: Survey,
  answers: Answers,
  { dryRun = false, signal, onProgress }: ImportOptions = {},
): Promise<ImportReport> {
  const obstacle = obstacleOf(survey);
  if (obstacle) throw new TransferError("INVALID_INPUT", obstacle);
  const id = randomUuid();
  const which = { workspaceSlug, table: model.name, id };
  const report: ImportReport = { rowCount: 0, isImported: false, problems: [], problemCount: 0 };
  function note(problems: RowProblem[], count: number): void {
    report.problemCount += count;
    report.problems.push(
      ...problems.toSorted((a, b) => a.row - b.row).slice(0, LISTED_PROBLEMS - report.problems.length),
    );
  }
  try {
    let place = 0;
    for await (const chunk of chunksOf(survey, answers)) {
      // What else the API would say of a row that could not be read, such as "is required", would mislead.
      const rows = chunk.flatMap(({ row, values, entry, problems }) =>
        problems.length > 0 ? [] : { row, values, entry },
      );
      const own = chunk.flatMap(({ problems }) => problems);
      const input = { ...which, chunk: place++, rows };
      const found =
        rows.length > 0
          ? await mutate<RowProblems>(connection, "stageTableImport", input, PROBLEMS, signal)
          : undefined;
      note([...own, ...(found?.problems ?? [])], own.length + (found?.problemCount ?? 0));
      report.rowCount += chunk.length;
      onProgress?.(chunk.at(-1)?.progress ?? 1);
    }
    if (report.problemCount > 0) return report;
    const input = { ...which, rowCount: report.rowCount, dryRun };
    const fields = `${PROBLEMS} isImported`;
    const end = await mutate<Omit<ImportReport, "rowCount">>(connection, "commitTableImport", input, fields, signal);
    note(end.problems, end.problemCount);
    report.isImported = end.isImported;
    return report;
  } finally {
    // If this fails too, a chore clears the rows.
    if (!report.isImported)
      await mutate(connection, "cancelTableImport", { workspaceSlug, id }, "").catch(() => undefined);
  }
}
