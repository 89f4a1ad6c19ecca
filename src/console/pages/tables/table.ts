import { pathTo } from "../../../contracts/console-paths.ts";
import { type Column, fieldsOf, type Model } from "../../../contracts/tables/columns.ts";
import type { Declaration, Operation } from "../../../contracts/tables/declaration.ts";

/** A table, as the user meets it. */
export interface Table extends Model {
  isBuiltIn: boolean;
  allowedOperations: string[];
  rowCount: number | null;
}

export type Row = {
  id: string | number;
  version: number;
  expanded?: Record<string, Row | null>;
} & Record<string, unknown>;

export interface Attachment {
  id: string;
  name: string;
  size: number;
}

export const KIND_NAMES = { simple: "Simple", history: "History", ledger: "Ledger" } as const;

const KEPT_TITLES: Record<string, string> = {
  entryId: "Entry",
  createdAt: "Added",
  createdBy: "Added by",
  updatedAt: "Changed",
  updatedBy: "Changed by",
};

export const may = (table: Table | undefined, operation: Operation): boolean =>
  table?.allowedOperations.includes(operation) ?? false;

/** `visitedOn` and `visited_on` are both "Visited on". */
function inWords(name: string): string {
  const words = name.replaceAll("_", " ").replace(/(?<=[a-z\d])[A-Z](?![A-Z])/g, (first) => ` ${first.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export const tableTitle = ({ name, declaration }: Model): string => declaration.label || inWords(name);
export const titleOf = ({ name, field }: Column): string => (field ? field.label : KEPT_TITLES[name]) || inWords(name);

export const isNumber = ({ field }: Column): boolean => field?.type === "integer" || field?.type === "decimal";
export const isPerson = ({ name }: Column): boolean => name === "createdBy" || name === "updatedBy";
export const isSortable = ({ valueType, field }: Column): boolean => valueType !== "json" && field?.type !== "file";

/** The declared fields, and then the columns that every table has. */
export const fieldsFirst = ({ columns }: Model): Column[] =>
  [...columns.values()].toSorted((a, b) => Number(!a.field) - Number(!b.field));

/** The name of the field that a ledger sums. */
export const amountOf = ({ kind, amount = "amount" }: Declaration): string | undefined =>
  kind === "ledger" ? amount : undefined;

/** The field by which people know a row. */
export function namingField(model: Model): string | undefined {
  const fields = fieldsOf(model);
  const texts = fields.filter(({ field }) => field.type === "text");
  const found =
    texts.find(({ name }) => /^(name|title|label)$/i.test(name)) ??
    fields.find(({ field }) => field.type === "sequence") ??
    texts.find(({ isRequired }) => isRequired) ??
    texts[0];
  return found?.name;
}

export function rowName(model: Model, row: Row): string {
  const field = namingField(model);
  // The start of a UUIDv7 is its time, which neighbours share.
  return String((field && row[field]) || `Row ${typeof row.id === "number" ? row.id : row.id.slice(-8)}`);
}

export const tablesCrumb = (workspace: string) => ({
  label: "Tables",
  href: pathTo("/workspaces/:workspace/tables", { workspace }),
});

export const tableHref = (workspace: string, table: string): string =>
  pathTo("/workspaces/:workspace/tables/:table", { workspace, table });
