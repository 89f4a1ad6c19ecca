import { type SQL, sql } from "drizzle-orm";
import type { Column, ValueType } from "../../contracts/tables/columns.ts";
import type { Stored } from "../../contracts/tables/values.ts";
import { quoteName } from "./names.ts";

/** As Postgres's `format_type` spells them. */
export const SQL_TYPES: Record<ValueType, string> = {
  text: "text",
  integer: "bigint",
  decimal: "numeric",
  boolean: "boolean",
  date: "date",
  timestamp: "timestamp(3) with time zone",
  json: "jsonb",
  uuid: "uuid",
};

export const columnOf = (alias: string, name: string): string => `${alias}.${quoteName(name)}`;

export const typed = ({ valueType }: Pick<Column, "valueType">, value: Stored | null): SQL =>
  sql`${value}::${sql.raw(SQL_TYPES[valueType])}`;

export const typedList = ({ valueType }: Pick<Column, "valueType">, values: readonly Stored[]): SQL =>
  sql`${sql.param(values)}::${sql.raw(SQL_TYPES[valueType])}[]`;

export const isoTime = (expression: string): string =>
  `to_char(${expression} at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;

export const commas = (parts: SQL[]): SQL => sql.join(parts, sql`, `);
