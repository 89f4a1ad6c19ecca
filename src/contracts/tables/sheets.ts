// What an export and an import agree on.

/** A row of a file, on its way into a table. */
export interface ImportedRow {
  /** Its number, as a spreadsheet shows it. */
  row: number;
  values: Record<string, unknown>;
  /** In a ledger, rows with the same text here are one entry. */
  entry?: string;
}

export interface RowProblem {
  row: number;
  /** Null if it is about the whole row. Otherwise the message goes on from the field's name. */
  field: string | null;
  message: string;
}

export interface RowProblems {
  /** The first `LISTED_PROBLEMS` of them. */
  problems: RowProblem[];
  problemCount: number;
}

export const LISTED_PROBLEMS = 100;

// A spreadsheet runs a cell that starts with one of these signs. Where it expects semicolons or tabs, it ignores the
// quotes of a file with commas, so a cell may also start after one of those, or after a line break.
const FORMULA = /(^|[;\t\r\n])(?=['" \u00a0]*[-+=@－＋＝＠])/g;
const DEFUSED = new RegExp(FORMULA.source.replace("(?=", "'(?="), "g");

/** Puts an apostrophe before whatever a spreadsheet could run. `restoreFormulas` undoes it exactly. */
export const defuseFormulas = (text: string): string => text.replace(FORMULA, "$1'");
export const restoreFormulas = (text: string): string => text.replace(DEFUSED, "$1");

/** A line of RFC 4180. The cells must be defused already. */
export const csvLine = (cells: readonly string[]): string =>
  `${cells.map((cell) => (/[",;\t\r\n]|^\s|\s$/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(",")}\r\n`;

export interface ExportedView {
  workspaceSlug: string;
  table: string;
  filter?: unknown;
  search?: string | null | undefined;
  sort?: readonly string[] | null | undefined;
}

/** On the console's host. */
export function exportPath({ workspaceSlug, table, filter, search, sort }: ExportedView): string {
  const query = new URLSearchParams({ workspace: workspaceSlug });
  if (filter) query.set("filter", JSON.stringify(filter));
  if (search) query.set("search", search);
  if (sort?.length) query.set("sort", sort.join(","));
  return `/api/data/${encodeURIComponent(table)}/_export?${query}`;
}
