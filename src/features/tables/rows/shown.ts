import { type SQL, sql } from "drizzle-orm";
import type { Column } from "../../../contracts/tables/columns.ts";
import { readPath } from "../../../contracts/tables/filter.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import { requireTable, type Visit } from "../access.ts";
import type { Table } from "../catalog.ts";
import { quoteName } from "../names.ts";
import { columnOf, commas, isoTime } from "../sql-values.ts";
import { readable } from "./source.ts";

/** As the API shows it. */
export type Row = { id: string | number } & Record<string, unknown>;

/** A decimal is text, since JSON's numbers would round it. */
export function shownValue({ valueType, field }: Column, value: string): string {
  if (valueType === "timestamp") return isoTime(value);
  // Padded to the scale, and never rounded: an earlier version may have more digits than the field now allows.
  if (field?.type === "decimal") return `(trim_scale(${value}) + round(0, ${field.scale ?? 0}))::text`;
  if (field?.type !== "file") return value;
  return `(select json_build_object('id', id, 'name', name, 'size', size, 'contentType', content_type)
    from data_attachments where data_attachments.id = ${value})`;
}

const asJson = (parts: SQL): SQL => sql`(select to_json("$row") from (select ${parts}) as "$row")`;

function expansion(visit: Visit, table: Table, alias: string, name: string): SQL {
  const { field } = readPath(table, name).column;
  if (field?.type !== "reference") reject(name, "is no reference, and so cannot be expanded");
  const target = requireTable(visit, field.table, "get");
  return sql`(select ${shownRow(visit, target, "other")} from ${readable(visit, target)} as other
    where other.id = ${sql.raw(columnOf(alias, name))}) as ${sql.identifier(name)}`;
}

/**
 * The row called `alias`, as JSON.
 *
 * @param expand References whose rows come too, under `expanded`. One that the visitor may not read is null there.
 */
export function shownRow(visit: Visit, table: Table, alias: string, expand?: readonly string[] | null): SQL {
  const columns = [...table.columns.values()].map(
    (column) => `${shownValue(column, columnOf(alias, column.name))} as ${quoteName(column.name)}`,
  );
  const own = sql.raw(columns.join(", "));
  if (!expand?.length) return asJson(own);
  const expanded = [...new Set(expand)].map((name) => expansion(visit, table, alias, name));
  return asJson(sql`${own}, ${asJson(commas(expanded))} as expanded`);
}
