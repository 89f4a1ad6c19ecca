import { type Catalog, VOUCHED } from "./database.ts";

const tableOf = (name: string) => name.split(".")[0];
const typeOf = (column: string) => column.split(", ")[0];
const isRequired = (column: string) => column.includes(", not null");
const hasDefault = (column: string) => column.endsWith(", default");

function columnBreak(before: string | undefined, after: string | undefined): string | undefined {
  if (!after) return "was dropped or renamed";
  if (!before) return isRequired(after) && !hasDefault(after) ? "is new and required, with no default" : undefined;
  if (typeOf(before) !== typeOf(after)) return `changed from ${typeOf(before)} to ${typeOf(after)}`;
  // A default is no help, since the release before may write null itself.
  if (isRequired(after) && !isRequired(before)) return "became required";
  return hasDefault(before) && !hasDefault(after) ? "lost its default" : undefined;
}

/** Code leans on keys for ON CONFLICT and for cascades, but never on a check. */
function ruleBreak(before: string | undefined, after: string | undefined, newColumns: string[]): string | undefined {
  if (before === after || after?.endsWith(VOUCHED)) return undefined;
  if (!after) return before.startsWith("CHECK") ? undefined : "was dropped or renamed";
  if (before) return "was changed";
  const words = after.match(/\w+/g);
  return newColumns.some((column) => words.includes(column)) ? undefined : "is new, and binds only released columns";
}

/** What would make the code of the release before fail on today's database. */
export function catalogBreaks(released: Catalog, current: Catalog): string[] {
  const tables = new Set(Object.keys(released.columns).map(tableOf));
  const namesIn = (part: "columns" | "rules") =>
    Object.keys({ ...released[part], ...current[part] }).filter((name) => tables.has(tableOf(name)));
  const added = namesIn("columns").filter((name) => !released.columns[name]);

  const columns = namesIn("columns").flatMap((name) => {
    const problem = columnBreak(released.columns[name], current.columns[name]);
    return problem ? `The column ${name} ${problem}.` : [];
  });
  const rules = namesIn("rules").flatMap((name) => {
    const newColumns = added.filter((each) => tableOf(each) === tableOf(name)).map((each) => each.split(".")[1]);
    const problem = ruleBreak(released.rules[name], current.rules[name], newColumns);
    return problem ? `The constraint or unique index ${name} ${problem}.` : [];
  });
  const gone = released.others.filter((each) => !current.others.includes(each));
  return [...columns, ...rules, ...gone.map((each) => `The ${each} is gone.`)];
}
