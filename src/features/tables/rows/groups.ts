import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import { type Grouping, type Measure, readGroupings, readMeasures } from "../../../contracts/tables/view.ts";
import { requireTable, type Visit } from "../access.ts";
import { columnOf, commas } from "../sql-values.ts";
import { type Selection, selectionSql, valueAt } from "./conditions.ts";
import { shownValue } from "./shown.ts";
import { readable, readRows } from "./source.ts";

export interface Aggregation extends Selection {
  table: string;
  asOf?: unknown;
  groupBy?: readonly string[] | null | undefined;
  measures?: readonly string[] | null | undefined;
}

export interface Group {
  key: Record<string, unknown>;
  count: number;
  values: Record<string, unknown>;
}

/** A period is named by its first day, in UTC. A week starts on Monday. */
function keySql(grouping: Grouping): SQL {
  const { column, period } = grouping;
  if (!period) return valueAt("t", grouping);
  const time = columnOf("t", column.name) + (column.valueType === "date" ? "::timestamp" : " at time zone 'UTC'");
  return sql.raw(`date_trunc('${period}', ${time})::date`);
}

/** Sums and means are text, like decimals: a sum of integers may pass what JSON's numbers hold. */
function measureSql({ kind, column }: Measure): string {
  const value = `${kind}(${columnOf("t", column.name)})`;
  if (kind === "avg") return `trim_scale(round(${value}, 12))::text`;
  if (kind !== "sum") return shownValue(column, value);
  const sum = `coalesce(${value}, 0)`;
  return column.valueType === "integer" ? `${sum}::text` : shownValue(column, sum);
}

const named = (parts: { name: string }[], values: unknown[]) =>
  Object.fromEntries(parts.map(({ name }, place) => [name, values[place]]));

export async function groupRows(visit: Visit, given: Aggregation): Promise<{ items: Group[]; isComplete: boolean }> {
  const table = requireTable(visit, given.table, "aggregate");
  const groupings = readGroupings(table, given.groupBy);
  const measures = readMeasures(table, given.measures);
  const keys = groupings.map((_, place) => `"$${place}"`);
  const shownKeys = groupings.map(({ column, period }, place) =>
    period ? `"$${place}"` : shownValue(column, `"$${place}"`),
  );
  const keyed = groupings.map((grouping, place) => sql`${keySql(grouping)} as ${sql.raw(`"$${place}"`)}`);
  const found = await readRows<{ key: unknown[]; count: number; values: unknown[] }>(
    visit,
    sql`select ${sql.raw(`json_build_array(${shownKeys}) as key, count(*)::int, json_build_array(${measures.map(measureSql)}) as values`)}
    from (
      select ${commas([sql`*`, ...keyed])} from ${readable(visit, table, given.asOf)} as t
      where ${selectionSql(visit, table, "t", given)}
    ) as t ${sql.raw(keys.length > 0 ? `group by ${keys} order by ${keys}` : "")} limit ${LIMITS.tableGroups + 1}`,
  );
  const items = found
    .slice(0, LIMITS.tableGroups)
    .map(({ key, count, values }) => ({ key: named(groupings, key), count, values: named(measures, values) }));
  return { items, isComplete: found.length === items.length };
}

/** A ledger's amounts, summed by dimension. */
export async function balances(visit: Visit, given: Omit<Aggregation, "measures">) {
  const { name, declaration } = requireTable(visit, given.table, "aggregate");
  if (declaration.kind !== "ledger") reject("table", `must be a ledger, and ${name} is not. Group its rows instead`);
  const measure = `sum:${declaration.amount ?? "amount"}`;
  const { items, isComplete } = await groupRows(visit, { ...given, measures: [measure] });
  return {
    isComplete,
    items: items.map(({ key, count, values }) => ({ key, count, balance: String(values[measure]) })),
  };
}
