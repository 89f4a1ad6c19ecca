import { isRecord } from "../../../contracts/forgiving.ts";
import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import { type FieldColumn, fieldsOf } from "../../../contracts/tables/columns.ts";
import { own } from "../../../contracts/tables/declaration.ts";
import { collect, reject } from "../../../contracts/tables/problems.ts";
import { defaultOf, readAs, readValue, type Stored } from "../../../contracts/tables/values.ts";
import { Refusal } from "../../../core/errors.ts";
import { requireTable, type Visit } from "../access.ts";
import type { DeclaredTable } from "../catalog.ts";
import { idColumn, noSuchRow, readId } from "./reading.ts";

export interface ChangeRequest {
  action: "create" | "update" | "delete";
  table: string;
  id?: unknown;
  version?: number | null | undefined;
  values?: unknown;
}

/** A request that has passed every check that needs no rows. */
export interface Change {
  action: ChangeRequest["action"];
  table: DeclaredTable;
  /** A create has one only if the caller chose it. */
  id: Stored | undefined;
  version: number | undefined;
  values: Map<FieldColumn, Stored | null>;
}

export type IdentifiedChange = Change & { id: Stored };

export const isWritable = ({ field }: FieldColumn): boolean => field.type !== "sequence";

export function checkRowSize(values: Change["values"]): void {
  const text = [...values.values()].join("");
  if (text.length * 3 <= LIMITS.rowBytes || new TextEncoder().encode(text).length <= LIMITS.rowBytes) return;
  throw new Refusal("LIMIT_EXCEEDED", `A row's values hold at most ${formatBytes(LIMITS.rowBytes)}. Use a file field.`);
}

function readValues(table: DeclaredTable, given: Record<string, unknown>, isNew: boolean): Change["values"] {
  const writable = fieldsOf(table).filter(isWritable);
  const now = new Date();
  const names = new Set([...(isNew ? writable.map(({ name }) => name) : []), ...Object.keys(given)]);
  const entries = collect(names, (name) => {
    const column = writable.find((one) => one.name === name);
    if (!column && table.columns.has(name)) reject(name, "is set by Veranda. Leave it out");
    if (!column) reject(name, `is no field of ${table.name}, which has ${writable.map((one) => one.name).join(", ")}`);
    const value = own(given, name);
    // A form sends an input that was left blank as "".
    const takesDefault = isNew && (value === undefined || value === "");
    return [column, readValue(column, takesDefault ? (defaultOf(column, now) ?? value) : value)] as const;
  });
  const values = new Map(entries);
  checkRowSize(values);
  return values;
}

export function readChange(visit: Visit, { action, id, version, values = {}, ...named }: ChangeRequest): Change {
  // No built-in table enables a write.
  const table = requireTable(visit, named.table, action) as DeclaredTable;
  if (!isRecord(values)) reject("values", 'must be an object, such as {"site": "Kisumu"}');
  if (action === "create") {
    const { id: chosen = id, ...fields } = values;
    const hasId = chosen !== undefined && chosen !== null;
    if (hasId && table.declaration.key === "serial") reject("id", "is set by Veranda in this table. Leave it out");
    const newId = hasId ? readAs(idColumn(table), chosen) : undefined;
    return { action, table, id: newId, version: undefined, values: readValues(table, fields, true) };
  }
  const known = readId(table, id ?? reject("id", "is required"));
  if (known === undefined) throw noSuchRow(table, id);
  if (action === "update" && (version ?? null) === null) {
    reject("version", "is required. Send that of the row that you read, so that nobody's change is overwritten");
  }
  const fields = action === "update" ? values : {};
  return { action, table, id: known, version: version ?? undefined, values: readValues(table, fields, false) };
}
