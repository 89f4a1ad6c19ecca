import { formatBytes } from "../../../contracts/limits.ts";
import type { FieldColumn } from "../../../contracts/tables/columns.ts";
import type { Operations } from "../../api/operations.generated.ts";
import { request } from "../../api/request.ts";
import { type Attachment, may, type Row, type Table } from "./table.ts";

const ROWS = /* GraphQL */ `query TableRows(
  $slug: String!, $table: String!, $filter: JSON, $search: String, $asOf: DateTime, $sort: [String!], $first: Int!,
  $after: String, $expand: [String!]
) {
  tableRows(
    workspaceSlug: $slug, table: $table, filter: $filter, search: $search, asOf: $asOf, sort: $sort, first: $first,
    after: $after, expand: $expand
  ) { items nextCursor }
}`;
const ROW = /* GraphQL */ `query TableRow($slug: String!, $table: String!, $id: ID!) {
  tableRow(workspaceSlug: $slug, table: $table, id: $id)
}`;
const CHANGE = /* GraphQL */ `mutation ChangeTableRows($input: ChangeTableRowsInput!) {
  changeTableRows(input: $input) { success errors message failedIndex fieldErrors { field message } }
}`;

export async function listRows(variables: Operations[typeof ROWS]["variables"]) {
  const { items, nextCursor } = (await request(ROWS, variables)).tableRows;
  return { rows: items as Row[], nextCursor };
}

/** One answer for each id, through whichever of `list` and `get` the table permits. */
export async function readById(slug: string, table: Table, ids: readonly string[]): Promise<(Row | undefined)[]> {
  const where = { slug, table: table.name };
  if (may(table, "list")) {
    const { rows } = await listRows({ ...where, filter: { id: { in: ids } }, first: ids.length });
    return ids.map((id) => rows.find((row) => String(row.id) === id));
  }
  const get = async (id: string) => ((await request(ROW, { ...where, id })).tableRow as Row | null) ?? undefined;
  return Promise.all(ids.map((id) => (may(table, "get") ? get(id) : undefined)));
}

export const changeRows = async (input: Operations[typeof CHANGE]["variables"]["input"]) =>
  (await request(CHANGE, { input })).changeTableRows;

export const fileHref = (workspace: string, table: Table, row: Row, field: string, asOf?: string): string =>
  `/api/data/${table.name}/${row.id}/files/${field}?${new URLSearchParams({ workspace, ...(asOf && { asOf }) })}`;

export async function uploadFile(workspace: string, table: Table, column: FieldColumn, file: File) {
  const most = column.field.type === "file" ? column.field.maxBytes : undefined;
  if (most && file.size > most) throw new Error(`${file.name} is over ${formatBytes(most)}. Choose a smaller file.`);
  const query = new URLSearchParams({ workspace, field: column.name, name: file.name });
  const response = await fetch(`/api/data/${table.name}/_files?${query}`, { method: "POST", body: file }).catch(() => {
    throw new Error("The file was not uploaded. Check your connection, and choose it again.");
  });
  const reply: Attachment & { errors?: { message: string }[] } = await response.json().catch(() => ({}));
  if (response.ok) return reply;
  throw new Error(
    reply.errors?.[0]?.message ?? `Veranda answered with status ${response.status}. Choose the file again.`,
  );
}
