import { type SQL, sql } from "drizzle-orm";
import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import type { FieldColumn } from "../../../contracts/tables/columns.ts";
import { fieldsOf } from "../../../contracts/tables/columns.ts";
import { Problems } from "../../../contracts/tables/problems.ts";
import type { Stored } from "../../../contracts/tables/values.ts";
import { Refusal } from "../../../core/errors.ts";
import { findTable, rowsFor, type Visit } from "../access.ts";
import type { DeclaredTable } from "../catalog.ts";
import { typed } from "../sql-values.ts";
import { attachments, dataTables } from "../tables.ts";
import type { IdentifiedChange } from "./changes.ts";
import { ruleSql } from "./conditions.ts";
import { idColumn, noSuchRow } from "./reading.ts";
import { pastOf, readable, rowsOf } from "./source.ts";

// What a change must meet among the rows. All writes hold the workspace's lock, so none of these can race. The
// constraints would refuse much of it too, but without saying which change of a batch was at fault.

export type Check = [fails: SQL, refusal: Refusal];

function aboutField(code: string, field: string, message: string): Refusal {
  const { message: text, problems } = new Problems([{ field, message }]);
  return new Refusal(code, text, {
    fields: { fieldErrors: problems },
    ...(code === "ALREADY_EXISTS" && { status: 409 }),
  });
}

export const isThis = ({ table, id }: IdentifiedChange): SQL => sql`t.id = ${typed(idColumn(table), id)}`;

const rowWhere = (change: IdentifiedChange, condition: SQL): SQL =>
  sql`exists (select from ${rowsOf(change.table)} as t where ${isThis(change)} and ${condition})`;

function ruleCheck(visit: Visit, change: IdentifiedChange, message: string): Check[] {
  const { table, action } = change;
  if (rowsFor(visit, table, action) === true) return [];
  const refusal = new Refusal("PERMISSION_DENIED", `The rules of ${table.name} do not let you ${message}.`);
  return [[sql`not ${rowWhere(change, ruleSql(visit, table, action, "t"))}`, refusal]];
}

function valueChecks(visit: Visit, change: IdentifiedChange, column: FieldColumn, given: Stored): Check[] {
  const { table } = change;
  const { name, field } = column;
  const value = typed(column, given);
  const hasIt = sql`t.${sql.identifier(name)} = ${value}`;
  // A form sends back what it was given, even a reference to a row that this person cannot see.
  const isNew = sql`not ${rowWhere(change, hasIt)}`;
  const checks: Check[] = [];
  const target = field.type === "reference" && visit.catalog.tables.get(field.table);
  if (target) {
    const isThere = sql`exists (select from ${readable(visit, target)} as t where t.id = ${value})`;
    const message = `must be the id of a row of ${target.name} that you may see`;
    checks.push([sql`not ${isThere} and ${isNew}`, aboutField("INVALID_INPUT", name, message)]);
  }
  if (field.type === "file") {
    const most = field.maxBytes ?? LIMITS.uploadBytes;
    // attachments/cleanup.ts counts on the day.
    const isThere = sql`exists (select from ${attachments}
      where id = ${value} and table_id = ${table.id} and user_id = ${visit.me()} and size <= ${most}
        and created_at > now() - interval '24 hours')`;
    const message = `must be the id of a file of up to ${formatBytes(most)} that you uploaded to ${table.name} in the last day`;
    checks.push([sql`not ${isThere} and ${isNew}`, aboutField("INVALID_INPUT", name, message)]);
  }
  if ("unique" in field && field.unique) {
    const isTaken = sql`exists (select from ${rowsOf(table)} as t where ${hasIt} and not ${isThis(change)})`;
    checks.push([isTaken, aboutField("ALREADY_EXISTS", name, "must be unique, and another row has this value")]);
  }
  return checks;
}

export function roomCheck(table: DeclaredTable, rows: SQL | number): Check {
  return [
    sql`(select row_count from ${dataTables} where id = ${table.id}) + ${rows} > ${LIMITS.tableRows}`,
    new Refusal("LIMIT_EXCEEDED", `A table holds at most ${LIMITS.tableRows} rows. Delete some of ${table.name}.`),
  ];
}

function creationChecks(change: IdentifiedChange): Check[] {
  const { table } = change;
  const places = [rowsOf(table), ...(table.declaration.kind === "history" ? [pastOf(table)] : [])];
  const taken = aboutField("ALREADY_EXISTS", "id", "is another row's. Leave it out, or make a new one");
  return [
    roomCheck(table, 1),
    ...places.map((rows): Check => [sql`exists (select from ${rows} as t where ${isThis(change)})`, taken]),
  ];
}

function existingRowChecks(visit: Visit, change: IdentifiedChange): Check[] {
  const { table, id, action, version } = change;
  const message = `Someone has changed this row since version ${version}. Read it again, and repeat your change.`;
  const isOutdated: Check = [
    rowWhere(change, sql`t.version <> ${version}::bigint`),
    new Refusal("VERSION_CONFLICT", message, { status: 409 }),
  ];
  return [
    [sql`not ${rowWhere(change, ruleSql(visit, table, "read", "t"))}`, noSuchRow(table, id)],
    ...ruleCheck(visit, change, `${action} this row`),
    ...(version === undefined ? [] : [isOutdated]),
  ];
}

function referrerChecks(visit: Visit, change: IdentifiedChange): Check[] {
  const id = typed(idColumn(change.table), change.id);
  return [...visit.catalog.tables.values()].flatMap((other) =>
    fieldsOf(other)
      .filter(({ field }) => field.type === "reference" && field.table === change.table.name)
      .map(({ name }): Check => {
        const isAnother = other === change.table ? sql`not ${isThis(change)}` : sql`true`;
        const which = findTable(visit, other.name)
          ? `${other.name} refer to this row, by ${name}`
          : "another table refer to this row";
        const message = `Rows of ${which}. Change or delete those first.`;
        return [
          sql`exists (select from ${rowsOf(other)} as t where t.${sql.identifier(name)} = ${id} and ${isAnother})`,
          new Refusal("ROW_IN_USE", message, { status: 409 }),
        ];
      }),
  );
}

export function checksBefore(visit: Visit, change: IdentifiedChange): Check[] {
  return [
    ...(change.action === "create" ? creationChecks(change) : existingRowChecks(visit, change)),
    ...(change.action === "delete" ? referrerChecks(visit, change) : []),
    ...[...change.values].flatMap(([column, value]) =>
      value === null ? [] : valueChecks(visit, change, column, value),
    ),
  ];
}

/** The rule must hold for the row as it is left, too. */
export function checksAfter(visit: Visit, change: IdentifiedChange): Check[] {
  return change.action === "delete" ? [] : ruleCheck(visit, change, "save a row with these values");
}

/** @param entries A condition on the rows `t` of the entries to check. */
export function balanceChecks(table: DeclaredTable, entries: SQL): Check[] {
  const { balanced, amount = "amount" } = table.declaration;
  if (!balanced) return [];
  const dimensions = balanced === true ? [] : balanced;
  const groups = sql.join(["entryId", ...dimensions].map(sql.identifier), sql`, `);
  const each = dimensions.length > 0 ? `, for each ${dimensions.join(" and ")}` : "";
  return [
    [
      sql`exists (select from ${rowsOf(table)} as t where ${entries} group by ${groups} having sum(${sql.identifier(amount)}) <> 0)`,
      aboutField(
        "UNBALANCED",
        amount,
        `must sum to zero in each entry of ${table.name}${each}. Create all its rows in one batch`,
      ),
    ],
  ];
}
