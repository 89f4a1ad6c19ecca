import { and, eq, inArray, isNull, lt, sql } from "drizzle-orm";
import { v7 as uuidv7 } from "uuid";
import * as v from "valibot";
import { isRecord } from "../../../contracts/forgiving.ts";
import { formatBytes, LIFETIMES, LIMITS } from "../../../contracts/limits.ts";
import { Problems, reject } from "../../../contracts/tables/problems.ts";
import {
  type ImportedRow,
  LISTED_PROBLEMS,
  type RowProblem,
  type RowProblems,
} from "../../../contracts/tables/sheets.ts";
import { readAs } from "../../../contracts/tables/values.ts";
import { clearRows } from "../../../core/chores.ts";
import { commit, refuseIf } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import type { Visit } from "../access.ts";
import { guard } from "../catalog.ts";
import { readChange } from "../rows/changes.ts";
import type { Check } from "../rows/checks.ts";
import { dataTables } from "../tables.ts";
import { fieldsCheck, fingerprintOf, type Import, importWhere, ownerCheck, stagedFields } from "./staged.ts";
import { importChunks, imports } from "./tables.ts";

/** What a chunk counts for at least, so that their number is bounded too. */
const LEAST_CHUNK_BYTES = 4096;

const RowsSchema = v.pipe(
  v.array(
    v.strictObject({
      row: v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(2 ** 31 - 1)),
      values: v.custom<Record<string, unknown>>(isRecord),
      entry: v.optional(v.string()),
    }),
  ),
  v.minLength(1),
);

function readRows(given: unknown): ImportedRow[] {
  if (Array.isArray(given) && given.length > LIMITS.importChunkRows) {
    throw new Refusal("LIMIT_EXCEEDED", `A chunk holds at most ${LIMITS.importChunkRows} rows. Send more chunks.`);
  }
  if (v.is(RowsSchema, given)) return given;
  return reject("rows", 'must be a list such as [{"row": 2, "values": {"site": "Kisumu"}}]');
}

function checkChunkSize(bytes: number): void {
  if (bytes <= LIMITS.importChunkBytes) return;
  const most = formatBytes(LIMITS.importChunkBytes);
  throw new Refusal("LIMIT_EXCEEDED", `A chunk holds at most ${most}, with its defaults. Send fewer rows in each.`);
}

function cellsOf({ visit, table }: Import, { row, values, entry }: ImportedRow): unknown[] {
  if (entry !== undefined && table.declaration.kind !== "ledger") reject("entry", "is only for a ledger's rows");
  const change = readChange(visit, { action: "create", table: table.name, values });
  const cells = stagedFields(table).map((column) => {
    const value = change.values.get(column) ?? null;
    if (value !== null && column.field.type === "file") reject(column.name, "is a file, which cannot be imported");
    return value;
  });
  const id = table.declaration.key === "serial" ? null : (change.id ?? uuidv7());
  return [row, readAs({ name: "entry", valueType: "text" }, entry ?? ""), id, ...cells];
}

function problemsOf(error: unknown, row: number): RowProblem[] {
  if (error instanceof Problems) return error.problems.map((problem) => ({ row, ...problem }));
  if (error instanceof Refusal) return [{ row, field: null, message: error.message.replace(/\.$/, "") }];
  throw error;
}

const tablesOf = ({ ctx, catalog }: Visit) =>
  ctx.db.select({ id: dataTables.id }).from(dataTables).where(eq(dataTables.workspaceId, catalog.workspaceId));

const ownImports = (visit: Visit) => and(eq(imports.userId, visit.me()), inArray(imports.tableId, tablesOf(visit)));

function stagingRoom(visit: Visit): Check {
  const staged = sql`select sum(bytes) from ${importChunks} join ${imports} on ${imports.id} = import_id where ${ownImports(visit)}`;
  const message = `Your unfinished imports in a workspace hold at most ${formatBytes(LIMITS.stagedImportBytes)}. Split the file, or wait an hour for those that were cut off to be cleared.`;
  return [sql`(${staged}) > ${LIMITS.stagedImportBytes}`, new Refusal("LIMIT_EXCEEDED", message)];
}

/** Makes every check that needs no other rows, and keeps the chunk. */
export async function stageChunk(it: Import, place: number, given: unknown): Promise<RowProblems> {
  if (place < 0) reject("chunk", "must be 0 or more");
  const found: RowProblems = { problems: [], problemCount: 0 };
  const encoder = new TextEncoder();
  let size = 0;
  const lines = readRows(given).map((row) => {
    let line = "";
    try {
      line = JSON.stringify(cellsOf(it, row));
    } catch (error) {
      const problems = problemsOf(error, row.row);
      found.problemCount += problems.length;
      found.problems.push(...problems.slice(0, LISTED_PROBLEMS - found.problems.length));
    }
    size += encoder.encode(line).length;
    checkChunkSize(size);
    return line;
  });

  const { visit, table, id } = it;
  const { ctx } = visit;
  const { problemCount } = found;
  const chunk = {
    rows: sql`${problemCount > 0 ? "[]" : `[${lines.join()}]`}::jsonb`,
    rowCount: lines.length,
    problemCount,
    bytes: Math.max(problemCount > 0 ? 0 : size, LEAST_CHUNK_BYTES),
  };
  const isDone: Check = [
    importWhere(it, sql`imported_rows is not null`),
    new Refusal("INVALID_INPUT", "This import was committed, and takes no more rows. Start another, with a new id."),
  ];
  await commit(ctx, [
    guard(ctx, visit.catalog),
    // One person's chunks take turns, so that together they cannot pass the bound. Nobody else waits for them.
    ctx.db.execute(sql`select pg_advisory_xact_lock(hashtextextended(${`imports of ${visit.me()}`}, 0))`),
    ctx.db
      .insert(imports)
      .values({ id, tableId: table.id, userId: visit.me(), fingerprint: fingerprintOf(table) })
      .onConflictDoUpdate({ target: imports.id, set: { updatedAt: sql`now()` } }),
    ...[ownerCheck(it), isDone, fieldsCheck(it)].map((check) => refuseIf(ctx, ...check)),
    ctx.db.delete(importChunks).where(and(eq(importChunks.importId, id), eq(importChunks.place, place))),
    ctx.db.insert(importChunks).values({ importId: id, place, ...chunk }),
    refuseIf(ctx, ...stagingRoom(visit)),
  ]);
  return found;
}

export async function cancelImport(visit: Visit, id: string): Promise<void> {
  await visit.ctx.db.delete(imports).where(and(eq(imports.id, id), ownImports(visit), isNull(imports.importedRows)));
}

/** A chore. */
export const clearOldImports = (services: Services): Promise<void> =>
  clearRows(services, imports, lt(imports.updatedAt, sql`now() - make_interval(secs => ${LIFETIMES.tableImport})`));
