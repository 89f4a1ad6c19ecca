import * as v from "valibot";
import { isRecord } from "../forgiving.ts";
import { LIMITS } from "../limits.ts";
import { BUILT_INS, isBuiltIn } from "./built-ins.ts";
import { type FieldColumn, fieldsOf, type Model, modelOf } from "./columns.ts";
import { type Declaration, DeclarationsSchema } from "./declaration.ts";
import { collect, Problems, reject, under } from "./problems.ts";
import { readRule } from "./rules.ts";
import { defaultOf, isLess, readAs, readValue } from "./values.ts";

/** A validator passes over these without a word. */
const UNSEEN = ["__proto__", "constructor", "prototype"];
const TAKEN = {
  "Every row has it already": "id version createdAt createdBy updatedAt updatedBy entryId expanded",
  "Filters use it": "and or not",
  "PostgreSQL uses it": "tableoid xmin xmax cmin cmax ctid",
};

function checkNames(path: string, given: unknown): void {
  const names = isRecord(given) ? Object.keys(given) : [];
  const unseen = names.find((name) => UNSEEN.includes(name));
  if (unseen) reject(`${path}.${unseen}`, "cannot be a name, since JavaScript uses it. Choose another");
  for (const [first, second] of Map.groupBy(names, (name) => name.toLowerCase()).values()) {
    if (second) reject(`${path}.${second}`, `differs from ${first} only in letter case. Choose another name`);
  }
}

/** Checks the shape of `tables` in veranda.json, for which no other table need be known. */
export function readDeclarations(given: unknown): Map<string, Declaration> {
  checkNames("tables", given);
  if (Array.isArray(given)) reject("tables", "must be an object, with each table's name as a key");
  for (const [name, table] of isRecord(given) ? Object.entries(given) : []) {
    const fields = isRecord(table) ? table.fields : undefined;
    if (Array.isArray(fields)) reject(`tables.${name}.fields`, "must be an object, with each field's name as a key");
    checkNames(`tables.${name}.fields`, fields);
  }
  const parsed = v.safeParse(DeclarationsSchema, given, { abortPipeEarly: true });
  if (parsed.success) {
    readAs({ name: "tables", valueType: "json" }, given);
    // Through JSON, in which a property is absent or has a value.
    return new Map(Object.entries(JSON.parse(JSON.stringify(parsed.output))));
  }
  const pathOf = (issue: v.GenericIssue) => ["tables", v.getDotPath(issue) ?? []].flat().join(".");
  throw new Problems(parsed.issues.map((issue) => ({ field: pathOf(issue), message: issue.message })));
}

function checkField(column: FieldColumn, tables: ReadonlyMap<string, Declaration>): void {
  const { name, field } = column;
  const part = (property: string) => ({ ...column, name: `${name}.${property}` });
  for (const [reason, names] of Object.entries(TAKEN)) {
    if (names.toLowerCase().split(" ").includes(name.toLowerCase())) {
      reject(name, `cannot be a field's name. ${reason}, so choose another`);
    }
  }
  if (field.type === "reference" && !isBuiltIn(field.table) && !tables.has(field.table)) {
    reject(`${name}.table`, `names ${field.table}, which is not one of ${[...tables.keys(), ...BUILT_INS].join(", ")}`);
  }
  if (field.type === "sequence") {
    const sides = (field.format ?? "{number}").split("{number}");
    if (sides.length !== 2 || sides.some((side) => /[{}]/.test(side.replace(/\{(year|month)\}/g, "")))) {
      reject(`${name}.format`, "must hold {number} once, and may hold {year} and {month}");
    }
  }
  if (field.type === "text") {
    const { minLength = 0, maxLength = minLength } = field;
    if (minLength > maxLength) reject(`${name}.minLength`, "is over maxLength");
    if ((field.unique || field.indexed) && maxLength > LIMITS.indexedTextLength) {
      reject(name, `is unique or indexed, and so holds at most ${LIMITS.indexedTextLength} characters`);
    }
  }
  if (field.type === "choice" && new Set(field.choices).size < field.choices.length) {
    reject(`${name}.choices`, "holds a choice twice");
  }
  const min = "min" in field && readAs(part("min"), field.min);
  const max = "max" in field && readAs(part("max"), field.max);
  if (min && max && isLess(column, max, min)) reject(`${name}.min`, "is over max");
  if ("default" in field) {
    if (field.type === "reference" && !isBuiltIn(field.table)) {
      reject(`${name}.default`, "is possible only for a reference to a built-in table");
    }
    // "now" is judged when a row is made: a bound may pass meanwhile.
    const isMoving = field.default === "now" && ["date", "timestamp"].includes(field.type);
    if (!isMoving) readValue(part("default"), defaultOf(column, new Date()));
  }
}

function checkLedger({ declaration, columns }: Model): void {
  const { kind, amount, balanced, operations = [] } = declaration;
  if (kind !== "ledger") {
    if (amount || balanced) reject(amount ? "amount" : "balanced", 'needs "kind": "ledger"');
    return;
  }
  const summed = columns.get(amount ?? "amount");
  if (!summed?.isRequired || !(summed.field?.type === "integer" || summed.field?.type === "decimal")) {
    reject("amount", "must name a required integer or decimal field. By default it is the field called amount");
  }
  const unknown = Array.isArray(balanced) && balanced.find((name) => !columns.get(name)?.field);
  if (unknown) reject("balanced", `names ${unknown}, which is no field`);
  if (operations.includes("update") || operations.includes("delete")) {
    reject("operations", "cannot hold update or delete, since a ledger's rows never change");
  }
}

function checkTable(model: Model, tables: ReadonlyMap<string, Declaration>): void {
  const fields = fieldsOf(model);
  if (fields.length === 0 || fields.length > LIMITS.tableFields) {
    reject("fields", `must hold 1 to ${LIMITS.tableFields} fields. A JSON field can hold those that few rows have`);
  }
  under("fields", () => collect(fields, (column) => checkField(column, tables)));
  checkLedger(model);
  for (const [role, rules] of Object.entries(model.declaration.rules ?? {})) {
    collect(Object.entries(rules ?? {}), ([action, rule]) =>
      under(`rules.${role}.${action}`, () => readRule(model, rule ?? false)),
    );
  }
}

export const modelsOf = (tables: ReadonlyMap<string, Declaration>): Map<string, Model> =>
  new Map([...tables].map(([name, declaration]) => [name, modelOf(name, declaration, tables)]));

/** Checks all of a workspace's tables together. */
export function checkTables(tables: ReadonlyMap<string, Declaration>): void {
  if (tables.size > LIMITS.workspaceTables) {
    reject("tables", `would be ${tables.size}, and a workspace holds ${LIMITS.workspaceTables}. Drop some`);
  }
  if (JSON.stringify([...tables]).length > LIMITS.declarationsLength) {
    reject(
      "tables",
      `would take over ${LIMITS.declarationsLength} characters of JSON. Make long lists of choices into tables`,
    );
  }
  checkNames("tables", Object.fromEntries(tables));
  collect(modelsOf(tables).values(), (model) => {
    const path = `tables.${model.name}`;
    if (isBuiltIn(model.name)) reject(path, "is a built-in table. Refer to it, or choose another name");
    under(path, () => checkTable(model, tables));
  });
}
