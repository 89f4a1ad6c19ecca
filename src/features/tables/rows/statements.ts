import { type SQL, sql } from "drizzle-orm";
import { fieldsOf } from "../../../contracts/tables/columns.ts";
import { testsOf } from "../../../contracts/tables/filter.ts";
import { ruleFor } from "../../../contracts/tables/rules.ts";
import type { EventDraft } from "../../../events/drafts.ts";
import type { DeclaredTable } from "../catalog.ts";
import { ENDED_AT, ENDED_BY, IS_DELETED } from "../names.ts";
import { commas, typed } from "../sql-values.ts";
import { dataTables } from "../tables.ts";
import type { IdentifiedChange } from "./changes.ts";
import { isThis } from "./checks.ts";
import { nextNumber } from "./numbering.ts";
import { idColumn } from "./reading.ts";
import { columnList, pastOf, rowsOf } from "./source.ts";

export interface Author {
  userId: string;
  /** Shared by the ledger rows of one batch. */
  entryId: string;
}

/**
 * One time for all of a transaction's rows, so that no reading as of a time sees half of it. It is taken under the
 * workspace's lock, so that later changes have later times, which `now()` does not promise.
 */
export const SET_TIME = sql`select set_config('veranda.time', date_trunc('milliseconds', clock_timestamp())::text, true)`;
export const TIME = sql`current_setting('veranda.time')::timestamptz`;

export const addToCount = ({ id }: DeclaredTable, rows: SQL | number): SQL =>
  sql`update ${dataTables} set row_count = row_count + ${rows} where id = ${id}`;

const differences = ({ values }: IdentifiedChange) =>
  [...values].map(([column, value]) => ({
    name: column.name,
    differs: sql`t.${sql.identifier(column.name)} is distinct from ${typed(column, value)}`,
  }));

function insertion({ table, id, values }: IdentifiedChange, { userId, entryId }: Author): SQL[] {
  const cells = new Map<string, SQL>([
    ["id", typed(idColumn(table), id)],
    ...[...values].map(([column, value]): [string, SQL] => [column.name, typed(column, value)]),
    ...Object.entries({ version: sql`1`, createdAt: TIME, updatedAt: TIME }),
    ...Object.entries({ createdBy: sql`${userId}`, updatedBy: sql`${userId}` }),
  ]);
  if (table.columns.has("entryId")) cells.set("entryId", sql`${entryId}`);
  for (const { name, field } of fieldsOf(table)) {
    if (field.type === "sequence") cells.set(name, nextNumber(table, name, field));
  }
  const names = sql.join([...cells.keys()].map(sql.identifier), sql`, `);
  return [sql`insert into ${rowsOf(table)} (${names}) values (${commas([...cells.values()])})`, addToCount(table, 1)];
}

function keepingPast({ table, action }: IdentifiedChange, { userId }: Author, where: SQL): SQL[] {
  if (table.declaration.kind !== "history") return [];
  const ending = sql.join([ENDED_AT, ENDED_BY, IS_DELETED].map(sql.identifier), sql`, `);
  return [
    sql`insert into ${pastOf(table)} (${columnList(table)}, ${ending})
    select ${columnList(table)}, ${TIME}, ${userId}::uuid, ${action === "delete"}::boolean from ${rowsOf(table)} as t where ${where}`,
  ];
}

/** An update that changes no value leaves the row as it is, with its version. */
export function writesOf(change: IdentifiedChange, author: Author): SQL[] {
  const { action, table, values } = change;
  if (action === "create") return insertion(change, author);
  if (action === "delete") {
    const deletion = sql`delete from ${rowsOf(table)} as t where ${isThis(change)}`;
    return [...keepingPast(change, author, isThis(change)), deletion, addToCount(table, -1)];
  }
  if (values.size === 0) return [];
  const anyDiffers = sql.join(
    differences(change).map(({ differs }) => differs),
    sql` or `,
  );
  const where = sql`${isThis(change)} and (${anyDiffers})`;
  const settings = [...values].map(([column, value]) => sql`${sql.identifier(column.name)} = ${typed(column, value)}`);
  return [
    ...keepingPast(change, author, where),
    sql`update ${rowsOf(table)} as t set ${commas(settings)}, version = version + 1, "updatedAt" = ${TIME},
      "updatedBy" = ${author.userId} where ${where}`,
  ];
}

/** The columns by which any role's read rule judges a row. */
function ruledColumns(table: DeclaredTable): Set<string> {
  const rules = [ruleFor(table, "VIEWER", "read"), ruleFor(table, "EDITOR", "read")];
  return new Set(
    rules.flatMap((rule) => (typeof rule === "boolean" ? [] : testsOf(rule).map(({ column }) => column.name))),
  );
}

const asObject = (cells: [name: string, value: SQL][]): SQL =>
  sql`(select to_jsonb("$row") from (select ${commas(cells.map(([name, value]) => sql`${value} as ${sql.identifier(name)}`))}) as "$row")`;

/** It keeps the ruled values from before and after, since a subscriber's rule must be put to a row that is gone, too. */
export function eventOf(change: IdentifiedChange, { userId }: Author): EventDraft {
  const { action, table, id, values } = change;
  const ruled = ruledColumns(table);
  const given = [...values].map(([column, value]): [string, SQL] => [column.name, typed(column, value)]);
  if (action === "create") given.push(["id", typed(idColumn(table), id)], ["createdBy", sql`${userId}::uuid`]);
  const set = asObject(given.filter(([name]) => ruled.has(name)));
  const ofRow = (value: SQL) => sql`(select ${value} from ${rowsOf(table)} as t where ${isThis(change)})`;
  const stored = ofRow(asObject([...ruled].map((name) => [name, sql`t.${sql.identifier(name)}`])));
  const about = { tableId: table.id, table: table.name, rowId: id };

  if (action === "create") return { type: "ROW_CREATED", data: { ...about, after: set } };
  if (action === "delete") return { type: "ROW_DELETED", data: { ...about, before: stored } };
  const changed = differences(change).map(({ name, differs }) => sql`case when ${differs} then ${name} end`);
  return {
    type: "ROW_UPDATED",
    data: { ...about, before: stored, after: sql`${stored} || ${set}` },
    changedFields: ofRow(sql`array_remove(array[${commas(changed)}]::text[], null)`),
  };
}
