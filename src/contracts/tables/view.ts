import { LIMITS } from "../limits.ts";
import type { Column, Model } from "./columns.ts";
import { readPath } from "./filter.ts";
import { reject } from "./problems.ts";

// How rows are sorted, grouped and measured. Each is a list of short words, which fit in a URL too.

export const PERIODS = ["day", "week", "month", "quarter", "year"] as const;
export const MEASURES = ["sum", "avg", "min", "max"] as const;

export interface Sort {
  column: Column;
  isDescending: boolean;
}

export interface Grouping {
  /** As it was asked for, and so its key in the answer. */
  name: string;
  column: Column;
  keys: string[];
  period: (typeof PERIODS)[number] | undefined;
}

export interface Measure {
  name: string;
  column: Column;
  kind: (typeof MEASURES)[number];
}

const isTime = ({ valueType }: Column): boolean => valueType === "date" || valueType === "timestamp";
const isNumber = ({ field }: Column): boolean => field?.type === "integer" || field?.type === "decimal";

function few(name: string, given: readonly string[] | null | undefined, most: number): string[] {
  if (given && given.length > most) reject(name, `holds at most ${most}`);
  return [...new Set(given)];
}

/** `["site", "-visitedOn"]`, where "-" is descending. */
export function readSort(model: Model, given: readonly string[] | null | undefined): Sort[] {
  return few("sort", given, LIMITS.sortOrGroupFields).map((word) => {
    const { column } = readPath(model, word.replace(/^-/, ""));
    if (column.valueType === "json" || column.field?.type === "file") reject(column.name, "has no order to sort by");
    return { column, isDescending: word.startsWith("-") };
  });
}

/** `["site", "visitedOn:month", "answers.water"]`. */
export function readGroupings(model: Model, given: readonly string[] | null | undefined): Grouping[] {
  return few("groupBy", given, LIMITS.sortOrGroupFields).map((name) => {
    const [, path = name, unit] = /^(\w+):(.*)$/s.exec(name) ?? [];
    const target = readPath(model, path);
    const period = PERIODS.find((known) => known === unit);
    if (unit !== undefined && !(period && isTime(target.column))) {
      reject(name, `must be a date or a timestamp, a colon, and one of ${PERIODS.join(", ")}`);
    }
    return { name, ...target, period };
  });
}

/** `["sum:amount", "max:visitedOn"]`. */
export function readMeasures(model: Model, given: readonly string[] | null | undefined): Measure[] {
  return few("measures", given, LIMITS.tableMeasures).map((name) => {
    const [, word, path = ""] = /^(\w+):(\w+)$/.exec(name) ?? [];
    const kind = MEASURES.find((known) => known === word);
    if (!kind) reject(name, `must be one of ${MEASURES.join(", ")}, a colon, and a field. Every group has its count`);
    const { column } = readPath(model, path);
    const isExtreme = kind === "min" || kind === "max";
    if (!isNumber(column) && !(isExtreme && (isTime(column) || column.valueType === "text"))) {
      reject(name, `needs ${isExtreme ? "a number, a date, a timestamp or text" : "an integer or a decimal"}`);
    }
    return { name, column, kind };
  });
}
