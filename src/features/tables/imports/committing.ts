import { type SQL, sql } from "drizzle-orm";
import { v7 as uuidv7 } from "uuid";
import { LIMITS } from "../../../contracts/limits.ts";
import { fieldsOf } from "../../../contracts/tables/columns.ts";
import type { RowProblems } from "../../../contracts/tables/sheets.ts";
import { commit, refuseIf } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import { guard } from "../catalog.ts";
import { type Check, roomCheck } from "../rows/checks.ts";
import { digitsOf, formatOf } from "../rows/numbering.ts";
import { rowsOf } from "../rows/source.ts";
import { addToCount, TIME } from "../rows/statements.ts";
import { Transaction } from "../rows/transaction.ts";
import { commas } from "../sql-values.ts";
import { dataTables } from "../tables.ts";
import { allProblems, type FoundProblem, firstProblems, reportOf } from "./problems.ts";
import { fieldsCheck, type Import, importWhere, ownerCheck, stagedFields, stagedRows } from "./staged.ts";
import { importChunks, imports } from "./tables.ts";

export type Committed = RowProblems & { isImported: boolean };

const ALREADY_IMPORTED = new Refusal("ALREADY_IMPORTED", "These rows are in the table.");
const HAS_PROBLEMS = new Refusal("INVALID_INPUT", "The table changed while the rows were checked. Try again.");
const IMPORTED: Committed = { isImported: true, problems: [], problemCount: 0 };

function readiness(it: Import, rowCount: number): Check[] {
  const total = (column: SQL) => sql`(select sum(${column}) from ${importChunks} where import_id = ${it.id})`;
  const invalid = (message: string) => new Refusal("INVALID_INPUT", message);
  return [
    ownerCheck(it),
    [importWhere(it, sql`imported_rows = ${rowCount}`), ALREADY_IMPORTED],
    [
      sql`${total(sql`row_count`)} is distinct from ${rowCount}`,
      invalid(`This import does not hold ${rowCount} rows. Send any chunk that is missing, or start it again.`),
    ],
    fieldsCheck(it),
    [
      sql`${total(sql`problem_count`)} > 0`,
      invalid("Some staged rows have problems. Correct them, and send their chunks again."),
    ],
    roomCheck(it.table, rowCount),
  ];
}

function insertion(it: Import, rowCount: number): SQL {
  const { table } = it;
  const copied = ["id", "createdBy", ...stagedFields(table).map(({ name }) => name)];
  const cells = new Map<string, SQL>([
    ...copied.map((name): [string, SQL] => [name, sql`s.${sql.identifier(name)}`]),
    ...Object.entries({ version: sql`1`, createdAt: TIME, updatedAt: TIME, updatedBy: sql`s."createdBy"` }),
  ]);
  if (table.columns.has("entryId")) {
    // One UUIDv7, whose last digits are the place of the entry's first row.
    const first = sql`lpad(to_hex(min("$place") over (partition by "$entry")), 8, '0')`;
    cells.set("entryId", sql`(${uuidv7().slice(0, -8)}::text || ${first})::uuid`);
  }
  for (const { name, field } of fieldsOf(table)) {
    if (field.type !== "sequence") continue;
    const series = sql`sequence_series(${formatOf(field)}, now())`;
    // As a subquery it runs once, and takes all the numbers.
    const before = sql`(select take_numbers(${table.id}, ${name}, ${series}, ${rowCount}) - ${rowCount})`;
    cells.set(name, sql`sequence_value(${series}, ${digitsOf(field)}, ${before} + "$place")`);
  }
  const names = sql.join([...cells.keys()].map(sql.identifier), sql`, `);
  return sql`insert into ${rowsOf(table)} (${names}) select ${commas([...cells.values()])} from (${stagedRows(it)}) as s`;
}

async function addRows(it: Import, rowCount: number): Promise<void> {
  const { visit, table, id } = it;
  const transaction = new Transaction();
  transaction.add(
    // No chunk may come after the checks, and serial keys are handed out without the workspace's lock.
    sql`select from ${imports} where id = ${id} for update`,
    sql`select from ${dataTables} where id = ${table.id} for no key update`,
  );
  transaction.check(readiness(it, rowCount));
  transaction.check([[sql`(select count(*) from (${allProblems(it)}) as found) > 0`, HAS_PROBLEMS]]);
  transaction.add(insertion(it, rowCount), addToCount(table, rowCount));
  if (table.declaration.key === "serial") {
    transaction.add(sql`update ${dataTables} set last_key = last_key + ${rowCount} where id = ${table.id}`);
  }
  transaction.add(
    sql`delete from ${importChunks} where import_id = ${id}`,
    sql`update ${imports} set imported_rows = ${rowCount}, updated_at = now() where id = ${id}`,
  );
  const data = { tableId: table.id, table: table.name, count: rowCount };
  await transaction.commit(visit, [{ type: "ROWS_IMPORTED", data }], LIMITS.tableChangeSeconds);
}

/** Takes no lock, so nobody waits for it. */
async function findProblems(it: Import, rowCount: number): Promise<Committed> {
  const { ctx, catalog } = it.visit;
  const results = await commit(ctx, [
    guard(ctx, catalog, LIMITS.tableChangeSeconds),
    ...readiness(it, rowCount).map((check) => refuseIf(ctx, ...check)),
    ctx.db.execute(firstProblems(it)),
  ]);
  return { isImported: false, ...reportOf((results.at(-1) as { rows: FoundProblem[] }).rows) };
}

async function addOrExplain(it: Import, rowCount: number): Promise<Committed> {
  try {
    await addRows(it, rowCount);
    return IMPORTED;
  } catch (error) {
    const found = error === HAS_PROBLEMS ? await findProblems(it, rowCount) : undefined;
    if (found?.problemCount) return found;
    throw error;
  }
}

/** Adds all of the staged rows or none, and only once. */
export async function commitImport(it: Import, rowCount: number, isDryRun: boolean): Promise<Committed> {
  try {
    return await (isDryRun ? findProblems : addOrExplain)(it, rowCount);
  } catch (error) {
    if (error instanceof Refusal && error.code === ALREADY_IMPORTED.code) return IMPORTED;
    throw error;
  }
}
