import { type SQL, sql } from "drizzle-orm";
import { base64url } from "jose";
import { LIMITS } from "../../../contracts/limits.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import { readAs, type Stored } from "../../../contracts/tables/values.ts";
import { readSort, type Sort } from "../../../contracts/tables/view.ts";
import { present } from "../../../core/errors.ts";
import type { Table } from "../catalog.ts";
import { columnOf, commas, typed } from "../sql-values.ts";
import type { Row } from "./shown.ts";

// Paging by the last row's values. Postgres sorts a missing value above all others, and so does an index.

/** An earlier version may lack a value that its field has come to require. */
const inThePast = (sort: Sort): Sort => ({ ...sort, column: { ...sort.column, isRequired: !sort.column.field } });

/** Ends with the id, so that no two rows tie. */
export function orderOf(table: Table, given: readonly string[] | null | undefined, asOf: unknown): Sort[] {
  const sorts = readSort(table, given).map((sort) => (asOf ? inThePast(sort) : sort));
  const isDescending = sorts.at(-1)?.isDescending ?? false;
  return [...sorts, { column: present(table.columns.get("id")), isDescending }];
}

/** Long text sorts by its start, or a cursor would not fit in a URL. */
const isCut = ({ column: { field } }: Sort): boolean => field?.type === "text" && !field.indexed && !field.unique;

function keyOf(alias: string, sort: Sort): SQL {
  const value = columnOf(alias, sort.column.name);
  return sql.raw(isCut(sort) ? `left(${value}, ${LIMITS.indexedTextLength})` : value);
}

export const orderSql = (alias: string, order: Sort[]): SQL =>
  commas(order.map((sort) => sql`${keyOf(alias, sort)} ${sql.raw(sort.isDescending ? "desc" : "asc")}`));

const spelling = (order: Sort[]): string =>
  order.map(({ column, isDescending }) => (isDescending ? "-" : "") + column.name).join();

export function cursorOf(order: Sort[], row: Row): string {
  const values = order.map((sort) => {
    const value = row[sort.column.name];
    return isCut(sort) && typeof value === "string" ? [...value].slice(0, LIMITS.indexedTextLength).join("") : value;
  });
  return base64url.encode(JSON.stringify([spelling(order), ...values]));
}

function readCursor(order: Sort[], cursor: string): (Stored | null)[] {
  try {
    const [sortedBy, ...values]: unknown[] = JSON.parse(new TextDecoder().decode(base64url.decode(cursor)));
    if (sortedBy === spelling(order)) {
      return order.map(({ column }, place) => (values[place] === null ? null : readAs(column, values[place])));
    }
  } catch {}
  return reject("after", "is no cursor of this sort. Give the nextCursor of the page before, with the same sort");
}

/** The rows that come after the cursor's. */
export function afterSql(alias: string, order: Sort[], cursor: string): SQL {
  const values = readCursor(order, cursor);
  const parts = order.map((sort, place) => {
    const value = values[place] ?? null;
    return { ...sort, key: keyOf(alias, sort), isNull: value === null, value: typed(sort.column, value) };
  });
  // An index can start at a comparison of rows, which is right when no missing value can follow.
  const [keys, from] = [commas(parts.map(({ key }) => key)), commas(parts.map(({ value }) => value))];
  if (parts.every(({ isDescending, isNull }) => isDescending && !isNull)) return sql`(${keys}) < (${from})`;
  if (parts.every(({ isDescending, column }) => !isDescending && column.isRequired)) return sql`(${keys}) > (${from})`;

  return parts.reduceRight((onTie, { key, value, isNull, isDescending }) => {
    if (isNull) return sql`(${isDescending ? sql`${key} is not null or ` : sql``}${key} is null and ${onTie})`;
    const isBeyond = isDescending ? sql`${key} < ${value}` : sql`${key} > ${value} or ${key} is null`;
    return sql`(${isBeyond} or ${key} = ${value} and ${onTie})`;
  }, sql`false`);
}
