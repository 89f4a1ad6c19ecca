import { LIMITS } from "../../../contracts/limits.ts";
import { type Column, fieldsOf, type Model, maxLengthOf, type ValueType } from "../../../contracts/tables/columns.ts";
import type { Field } from "../../../contracts/tables/declaration.ts";
import { isWritable } from "../rows/changes.ts";

/** JSON Schema 2020-12, as OpenAPI 3.1 has it. */
export type Schema = Record<string, unknown>;

export const named = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });
export const listOf = (items: Schema): Schema => ({ type: "array", items });
export const objectOf = (properties: Record<string, Schema>, required = Object.keys(properties)): Schema => ({
  type: "object",
  properties,
  required,
});

export const TEXT = { type: "string" };
export const INTEGER = { type: "integer" };

export const TYPES: Record<ValueType, Schema> = {
  text: TEXT,
  integer: { type: "integer", format: "int64" },
  decimal: { type: "string", pattern: "^-?\\d+(\\.\\d+)?$" },
  boolean: { type: "boolean" },
  date: { type: "string", format: "date" },
  timestamp: { type: "string", format: "date-time" },
  json: {},
  uuid: { type: "string", format: "uuid" },
};

const orNull = (schema: Schema): Schema => ({ anyOf: [schema, { type: "null" }] });

/** Only those that JSON Schema can state: it has no bounds for a decimal in text, or for a date. */
function boundsOf(field: Field): Schema {
  if (field.type === "text") return { minLength: field.minLength, maxLength: maxLengthOf(field) };
  if (field.type === "choice") return { enum: [...new Set(field.choices)] };
  if (field.type !== "integer") return {};
  const bound = (given: unknown) => (given === undefined ? undefined : Number(given));
  return { minimum: bound(field.min), maximum: bound(field.max) };
}

function described({ field, isRequired }: Column, value: Schema): Schema {
  const refers = field?.type === "reference" ? `The id of a row of ${field.table}.` : undefined;
  return { ...(isRequired ? value : orNull(value)), title: field?.label, description: field?.description ?? refers };
}

export const idSchema = ({ columns }: Model): Schema => TYPES[columns.get("id")?.valueType ?? "text"];

export function rowSchema(table: Model): Schema {
  // An earlier version may lack what is required today, or break today's bounds.
  const hasPast = table.declaration.kind === "history";
  const shown = ({ field, valueType }: Column) => {
    if (field?.type === "file") return named("_File");
    return { ...TYPES[valueType], ...(field && !hasPast && boundsOf(field)) };
  };
  const properties = [...table.columns.values()].map((column) => [
    column.name,
    described(hasPast && column.field ? { ...column, isRequired: false } : column, shown(column)),
  ]);
  const expanded = { type: "object", description: "The rows that were asked for with expand, by field." };
  const { label: title, description } = table.declaration;
  return {
    ...objectOf({ ...Object.fromEntries(properties), expanded }, [...table.columns.keys()]),
    title,
    description,
  };
}

/** What a create or an update takes. */
export function valuesSchema(table: Model, action: "create" | "update"): Schema {
  const writable = fieldsOf(table).filter(isWritable);
  const properties = writable.map((column) => {
    const value = { ...TYPES[column.valueType], ...boundsOf(column.field) };
    return [
      column.name,
      described(column, column.valueType === "decimal" ? { ...value, type: ["string", "number"] } : value),
    ];
  });
  const ownId = table.declaration.key === "serial" ? {} : { id: TYPES.uuid };
  const version = { ...INTEGER, description: "That of the row that you read. Required, unless If-Match gives it." };
  const required = writable
    .filter(({ isRequired, field }) => isRequired && !("default" in field))
    .map(({ name }) => name);
  return {
    ...(action === "create"
      ? objectOf({ ...ownId, ...Object.fromEntries(properties) }, required)
      : objectOf({ version, ...Object.fromEntries(properties) }, [])),
    additionalProperties: false,
  };
}

const ANY_ID = { type: ["string", "integer"] };
export const CURSOR = {
  type: ["string", "null"],
  description: "Send it as after for the next page. Null on the last.",
};

export function batchSchema(tables: string[], actions: string[]): Schema {
  const properties = {
    action: { enum: actions },
    table: { enum: tables },
    id: ANY_ID,
    version: INTEGER,
    values: { type: "object" },
  };
  const changes = listOf(objectOf(properties, ["action", "table"]));
  return objectOf({ changes: { ...changes, minItems: 1, maxItems: LIMITS.batchChanges } });
}

const groupsOf = (measured: Record<string, Schema>): Schema =>
  objectOf({
    items: listOf(objectOf({ key: { type: "object" }, count: INTEGER, ...measured })),
    isComplete: TYPES.boolean,
  });

const extensions = objectOf(
  { code: TEXT, requestId: TEXT, fieldErrors: listOf(objectOf({ field: TEXT, message: TEXT })), failedIndex: INTEGER },
  ["code", "requestId"],
);

/** No table's name starts with "_". */
export const SHARED_SCHEMAS: Record<string, Schema> = {
  _Failure: objectOf({ errors: listOf(objectOf({ message: TEXT, extensions })) }),
  _File: objectOf({ id: TYPES.uuid, name: TEXT, size: INTEGER, contentType: TEXT }),
  _Written: {
    ...objectOf({ id: ANY_ID }),
    description: "The row, or only its id if it was deleted or you may not read it.",
  },
  _Groups: groupsOf({ values: { type: "object" } }),
  _Balances: groupsOf({ balance: TYPES.decimal }),
};
