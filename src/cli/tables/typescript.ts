import { isBuiltIn } from "../../contracts/tables/built-ins.ts";
import { type Column, fieldsOf, type Model, type ValueType } from "../../contracts/tables/columns.ts";
import { printableJson } from "../terminal.ts";

const HEAD = `// Written by "veranda tables types". Change the declarations, and run that again.

export type TableFile = { id: string; name: string; size: number; contentType: string };`;

const TYPES: Record<ValueType, string> = {
  text: "string",
  integer: "number",
  decimal: "string",
  boolean: "boolean",
  date: "string",
  timestamp: "string",
  json: "unknown",
  uuid: "string",
};

/** Names can only be identifiers, but a choice or a label may hold anything. */
const literal = (text: string): string =>
  printableJson(text).replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);

function comment({ label, description }: { label?: string; description?: string } = {}, indent = ""): string {
  const text = [label, description].filter(Boolean).join(": ");
  const safe = text.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ").replaceAll("*/", "*\\/");
  return safe && `${indent}/** ${safe} */\n`;
}

function readType({ field, valueType }: Column): string {
  if (field?.type === "choice") return field.choices.map(literal).join(" | ");
  return field?.type === "file" ? "TableFile" : TYPES[valueType];
}

function writtenType(column: Column): string {
  // The browser client uploads a Blob, and sends its id.
  if (column.field?.type === "file") return "string | TableFile | Blob";
  return column.valueType === "decimal" ? "string | number" : readType(column);
}

function property(column: Column, type: string, mayBeAbsent = false): string {
  const orNull = column.isRequired || type === "unknown" ? "" : " | null";
  return `${comment(column.field, "  ")}  ${column.name}${mayBeAbsent ? "?" : ""}: ${type}${orNull};`;
}

const objectType = (name: string, properties: string[]) => [`export type ${name} = {`, ...properties, "};"].join("\n");

/** What each table's types are called, before "Row". `site_visits` and `siteVisits` must not share a name. */
function prefixesOf(names: string[]): Map<string, string> {
  const pascal = (name: string) => name.replace(/(?:^|_+)(.?)/g, (_, first: string) => first.toUpperCase());
  const alike = Map.groupBy(names, pascal);
  return new Map(names.map((name) => [name, alike.get(pascal(name))?.length === 1 ? pascal(name) : `${name}_`]));
}

function expansions(model: Model, prefixes: ReadonlyMap<string, string>): string[] {
  const rowOf = (table: string) => {
    if (isBuiltIn(table)) return "{ id: string; name: string }";
    return prefixes.has(table) ? `${prefixes.get(table)}Row` : "Record<string, unknown>";
  };
  const parts = fieldsOf(model).flatMap(({ name, field }) =>
    field.type === "reference" ? [`${name}?: ${rowOf(field.table)} | null`] : [],
  );
  return parts.length > 0 ? [`  expanded?: { ${parts.join("; ")} };`] : [];
}

function typesOf(model: Model, prefixes: ReadonlyMap<string, string>): string[] {
  const { name, declaration, columns, operations } = model;
  const prefix = prefixes.get(name);
  const read = [...columns.values()].map((column) => property(column, readType(column)));
  const written = fieldsOf(model)
    .filter(({ field }) => field.type !== "sequence")
    .map((column) => property(column, writtenType(column), !column.isRequired || "default" in column.field));
  const ownId = declaration.key === "serial" ? [] : ["  id?: string;"];
  return [
    comment(declaration) + objectType(`${prefix}Row`, [...read, ...expansions(model, prefixes)]),
    objectType(`${prefix}Values`, [...ownId, ...written]),
    ...(operations.includes("update") ? [`export type ${prefix}Changes = Partial<Omit<${prefix}Values, "id">>;`] : []),
  ];
}

/** For each table: `…Row` as it is read, `…Values` for a new row, and `…Changes` for an update. */
export function typeScriptFor(models: Model[]): string {
  const prefixes = prefixesOf(models.map(({ name }) => name));
  return `${[HEAD, ...models.flatMap((model) => typesOf(model, prefixes))].join("\n\n")}\n`;
}
