import { type SQL, sql } from "drizzle-orm";
import type { FieldColumn } from "../../../contracts/tables/columns.ts";
import { LISTED_PROBLEMS, type RowProblems } from "../../../contracts/tables/sheets.ts";
import { ruleSql } from "../rows/conditions.ts";
import { pastOf, readable, rowsOf } from "../rows/source.ts";
import { commas } from "../sql-values.ts";
import { type Import, stagedFields, stagedRows } from "./staged.ts";

// What rows/checks.ts asks of one row, asked of all the staged rows at once. Postgres cannot tell how many those are,
// so they are compared with each other by windows, which sort, and never by a join, which it might make a nested loop.

/** Selects `$row`, `field` and `message` from the rows `staged`. */
const fault = (field: string | null, message: string | SQL, from: SQL): SQL =>
  sql`select "$row", ${field}::text as field, (${message})::text as message from ${from}`;

function uniqueFaults(name: string, places: SQL[]): SQL[] {
  const value = sql.identifier(name);
  const numbered = sql`select "$row", "$place", first_value("$row") over alike as first_row, row_number() over alike as nth
    from staged where ${value} is not null window alike as (partition by ${value} order by "$place")`;
  return [
    fault(
      name,
      sql`'must be unique, and row ' || first_row || ' has this value too'`,
      sql`(${numbered}) as s where nth > 1`,
    ),
    ...places.map((rows) =>
      fault(
        name,
        "must be unique, and a row of the table has this value",
        sql`staged as s where exists (select from ${rows} as t where t.${value} = s.${value})`,
      ),
    ),
  ];
}

function referenceFaults({ visit, table }: Import, { name, field }: FieldColumn): SQL[] {
  const target = field.type === "reference" && visit.catalog.tables.get(field.table);
  if (!target) return [];
  const value = sql`s.${sql.identifier(name)}`;
  const message = `must be the id of a row of ${target.name} that you may see`;
  const unseen = sql`staged as s where ${value} is not null and not exists (select from ${readable(visit, target)} as t where t.id = ${value})`;
  if (target !== table || table.declaration.key === "serial") return [fault(name, message, unseen)];
  // It may be another row of the file.
  const both = sql`select "$row", ${value} as id from ${unseen}
    union all select null, id from staged as s where ${ruleSql(visit, table, "read", "s")}`;
  const marked = sql`select "$row", bool_or("$row" is null) over (partition by id) as is_there from (${both}) as s`;
  return [fault(name, message, sql`(${marked}) as s where not is_there`)];
}

function balanceFaults({ table }: Import): SQL[] {
  const { balanced, amount = "amount" } = table.declaration;
  if (!balanced) return [];
  // A sequence has no value yet, and will differ in each row.
  const placed = (name: string) => (table.columns.get(name)?.field?.type === "sequence" ? "$place" : name);
  const dimensions = balanced === true ? [] : balanced;
  const groups = commas(["$entry", ...dimensions.map(placed)].map((name) => sql`${sql.identifier(name)}`));
  const each = dimensions.length > 0 ? `, for each ${dimensions.join(" and ")}` : "";
  const sums = sql`select min("$row") as "$row", sum(${sql.identifier(amount)}) as total from staged group by ${groups}`;
  const message = sql`${`must sum to zero in each entry${each}, and in this row's it sums to `}::text || total`;
  return [fault(amount, message, sql`(${sums}) as s where total <> 0`)];
}

function faultsOf(it: Import): SQL[] {
  const { visit, table } = it;
  const { key, kind } = table.declaration;
  const refused = sql`staged as s where (${ruleSql(visit, table, "create", "s")}) is not true`;
  return [
    fault(null, `The rules of ${table.name} do not let you save a row with these values`, refused),
    ...(key === "serial" ? [] : uniqueFaults("id", [rowsOf(table), ...(kind === "history" ? [pastOf(table)] : [])])),
    ...stagedFields(table).flatMap((column) => [
      ...("unique" in column.field && column.field.unique ? uniqueFaults(column.name, [rowsOf(table)]) : []),
      ...referenceFaults(it, column),
    ]),
    ...balanceFaults(it),
  ];
}

export const allProblems = (it: Import): SQL =>
  sql`with staged as materialized (${stagedRows(it)}) ${sql.join(faultsOf(it), sql` union all `)}`;

export const firstProblems = (it: Import): SQL =>
  sql`select "$row" as row, field, message, (count(*) over ())::int as total from (${allProblems(it)}) as found
    order by 1, 2 limit ${LISTED_PROBLEMS}`;

export type FoundProblem = RowProblems["problems"][number] & { total: number };

export const reportOf = (found: FoundProblem[]): RowProblems => ({
  problems: found,
  problemCount: found[0]?.total ?? 0,
});
