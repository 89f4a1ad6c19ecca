import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import { fieldsOf } from "../../../contracts/tables/columns.ts";
import type { Action } from "../../../contracts/tables/declaration.ts";
import { type Condition, readFilter, type Test } from "../../../contracts/tables/filter.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import { readAs } from "../../../contracts/tables/values.ts";
import { present } from "../../../core/errors.ts";
import { rowsFor, type Visit } from "../access.ts";
import type { Table } from "../catalog.ts";
import { columnOf, typed, typedList } from "../sql-values.ts";

// Filters and rules as SQL. Only declared names become text, and every value is a parameter.

const SIGNS = { lt: "<", lte: "<=", gt: ">", gte: ">=" };

function joined(parts: SQL[], word: "and" | "or"): SQL {
  if (parts.length > 1) return sql`(${sql.join(parts, sql.raw(` ${word} `))})`;
  return parts[0] ?? sql.raw(String(word === "and"));
}

/** A JSON null counts as no value, as a missing key does. */
export function valueAt(alias: string, { column, keys }: Pick<Test, "column" | "keys">): SQL {
  const whole = sql.raw(columnOf(alias, column.name));
  return keys.length > 0 ? sql`nullif(${whole} #> ${sql.param(keys)}::text[], 'null')` : whole;
}

/** Says nothing that the comparison does not, but a JSON field's index can answer it. */
function containment(alias: string, { column, keys, values: [value] }: Test): SQL[] {
  // A number may be a place in a list.
  if (keys.length === 0 || keys.some((key) => /^\s*[-+]?\d+$/.test(key))) return [];
  const nested = keys.reduceRight((inner, key) => `{${JSON.stringify(key)}:${inner}}`, present(value));
  return [sql`${sql.raw(columnOf(alias, column.name))} @> ${nested}::jsonb`];
}

function testSql(visit: Visit, alias: string, test: Test): SQL {
  const { column, operator, values } = test;
  const isJson = column.valueType === "json";
  const subject = valueAt(alias, test);
  const operand = typed(column, values[0] ?? null);
  const lowered = isJson ? sql`lower(${subject} #>> '{}')` : sql`lower(${subject})`;
  switch (operator) {
    case "eq":
      return joined([...containment(alias, test), sql`${subject} = ${operand}`], "and");
    case "ne":
      return sql`${subject} is distinct from ${operand}`;
    case "in":
      return sql`${subject} = any(${typedList(column, values)})`;
    case "notIn":
      return sql`(${subject} = any(${typedList(column, values)})) is not true`;
    case "isNull":
      return sql`${subject} is null`;
    case "isMe":
      return sql`${subject} = ${typed(column, visit.me())}`;
    case "contains":
      return sql`strpos(${lowered}, lower(${values[0]})) > 0`;
    case "startsWith":
      return sql`starts_with(${lowered}, lower(${values[0]}))`;
    default: {
      // jsonb puts every number above every string, which nobody means.
      const isAlike = isJson ? [sql`jsonb_typeof(${subject}) = jsonb_typeof(${operand})`] : [];
      return joined([...isAlike, sql`${subject} ${sql.raw(SIGNS[operator])} ${operand}`], "and");
    }
  }
}

/** It may be null, which counts as false. Negate it with `is not true`. */
export function conditionSql(visit: Visit, alias: string, condition: Condition | boolean): SQL {
  if (typeof condition === "boolean") return sql.raw(String(condition));
  if ("column" in condition) return testSql(visit, alias, condition);
  if ("not" in condition) return sql`(${conditionSql(visit, alias, condition.not)}) is not true`;
  const parts = ("all" in condition ? condition.all : condition.any).map((part) => conditionSql(visit, alias, part));
  return joined(parts, "all" in condition ? "and" : "or");
}

export const ruleSql = (visit: Visit, table: Table, action: Action, alias: string): SQL =>
  conditionSql(visit, alias, rowsFor(visit, table, action));

/** Each word must be in one of the row's text, choice or sequence fields, in any letter case. */
function searchSql(table: Table, alias: string, search: string): SQL {
  if (search.length > LIMITS.tableSearchLength)
    reject("search", `holds at most ${LIMITS.tableSearchLength} characters`);
  const texts = fieldsOf(table).filter(({ valueType }) => valueType === "text");
  const names = [...texts.map(({ name }) => name), ...(table.id ? [] : ["id"])];
  const text = sql.raw(`lower(array_to_string(array[${names.map((name) => columnOf(alias, name))}]::text[], ' '))`);
  const words = new Set(readAs({ name: "search", valueType: "text" }, search).match(/\S+/g));
  return joined(
    [...words].map((word) => sql`strpos(${text}, lower(${word})) > 0`),
    "and",
  );
}

export interface Selection {
  filter?: unknown;
  search?: string | null | undefined;
}

export function selectionSql(visit: Visit, table: Table, alias: string, { filter, search }: Selection): SQL {
  const filtered = conditionSql(visit, alias, readFilter(table, filter));
  return search ? sql`${filtered} and ${searchSql(table, alias, search)}` : filtered;
}
