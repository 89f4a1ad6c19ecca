import { LIMITS } from "../limits.ts";
import { isBuiltIn } from "./built-ins.ts";
import type { Declaration, Field, Operation } from "./declaration.ts";
import { OPERATIONS } from "./declaration.ts";

/** How a value is stored and written. A choice is text, and a reference is whatever its table's ids are. */
export type ValueType = "text" | "integer" | "decimal" | "boolean" | "date" | "timestamp" | "json" | "uuid";

/** A field, or one of the columns that every table has. */
export interface Column {
  name: string;
  valueType: ValueType;
  isRequired: boolean;
  /** Absent for the columns that Veranda keeps. */
  field?: Field;
}

/** A declaration, with what follows from it and from the tables that it refers to. */
export interface Model {
  name: string;
  declaration: Declaration;
  columns: ReadonlyMap<string, Column>;
  operations: readonly Operation[];
}

export const keyType = ({ key }: Pick<Declaration, "key">): ValueType => (key === "serial" ? "integer" : "uuid");

export function valueTypeOf(field: Field, tables: ReadonlyMap<string, Declaration>): ValueType {
  if (field.type === "reference") return isBuiltIn(field.table) ? "text" : keyType(tables.get(field.table) ?? {});
  if (field.type === "file") return "uuid";
  return field.type === "choice" || field.type === "sequence" ? "text" : field.type;
}

export function modelOf(name: string, declaration: Declaration, tables: ReadonlyMap<string, Declaration>): Model {
  const isLedger = declaration.kind === "ledger";
  const kept = (name: string, valueType: ValueType): Column => ({ name, valueType, isRequired: true });
  const columns = [
    kept("id", keyType(declaration)),
    ...Object.entries(declaration.fields).map(([name, field]) => ({
      name,
      field,
      valueType: valueTypeOf(field, tables),
      isRequired: field.type === "sequence" || Boolean(field.required),
    })),
    ...(isLedger ? [kept("entryId", "uuid")] : []),
    kept("version", "integer"),
    kept("createdAt", "timestamp"),
    kept("createdBy", "uuid"),
    kept("updatedAt", "timestamp"),
    kept("updatedBy", "uuid"),
  ];
  const possible = OPERATIONS.filter((operation) => !(isLedger && (operation === "update" || operation === "delete")));
  return {
    name,
    declaration,
    columns: new Map(columns.map((column) => [column.name, column])),
    operations: possible.filter((operation) => declaration.operations?.includes(operation) ?? true),
  };
}

export type FieldColumn = Column & { field: Field };

export const fieldsOf = ({ columns }: Model): FieldColumn[] =>
  [...columns.values()].filter((column): column is FieldColumn => column.field !== undefined);

/** An index holds only short text. */
export function maxLengthOf(field: Extract<Field, { type: "text" }>): number | undefined {
  return field.maxLength ?? (field.unique || field.indexed ? LIMITS.indexedTextLength : undefined);
}
