import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import { builtInId, isBuiltIn } from "../../../contracts/tables/built-ins.ts";
import { Problems, quoted, reject } from "../../../contracts/tables/problems.ts";
import { readAs, type Stored } from "../../../contracts/tables/values.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { requireTable, type Visit } from "../access.ts";
import type { Table } from "../catalog.ts";
import { typed } from "../sql-values.ts";
import { type Selection, selectionSql } from "./conditions.ts";
import { afterSql, cursorOf, orderOf, orderSql } from "./order.ts";
import { type Row, shownRow } from "./shown.ts";
import { readable, readRows } from "./source.ts";

type Maybe<Value> = Value | null | undefined;

export interface Reading {
  table: string;
  asOf?: unknown;
  expand?: Maybe<readonly string[]>;
}

export interface Listing extends Reading, Selection {
  sort?: Maybe<readonly string[]>;
  first?: Maybe<number>;
  after?: Maybe<string>;
}

export interface RowPage {
  items: Row[];
  nextCursor: string | null;
}

/** A row that the rules hide looks the same as one that does not exist. */
export const noSuchRow = ({ name }: Table, id: unknown): Refusal =>
  new Refusal("ROW_NOT_FOUND", `${name} has no row ${quoted(String(id))} that you may see. It may have been deleted.`);

export const idColumn = (table: Table) => present(table.columns.get("id"));

/** Undefined for what no row of this table could have as its id. */
export function readId(table: Table, given: unknown): Stored | undefined {
  try {
    const id = readAs(idColumn(table), given);
    return isBuiltIn(table.name) ? builtInId(table.name, id) : id;
  } catch (error) {
    if (error instanceof Problems) return undefined;
    throw error;
  }
}

export function pageSize(first: Maybe<number>): number {
  const size = first ?? 50;
  if (Number.isInteger(size) && size >= 1 && size <= LIMITS.tablePageRows) return size;
  return reject("first", `must be from 1 to ${LIMITS.tablePageRows}. Follow nextCursor for more`);
}

export function rowQuery(visit: Visit, table: Table, id: Stored | null, { asOf, expand }: Partial<Reading> = {}): SQL {
  return sql`select ${shownRow(visit, table, "t", expand)} as row from ${readable(visit, table, asOf)} as t
    where t.id = ${typed(idColumn(table), id)}`;
}

export async function getRow(visit: Visit, given: Reading & { id: unknown }): Promise<Row | null> {
  const table = requireTable(visit, given.table, "get");
  const [found] = await readRows<{ row: Row }>(visit, rowQuery(visit, table, readId(table, given.id) ?? null, given));
  return found?.row ?? null;
}

export async function listRows(visit: Visit, given: Listing): Promise<RowPage> {
  const table = requireTable(visit, given.table, "list");
  const size = pageSize(given.first);
  const order = orderOf(table, given.sort, given.asOf);
  const ordered = orderSql("t", order);
  const after = given.after ? sql` and ${afterSql("t", order, given.after)}` : sql``;
  // The inner limit keeps Postgres from making JSON of rows that it only sorts.
  const found = await readRows<{ row: Row }>(
    visit,
    sql`select ${shownRow(visit, table, "t", given.expand)} as row from (
      select * from ${readable(visit, table, given.asOf)} as t where ${selectionSql(visit, table, "t", given)}${after}
      order by ${ordered} limit ${size + 1}
    ) as t order by ${ordered}`,
  );
  const items = found.slice(0, size).map(({ row }) => row);
  return { items, nextCursor: found.length > size ? cursorOf(order, present(items.at(-1))) : null };
}

export async function countRows(visit: Visit, given: Reading & Selection): Promise<number> {
  const table = requireTable(visit, given.table, "list");
  const [found] = await readRows<{ count: number }>(
    visit,
    sql`select count(*)::int from ${readable(visit, table, given.asOf)} as t where ${selectionSql(visit, table, "t", given)}`,
  );
  return present(found).count;
}
