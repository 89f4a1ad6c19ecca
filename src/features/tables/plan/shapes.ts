import { isBuiltIn } from "../../../contracts/tables/built-ins.ts";
import { type Column, type FieldColumn, fieldsOf, type Model, maxLengthOf } from "../../../contracts/tables/columns.ts";
import { readAs, type Stored } from "../../../contracts/tables/values.ts";
import { hashOf } from "../hashing.ts";
import { ENDED_AT, ENDED_BY, IS_DELETED, pastName, quoteName, quoteText, relation } from "../names.ts";
import { SQL_TYPES } from "../sql-values.ts";

/** A constraint or an index. Its name holds a hash of its definition, so a changed one is simply another one. */
export interface Part {
  name: string;
  kind: "constraint" | "foreign key" | "index";
  columns: string[];
  create: string;
  purpose: string;
  /** How to find the rows that stand in its way, given the rows as the plan will leave them. */
  obstacle?: { count(rows: string): string; message: string };
}

/** What Postgres should hold: one for each table, and another for a history table's past. */
export interface Shape {
  name: string;
  columns: Column[];
  parts: Part[];
}

export const literal = ({ valueType }: Column, value: Stored): string => `${quoteText(value)}::${SQL_TYPES[valueType]}`;

/** Each bound of a field, in SQL and in words. */
function boundsOf(column: FieldColumn): [sql: string, words: string][] {
  const { field } = column;
  const name = quoteName(column.name);
  const bounds: [string, string][] = [];
  if ("min" in field)
    bounds.push([`${name} >= ${literal(column, readAs(column, field.min))}`, `at least ${field.min}`]);
  if ("max" in field) bounds.push([`${name} <= ${literal(column, readAs(column, field.max))}`, `at most ${field.max}`]);
  if (field.type === "decimal" && field.scale !== undefined) {
    bounds.push([`min_scale(${name}) <= ${field.scale}`, `at most ${field.scale} digits after the point`]);
  }
  if (field.type === "choice")
    bounds.push([`${name} in (${field.choices.map(quoteText).join(", ")})`, "one of its choices"]);
  if (field.type === "text") {
    const most = maxLengthOf(field);
    if (field.minLength)
      bounds.push([`length(${name}) >= ${field.minLength}`, `at least ${field.minLength} characters`]);
    if (most !== undefined) bounds.push([`length(${name}) <= ${most}`, `at most ${most} characters`]);
  }
  return bounds;
}

function partsFor(workspaceId: string, table: string, columns: ReadonlyMap<string, Column>) {
  const part = (kind: Part["kind"], word: string, names: string[], definition: string, purpose: string): Part => {
    const types = names.map((name) => columns.get(name)?.valueType);
    // Without the schema, so that the same declaration has the same names in every workspace.
    const identity = JSON.stringify([table, types, definition.replace(/^(foreign key \S+ references )\w+\./, "$1")]);
    const name = `${names[0]}$${word}$${hashOf(identity).slice(0, 12)}`;
    const on = relation(workspaceId, table);
    const create =
      kind === "index"
        ? `create index ${quoteName(name)} on ${on} ${definition}`
        : `alter table ${on} add constraint ${quoteName(name)} ${definition}`;
    return { name, kind, columns: names, create, purpose };
  };
  const listed = (names: string[]) => `(${names.map(quoteName).join(", ")})`;
  return {
    part,
    key: (...names: string[]) =>
      part("constraint", "key", names, `primary key ${listed(names)}`, "Add the primary key"),
    index: (...names: string[]) => part("index", "index", names, listed(names), `Index ${names[0]}`),
  };
}

function fieldParts(workspaceId: string, model: Model, column: FieldColumn): Part[] {
  const { part, index } = partsFor(workspaceId, model.name, model.columns);
  const { name, field } = column;
  const quotedName = quoteName(name);
  const parts: Part[] = [];
  const bounds = boundsOf(column);
  if (bounds.length > 0) {
    const check = bounds.map(([sql]) => sql).join(" and ");
    const words = bounds.map(([, words]) => words).join(", and ");
    parts.push({
      ...part("constraint", "bounds", [name], `check (${check})`, `Hold ${name} to ${words}`),
      obstacle: {
        count: (rows) => `select count(*) from ${rows} where not (${check})`,
        message: `must be ${words}. Correct those rows first, or widen the field`,
      },
    });
  }
  const refers = field.type === "reference" && !isBuiltIn(field.table);
  if (field.type === "sequence" || ("unique" in field && field.unique)) {
    parts.push({
      ...part("constraint", "unique", [name], `unique (${quotedName})`, `Make ${name} unique`),
      obstacle: {
        count: (rows) => `select count(${quotedName}) - count(distinct ${quotedName}) from ${rows}`,
        message: "must be unique. Correct the rows that repeat a value first",
      },
    });
  } else if (field.type === "json" && field.indexed) {
    parts.push(part("index", "index", [name], `using gin (${quotedName} jsonb_path_ops)`, `Index ${name}`));
  } else if (refers || ("indexed" in field && field.indexed)) parts.push(index(name, "id"));
  if (refers) {
    const definition = `foreign key (${quotedName}) references ${relation(workspaceId, field.table)} (id)`;
    parts.push(part("foreign key", "refers", [name], definition, `Tie ${name} to ${field.table}`));
  }
  return parts;
}

export function rowShape(workspaceId: string, model: Model): Shape {
  const { key, index } = partsFor(workspaceId, model.name, model.columns);
  const parts = [
    key("id"),
    index("createdBy", "id"),
    ...(model.columns.has("entryId") ? [index("entryId")] : []),
    ...fieldsOf(model).flatMap((column) => fieldParts(workspaceId, model, column)),
  ];
  return { name: model.name, columns: [...model.columns.values()], parts };
}

/** Old versions are held to no bound, since the declaration may have been another then. */
export function pastShape(workspaceId: string, model: Model): Shape | undefined {
  if (model.declaration.kind !== "history") return undefined;
  const name = pastName(model.name);
  const columns: Column[] = [
    ...[...model.columns.values()].map((column) => ({ ...column, isRequired: !column.field })),
    { name: ENDED_AT, valueType: "timestamp", isRequired: true },
    { name: ENDED_BY, valueType: "uuid", isRequired: true },
    { name: IS_DELETED, valueType: "boolean", isRequired: true },
  ];
  return { name, columns, parts: [partsFor(workspaceId, name, model.columns).key("id", "version")] };
}
