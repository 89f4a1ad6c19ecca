import { type SQL, sql } from "drizzle-orm";
import { builtInRows, isBuiltIn } from "../../../contracts/tables/built-ins.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import { readAs } from "../../../contracts/tables/values.ts";
import { commit } from "../../../core/database.ts";
import { rowsFor, type Visit } from "../access.ts";
import { guard, type Table } from "../catalog.ts";
import { ENDED_AT, IS_DELETED, pastName, quoteName, relation } from "../names.ts";
import { ruleSql } from "./conditions.ts";

// Every read selects from one of these, which hold only what the read rule allows.

export const rowsOf = ({ workspaceId, name }: Table): SQL => sql.raw(relation(workspaceId, name));
export const pastOf = ({ workspaceId, name }: Table): SQL => sql.raw(relation(workspaceId, pastName(name)));
export const columnList = ({ columns }: Table): SQL => sql.raw([...columns.keys()].map(quoteName).join(", "));

function currentRows(visit: Visit, table: Table, columns: SQL): SQL {
  return sql`select ${columns} from ${rowsOf(table)} as stored where ${ruleSql(visit, table, "read", "stored")}`;
}

/** An earlier version shows only if the rule allows both it and the row as it last was. */
export function pastVersions(visit: Visit, table: Table, columns: SQL): SQL {
  const all = sql`select ${columns} from ${pastOf(table)} as stored`;
  if (rowsFor(visit, table, "read") === true) return sql`${all} where true`;
  const isAllowed = sql`latest.id = stored.id and ${ruleSql(visit, table, "read", "latest")}`;
  return sql`${all} where ${ruleSql(visit, table, "read", "stored")} and (
    exists (select from ${rowsOf(table)} as latest where ${isAllowed})
    or exists (select from ${pastOf(table)} as latest where latest.${sql.identifier(IS_DELETED)} and ${isAllowed}))`;
}

/** A subquery of the rows that the visitor may read, now or as of an earlier time. */
export function readable(visit: Visit, table: Table, asOf?: unknown): SQL {
  const { name, declaration } = table;
  if (asOf === undefined || asOf === null) {
    if (!isBuiltIn(name)) return sql`(${currentRows(visit, table, sql`*`)})`;
    return sql`(select * from json_to_recordset(${JSON.stringify(builtInRows(name))}) as listed (id text, name text))`;
  }
  if ((declaration.kind ?? "simple") === "simple")
    reject("asOf", `needs a history table or a ledger, and ${name} is neither`);
  const given = asOf instanceof Date ? asOf.toISOString() : asOf;
  const time = sql`${readAs({ name: "asOf", valueType: "timestamp" }, given)}::timestamptz`;
  const columns = columnList(table);
  const current = sql`${currentRows(visit, table, columns)} and "updatedAt" <= ${time}`;
  if (declaration.kind === "ledger") return sql`(${current})`;
  return sql`(${current} union all ${pastVersions(visit, table, columns)}
    and "updatedAt" <= ${time} and ${sql.identifier(ENDED_AT)} > ${time})`;
}

/** Runs a query of rows under the catalog's guard, in one round trip. */
export async function readRows<Result extends Record<string, unknown>>(
  { ctx, catalog }: Visit,
  query: SQL,
): Promise<Result[]> {
  const [, { rows }] = await commit(ctx, [guard(ctx, catalog), ctx.db.execute<Result>(query)]);
  return rows as Result[];
}
