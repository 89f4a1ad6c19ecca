import { isRecord } from "../forgiving.ts";
import { LIMITS } from "../limits.ts";
import { builtInId, isBuiltIn } from "./built-ins.ts";
import { type Column, type FieldColumn, maxLengthOf, type ValueType } from "./columns.ts";
import { quoted, reject } from "./problems.ts";

/** A value as Postgres reads it, in text that can mean only one thing. */
export type Stored = string;

const DECIMAL = /^([-+]?)0*(\d{0,30})(?:\.(\d{0,18}?)0*)?$/;
const DATE = /^(?!0000)\d{4}-\d\d-\d\d$/;
const TIMESTAMP = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[-+]\d\d:?\d\d)$/i;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** A checkbox sends "on". */
const BOOLEANS = new Map(Object.entries({ true: "true", on: "true", false: "false" }));

const isStorable = (text: string): boolean => text.isWellFormed() && !text.includes("\0");

function isDate(text: string): boolean {
  const time = Date.parse(text);
  return DATE.test(text) && !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
}

function readDecimal(text: string): Stored | undefined {
  const [, sign, whole, fraction] = (text.length <= 100 && /\d/.test(text) && DECIMAL.exec(text)) || [];
  if (whole === undefined) return undefined;
  const digits = `${whole || 0}${fraction ? `.${fraction}` : ""}`;
  return sign === "-" && digits !== "0" ? `-${digits}` : digits;
}

function readTimestamp(text: string): Stored | undefined {
  const [, date = "", time, zone = ""] = TIMESTAMP.exec(text) ?? [];
  const instant = new Date(`${date}T${time}${zone.toUpperCase().replace(/(\d\d)(\d\d)$/, "$1:$2")}`);
  if (!isDate(date) || Number.isNaN(instant.getTime())) return undefined;
  return DATE.test(instant.toISOString().slice(0, 10)) ? instant.toISOString() : undefined;
}

/** Forms send everything as text, so each type reads its value from text. */
const TYPES: Record<Exclude<ValueType, "json" | "text">, [read: (text: string) => Stored | undefined, rule: string]> = {
  integer: [
    (text) => (/^[-+]?\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? String(Number(text)) : undefined),
    "must be a whole number of up to 15 digits",
  ],
  decimal: [readDecimal, "must be a number such as 1234.5, with up to 30 digits before the point and 18 after it"],
  boolean: [(text) => BOOLEANS.get(text.toLowerCase()), "must be true or false"],
  date: [(text) => (isDate(text) ? text : undefined), "must be a date such as 2026-12-31"],
  timestamp: [readTimestamp, "must be a time with its zone, such as 2026-12-31T09:30:00Z"],
  uuid: [(text) => (UUID.test(text) ? text.toLowerCase() : undefined), "must be an id (a UUID)"],
};

function isStorableJson(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "string" || isStorable(value);
  const fits = ([key, inner]: [string, unknown]) => isStorable(key) && isStorableJson(inner, depth + 1);
  return depth < LIMITS.jsonFieldDepth && Object.entries(value).every(fits);
}

/** Reads a value by its type alone, as a filter needs. */
export function readAs({ name, valueType }: Pick<Column, "name" | "valueType">, given: unknown): Stored {
  if (valueType === "json") {
    if (given !== undefined && isStorableJson(given, 0)) return JSON.stringify(given);
    reject(name, `must be JSON up to ${LIMITS.jsonFieldDepth} deep, with no NUL (U+0000) and no half of a character`);
  }
  if (valueType === "text") {
    if (typeof given !== "string") reject(name, "must be text");
    return isStorable(given) ? given : reject(name, "cannot hold NUL (U+0000), or half of a character");
  }
  const [read, rule] = TYPES[valueType];
  const isScalar = ["string", "number", "boolean"].includes(typeof given);
  return (isScalar ? read(String(given).trim()) : undefined) ?? reject(name, rule);
}

function scaled(decimal: Stored): bigint {
  const [whole, fraction = ""] = decimal.split(".");
  return BigInt(`${whole}${fraction.padEnd(18, "0")}`);
}

export function isLess({ valueType }: Column, a: Stored, b: Stored): boolean {
  return valueType === "integer" || valueType === "decimal" ? scaled(a) < scaled(b) : a < b;
}

function checkBounds(column: FieldColumn, value: Stored): void {
  const { name, field } = column;
  const bound = (given: unknown) => readAs(column, given);
  if ("min" in field && isLess(column, value, bound(field.min))) reject(name, `must be at least ${field.min}`);
  if ("max" in field && isLess(column, bound(field.max), value)) reject(name, `must be at most ${field.max}`);
  if (field.type === "decimal" && (value.split(".")[1] ?? "").length > (field.scale ?? 18)) {
    reject(name, `must have at most ${field.scale} digits after the point`);
  }
  if (field.type === "choice" && !field.choices.includes(value)) {
    const listed = field.choices.slice(0, 10).map(quoted).join(", ");
    reject(name, `must be one of ${listed}${field.choices.length > 10 ? ", …" : ""}`);
  }
  if (field.type === "text") {
    const { length } = [...value];
    const most = maxLengthOf(field) ?? length;
    if (length < (field.minLength ?? 0)) reject(name, `must have at least ${field.minLength} characters`);
    if (length > most) reject(name, `must have at most ${most} characters, and has ${length}`);
  }
}

/** Reads a value that is to be saved. Empty text is no value, as a form means it. */
export function readValue(column: FieldColumn, given: unknown): Stored | null {
  const { name, field } = column;
  if (given === null || given === undefined || (given === "" && field.type !== "json")) {
    return column.isRequired ? reject(name, "is required") : null;
  }
  // A file is read as an object, and so may come back as one.
  const value = readAs(column, field.type === "file" && isRecord(given) ? given.id : given);
  checkBounds(column, value);
  if (field.type !== "reference" || !isBuiltIn(field.table)) return value;
  return (
    builtInId(field.table, value) ?? reject(name, `must be an id of ${field.table}, which ${quoted(value)} is not`)
  );
}

export function defaultOf(column: FieldColumn, now: Date): unknown {
  const given = "default" in column.field ? column.field.default : undefined;
  if (given !== "now") return given;
  if (column.valueType === "date") return now.toISOString().slice(0, 10);
  return column.valueType === "timestamp" ? now.toISOString() : given;
}
