import { isBuiltIn } from "../../../contracts/tables/built-ins.ts";
import type { Column, FieldColumn } from "../../../contracts/tables/columns.ts";
import { defaultOf, readValue } from "../../../contracts/tables/values.ts";
import { quoteName, quoteText } from "../names.ts";
import { digitsOf, formatOf, type Sequence } from "../rows/numbering.ts";
import { SQL_TYPES } from "../sql-values.ts";
import { conversion } from "./conversions.ts";
import type { LiveTable } from "./live.ts";
import { literal } from "./shapes.ts";
import type { Step } from "./steps.ts";

/** One table's column, as it is and as it should be. */
export interface ColumnPair {
  column: Column;
  live: LiveTable["columns"][number] | undefined;
  old: Column | undefined;
  meansTheSame: boolean;
}

export interface Place {
  /** The table's name in SQL, before any step and after its renaming. */
  before: string;
  after: string;
  isPast: boolean;
}

export interface ColumnChange {
  steps: Omit<Step, "table">[];
  /** SQL over the old row for the value that the column will have. */
  value: string;
  /** Whether the old column lives on in it. */
  isKept: boolean;
  /** Whether Postgres has yet to see that no row lacks a value. */
  mayBeMissing: boolean;
}

/** Ids and numbers that Veranda gave out cannot be made of other values. */
const holdsOwnValues = ({ field }: Column): boolean =>
  field?.type === "file" || field?.type === "sequence" || (field?.type === "reference" && !isBuiltIn(field.table));

function fillOf(column: Column): string | undefined {
  if (column.name === "entryId") return "gen_random_uuid()";
  const given = column.field && defaultOf(column as FieldColumn, new Date());
  const value = given === undefined ? null : readValue(column as FieldColumn, given);
  return value === null ? undefined : literal(column, value);
}

export const seriesOf = (field: Sequence): string => `sequence_series(${quoteText(formatOf(field))}, "createdAt")`;

function numbering({ after }: Place, name: string, field: Sequence): string {
  const number = `row_number() over (partition by ${seriesOf(field)} order by "createdAt", id)`;
  return `update ${after} as t set ${quoteName(name)} = numbered.value from (select id, sequence_value(${seriesOf(field)}, ${digitsOf(field)}, ${number}) as value from ${after}) as numbered where numbered.id = t.id`;
}

function adding(place: Place, column: Column): ColumnChange {
  const { name, field, valueType } = column;
  const add = `alter table ${place.after} add column ${quoteName(name)} ${SQL_TYPES[valueType]}`;
  const steps: ColumnChange["steps"] = [{ phase: "change columns", description: `Add ${name}`, sql: add }];
  const isNumbered = field?.type === "sequence" && !place.isPast;
  if (isNumbered) {
    steps.push({
      phase: "fill columns",
      description: `Number the rows in ${name}`,
      sql: numbering(place, name, field),
    });
  }
  return { steps, value: isNumbered ? "id::text" : `null::${SQL_TYPES[valueType]}`, isKept: false, mayBeMissing: true };
}

function keeping(
  place: Place,
  { column, meansTheSame }: ColumnPair,
  live: NonNullable<ColumnPair["live"]>,
): ColumnChange {
  const { name, field, valueType } = column;
  const alter = `alter table ${place.after}`;
  const steps: ColumnChange["steps"] = [];
  if (live.name !== name) {
    const sql = `${alter} rename column ${quoteName(live.name)} to ${quoteName(name)}`;
    steps.push({ phase: "rename columns", description: `Rename ${live.name} to ${name}`, sql });
  }
  if (live.type === SQL_TYPES[valueType] && (meansTheSame || field?.type !== "reference")) {
    return { steps, value: quoteName(live.name), isKept: true, mayBeMissing: !live.isRequired };
  }
  const { value, loses } = conversion(live.type, column, quoteName(live.name));
  const using = conversion(live.type, column, quoteName(name)).value;
  const loosening = live.isRequired && loses ? `alter column ${quoteName(name)} drop not null, ` : "";
  steps.push({
    phase: "change columns",
    description: `Convert ${name} to ${field?.type ?? valueType}${loses ? ", which clears or rounds the values that do not fit" : ""}`,
    sql: `${alter} ${loosening}alter column ${quoteName(name)} type ${SQL_TYPES[valueType]} using ${using}`,
    loses: loses && `select count(*) from ${place.before} where ${loses}`,
  });
  return { steps, value, isKept: true, mayBeMissing: !live.isRequired || loses !== undefined };
}

export function changeColumn(place: Place, pair: ColumnPair): ColumnChange {
  const { column, live, old, meansTheSame } = pair;
  const canKeep = live && (meansTheSame || !(holdsOwnValues(column) || old?.field?.type === "file"));
  const change = canKeep ? keeping(place, pair, live) : adding(place, column);
  const { name, isRequired } = column;
  const alter = `alter table ${place.after} alter column ${quoteName(name)}`;

  const fill = !place.isPast && change.mayBeMissing && (isRequired || !change.isKept) ? fillOf(column) : undefined;
  if (fill) {
    const sql = `update ${place.after} set ${quoteName(name)} = ${fill} where ${quoteName(name)} is null`;
    change.steps.push({ phase: "fill columns", description: `Give ${name} its default where it has no value`, sql });
    change.value = `coalesce(${change.value}, ${fill})`;
  }
  if (isRequired && change.mayBeMissing) {
    change.steps.push({ phase: "require columns", description: `Require ${name}`, sql: `${alter} set not null` });
  }
  if (!isRequired && !change.mayBeMissing) {
    change.steps.push({
      phase: "require columns",
      description: `Make ${name} optional`,
      sql: `${alter} drop not null`,
    });
  }
  return change;
}
