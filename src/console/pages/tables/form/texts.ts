import { type Column, type FieldColumn, fieldsOf, type Model } from "../../../../contracts/tables/columns.ts";
import { collect, reject } from "../../../../contracts/tables/problems.ts";
import { defaultOf, readAs, readValue } from "../../../../contracts/tables/values.ts";
import { showJson } from "../../../components/json.ts";

// A form holds each value as text. That of a file is the JSON that describes it.

export type Texts = Record<string, string>;

export const LOCAL_TIME = `In your time zone, ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`;

export const writableFields = (model: Model): FieldColumn[] =>
  fieldsOf(model).filter(({ field }) => field.type !== "sequence");

/** As a `datetime-local` input spells it, which leaves out seconds that are zero. */
function localTime(instant: Date): string {
  const shifted = new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace(/:00$/, "");
}

export function instantOf(name: string, local: string): string {
  const instant = new Date(local);
  if (Number.isNaN(instant.getTime())) reject(name, "must be a date and a time");
  if (localTime(instant).slice(0, 13) !== local.slice(0, 13)) {
    reject(name, "does not exist in your time zone, since the clocks went forward then");
  }
  return instant.toISOString();
}

const isJson = ({ valueType, field }: Column): boolean => valueType === "json" || field?.type === "file";

export function toText(column: Column, value: unknown): string {
  if (value === null || value === undefined) return "";
  if (isJson(column)) return showJson(value);
  return column.valueType === "timestamp" ? localTime(new Date(String(value))) : String(value);
}

export function fromText(column: Column, text: string): unknown {
  if ((column.valueType === "text" ? text : text.trim()) === "") return null;
  if (column.valueType === "timestamp") return instantOf(column.name, text);
  if (!isJson(column)) return text;
  try {
    return JSON.parse(text);
  } catch (error) {
    return reject(column.name, `is not valid JSON: ${(error as Error).message}`);
  }
}

/** Whether the server fills it in with the moment of saving. */
export const defaultsToNow = ({ field }: Column): boolean =>
  (field?.type === "date" || field?.type === "timestamp") && field.default === "now";

export const textsOf = (model: Model, row: Record<string, unknown>): Texts =>
  Object.fromEntries(writableFields(model).map((column) => [column.name, toText(column, row[column.name])]));

export function newTexts(model: Model): Texts {
  function start(column: FieldColumn): unknown {
    const given = defaultsToNow(column) ? null : (defaultOf(column, new Date()) ?? null);
    return given === null || given === "" || column.valueType === "json" ? given : readAs(column, given);
  }
  return textsOf(model, Object.fromEntries(writableFields(model).map((column) => [column.name, start(column)])));
}

/** What to send: all of a new row, or what differs from `base`. It throws every problem that shows without the server. */
export function valuesOf(model: Model, texts: Texts, base?: Texts): Record<string, unknown> {
  const isSent = (column: FieldColumn) =>
    base ? texts[column.name] !== base[column.name] : texts[column.name] !== "" || !defaultsToNow(column);
  const entries = collect(writableFields(model).filter(isSent), (column) => {
    const value = fromText(column, texts[column.name] ?? "");
    // This browser's list of time zones, say, need not be the server's.
    if (column.field.type !== "reference" || value === null) readValue(column, value);
    return [column.name, value];
  });
  return Object.fromEntries(entries);
}

/** Puts what was typed over a newer version of the row. A clash is a field that both changed, in different ways. */
export function merge(base: Texts, mine: Texts, theirs: Texts): { texts: Texts; clashes: string[] } {
  const typed = Object.entries(mine).filter(([name, text]) => text !== base[name]);
  const clashes = typed.filter(([name, text]) => theirs[name] !== base[name] && theirs[name] !== text);
  return { texts: { ...theirs, ...Object.fromEntries(typed) }, clashes: clashes.map(([name]) => name) };
}

const SCALE = 18;

/** The exact sum of those texts that are numbers. */
export function sumOf(texts: string[]): string {
  let sum = 0n;
  for (const text of texts) {
    const [, whole, fraction = ""] = /^([-+]?\d*)(?:\.(\d{0,18}))?$/.exec(text.trim()) ?? [];
    if (whole !== undefined) sum += BigInt(whole + fraction.padEnd(SCALE, "0"));
  }
  const digits = (sum < 0n ? -sum : sum).toString().padStart(SCALE + 1, "0");
  return `${sum < 0n ? "-" : ""}${digits.slice(0, -SCALE)}.${digits.slice(-SCALE)}`.replace(/\.?0*$/, "");
}
