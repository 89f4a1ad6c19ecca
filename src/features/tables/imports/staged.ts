import { type SQL, sql } from "drizzle-orm";
import { type FieldColumn, fieldsOf } from "../../../contracts/tables/columns.ts";
import { Refusal } from "../../../core/errors.ts";
import { requireTable, type Visit } from "../access.ts";
import type { DeclaredTable } from "../catalog.ts";
import { hashOf } from "../hashing.ts";
import { quoteName } from "../names.ts";
import { isWritable } from "../rows/changes.ts";
import type { Check } from "../rows/checks.ts";
import { SQL_TYPES } from "../sql-values.ts";
import { dataTables } from "../tables.ts";
import { importChunks, imports } from "./tables.ts";

/** One person's import into one table. */
export interface Import {
  visit: Visit;
  table: DeclaredTable;
  id: string;
}

export const importOf = (visit: Visit, { table, id }: { table: string; id: string }): Import => ({
  visit,
  // No built-in table enables a write.
  table: requireTable(visit, table, "create") as DeclaredTable,
  id,
});

export const stagedFields = (table: DeclaredTable): FieldColumn[] => fieldsOf(table).filter(isWritable);

export function fingerprintOf(table: DeclaredTable): string {
  const { key, kind } = table.declaration;
  return hashOf(JSON.stringify([key, kind, stagedFields(table)]));
}

export const importWhere = ({ id }: Import, condition: SQL): SQL =>
  sql`exists (select from ${imports} where id = ${id} and ${condition})`;

export function ownerCheck(it: Import): Check {
  const message = "You have no such import into this table. It was cancelled, or left for too long. Start it again.";
  const isOwn = importWhere(it, sql`table_id = ${it.table.id} and user_id = ${it.visit.me()}`);
  return [sql`not ${isOwn}`, new Refusal("IMPORT_NOT_FOUND", message)];
}

export const fieldsCheck = (it: Import): Check => [
  importWhere(it, sql`fingerprint <> ${fingerprintOf(it.table)}`),
  new Refusal("SCHEMA_CHANGED", `The fields of ${it.table.name} changed during the import. Start it again.`),
];

/**
 * A query of the rows as the table would hold them, with `$row`, their number in the file, `$entry`, and `$place`,
 * which counts them from 1.
 */
export function stagedRows({ visit, table, id }: Import): SQL {
  const place = sql`(chunk.before + listed.place)`;
  const key =
    table.declaration.key === "serial"
      ? sql`(select last_key from ${dataTables} where id = ${table.id}) + ${place}`
      : sql`(cells ->> 2)::uuid`;
  const fields = stagedFields(table).map(
    ({ name, valueType }, at) => `, (cells ->> ${at + 3})::${SQL_TYPES[valueType]} as ${quoteName(name)}`,
  );
  return sql`select (cells ->> 0)::int as "$row", cells ->> 1 as "$entry", ${place} as "$place", ${key} as id,
      ${visit.me()}::uuid as "createdBy" ${sql.raw(fields.join(""))}
    from (select rows, sum(row_count) over (order by place) - row_count as before from ${importChunks} where import_id = ${id}) as chunk,
      jsonb_array_elements(chunk.rows) with ordinality as listed (cells, place)`;
}
