import { isRecord } from "../forgiving.ts";
import { LIMITS } from "../limits.ts";
import type { Column, Model, ValueType } from "./columns.ts";
import { reject } from "./problems.ts";
import { readAs, type Stored } from "./values.ts";

const ORDERED: ValueType[] = ["text", "integer", "decimal", "date", "timestamp", "uuid", "json"];
const ANY: ValueType[] = [...ORDERED, "boolean"];

/** Each operator, with the types that it suits. */
const OPERATORS = {
  eq: ANY,
  ne: ANY,
  in: ANY,
  notIn: ANY,
  lt: ORDERED,
  lte: ORDERED,
  gt: ORDERED,
  gte: ORDERED,
  contains: ["text", "json"],
  startsWith: ["text", "json"],
  isNull: ANY,
  isMe: ["text", "uuid"],
} satisfies Record<string, ValueType[]>;

export type Operator = keyof typeof OPERATORS;

export const operatorsFor = ({ valueType }: Column): Operator[] =>
  (Object.keys(OPERATORS) as Operator[]).filter((operator) => OPERATORS[operator].some((type) => type === valueType));

export interface Test {
  column: Column;
  /** Into a JSON field. */
  keys: string[];
  operator: Operator;
  values: Stored[];
}

/** `{ all: [] }` is every row, and `{ any: [] }` is none. */
export type Condition = Test | { all: Condition[] } | { any: Condition[] } | { not: Condition };

/** A field, or a key inside a JSON field: `answers.water.source`. */
export function readPath({ columns, name: table }: Model, path: string): Pick<Test, "column" | "keys"> {
  const [name = "", ...keys] = path.split(".");
  const column =
    columns.get(name) ?? reject(path, `is no field of ${table}, which has ${[...columns.keys()].join(", ")}`);
  if (keys.length > 0 && column.valueType !== "json") reject(path, `names a key, but ${name} is not a JSON field`);
  if (keys.length > LIMITS.jsonFieldDepth) reject(path, `goes over ${LIMITS.jsonFieldDepth} keys deep`);
  return { column, keys: keys.map((key) => readAs({ name: path, valueType: "text" }, key)) };
}

function readTest(path: string, target: Pick<Test, "column" | "keys">, given: string, operand: unknown): Condition {
  const suitable = operatorsFor(target.column);
  const operator = suitable.find((known) => known === given);
  if (!operator) reject(`${path}.${given}`, `is no operator for this field. Use ${suitable.join(", ")}`);
  const test = (operator: Operator, values: Stored[] = []): Test => ({ ...target, operator, values });
  if (operator === "isNull" || operator === "isMe") {
    if (typeof operand !== "boolean") reject(`${path}.${given}`, "must be true or false");
    return operand ? test(operator) : { not: test(operator) };
  }
  if (operand === null && operator === "eq") return test("isNull");
  if (operand === null && operator === "ne") return { not: test("isNull") };

  const valueType = operator === "contains" || operator === "startsWith" ? "text" : target.column.valueType;
  const isDay = (value: unknown) =>
    valueType === "timestamp" && typeof value === "string" && /^\d{4}-\d\d-\d\d$/.test(value);
  const read = (value: unknown) => readAs({ name: path, valueType }, isDay(value) ? `${value}T00:00Z` : value);
  if (operator !== "in" && operator !== "notIn") return test(operator, [read(operand)]);
  if (!Array.isArray(operand) || operand.length > LIMITS.filterListValues) {
    reject(`${path}.${given}`, `must be a list of up to ${LIMITS.filterListValues} values`);
  }
  return test(operator, operand.map(read));
}

/** Reads `{ "site": "A", "count": { "gte": 3 }, "or": [ … ], "not": { … } }`. Row rules are written the same way. */
export function readFilter(model: Model, filter: unknown): Condition {
  let parts = 0;
  function count(): void {
    if (++parts > LIMITS.filterConditions) {
      reject("filter", `holds over ${LIMITS.filterConditions} conditions. Use "in" for a list of values`);
    }
  }

  function readEntry([key, given]: [string, unknown]): Condition {
    if (key === "not") {
      count();
      return { not: readGroup(key, given) };
    }
    if (key === "and" || key === "or") {
      count();
      if (!Array.isArray(given)) reject(key, "must be a list of filters");
      const conditions = given.map((each) => readGroup(key, each));
      return key === "and" ? { all: conditions } : { any: conditions };
    }
    const target = readPath(model, key);
    const tests = Object.entries(isRecord(given) ? given : { eq: given });
    if (tests.length === 0) reject(key, 'needs a value, or an operator such as {"gte": 3}');
    tests.forEach(count);
    return { all: tests.map(([operator, operand]) => readTest(key, target, operator, operand)) };
  }

  function readGroup(key: string, given: unknown): Condition {
    if (!isRecord(given)) reject(key, 'must be an object, such as {"site": "Kisumu"}');
    const entries = Object.entries(given);
    if (entries.length === 0) count();
    return { all: entries.map(readEntry) };
  }
  return readGroup("filter", filter ?? {});
}

/** Every test in a condition, and whether a `not` stands above it. */
export function testsOf(condition: Condition, isNegated = false): (Test & { isNegated: boolean })[] {
  if ("not" in condition) return testsOf(condition.not, true);
  if ("column" in condition) return [{ ...condition, isNegated }];
  return ("all" in condition ? condition.all : condition.any).flatMap((part) => testsOf(part, isNegated));
}
