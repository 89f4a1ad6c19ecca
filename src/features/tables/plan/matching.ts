import type { Column, Model } from "../../../contracts/tables/columns.ts";
import { type Declaration, own } from "../../../contracts/tables/declaration.ts";
import { collect, reject } from "../../../contracts/tables/problems.ts";
import { checkTables, modelsOf, readDeclarations } from "../../../contracts/tables/reading.ts";
import type { Catalog, DeclaredTable } from "../catalog.ts";

/** A table as it will be, and the one that it comes from. A dropped table has no `model`, and a new one no `old`. */
export interface Match {
  model: Model | undefined;
  old: DeclaredTable | undefined;
  /** The old name of each renamed field, by its new one. */
  renamedFields: ReadonlyMap<string, string>;
}

type Renamable = { renamedFrom?: string | undefined };

/** The old name of each renamed thing, by its new one. A `renamedFrom` that has been carried out does nothing. */
function renames(
  path: string,
  before: Record<string, Renamable>,
  after: Record<string, Renamable>,
): Map<string, string> {
  const found = new Map<string, string>();
  collect(Object.entries(after), ([name, { renamedFrom }]) => {
    const present = own(before, name);
    if (!renamedFrom || renamedFrom === name || !own(before, renamedFrom) || present?.renamedFrom === renamedFrom)
      return;
    const at = `${path}.${name}.renamedFrom`;
    if (present)
      reject(at, `cannot be carried out, since both ${renamedFrom} and ${name} exist. Drop or rename ${name} first`);
    if ([...found.values()].includes(renamedFrom)) reject(at, `names ${renamedFrom}, as another does. Keep one`);
    found.set(name, renamedFrom);
  });
  return found;
}

function withReferencesRenamed(declaration: Declaration, newName: (table: string) => string): Declaration {
  const fields = Object.entries(declaration.fields).map(([name, field]) => [
    name,
    field.type === "reference" ? { ...field, table: newName(field.table) } : field,
  ]);
  return { ...declaration, fields: Object.fromEntries(fields) };
}

export interface Matching {
  matches: Match[];
  /** Whether two columns hold the same sort of thing, so that the values of one are right for the other. */
  meanTheSame(old: Column | undefined, column: Column): boolean;
}

/** Other webapps have tables in the workspace too, so one that is not mentioned stays as it is. */
export function matchTables({ tables }: Catalog, given: unknown, dropped: readonly string[]): Matching {
  const declared = readDeclarations(given);
  const stored = Object.fromEntries([...tables].map(([name, table]) => [name, table.declaration]));
  const oldNames = renames("tables", stored, Object.fromEntries(declared));
  const newNames = new Map([...oldNames].map(([name, old]) => [old, name]));
  const newName = (table: string) => newNames.get(table) ?? table;
  collect(dropped, (name) => {
    if (!tables.has(name)) reject(`drop.${name}`, "is no table of this workspace");
    if (declared.has(name) || newNames.has(name))
      reject(`drop.${name}`, "is declared too. Take it out of one of the two");
  });

  const untouched = [...tables.values()].filter(({ name }) => !newNames.has(name) && !dropped.includes(name));
  const all = new Map([
    ...untouched.map(({ name, declaration }) => [name, withReferencesRenamed(declaration, newName)] as const),
    ...declared,
  ]);
  checkTables(all);

  const matches = [...modelsOf(all).values()].flatMap((model): Match[] => {
    const { name, declaration } = model;
    const old = oldNames.has(name) || !newNames.has(name) ? tables.get(oldNames.get(name) ?? name) : undefined;
    const renamedFields = renames(`tables.${name}.fields`, old?.declaration.fields ?? {}, declaration.fields);
    return [{ model, old, renamedFields }];
  });
  return {
    matches: [
      ...matches,
      ...[...new Set(dropped)].map((name) => ({ model: undefined, old: tables.get(name), renamedFields: new Map() })),
    ],
    meanTheSame(old, { field, valueType }) {
      if (old?.field?.type !== field?.type) return false;
      if (old?.field?.type !== "reference" || field?.type !== "reference") return true;
      return newName(old.field.table) === field.table && old.valueType === valueType;
    },
  };
}
