import { isRecord } from "../../../contracts/forgiving.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import type { Column } from "../../../contracts/tables/columns.ts";
import { csvLine, defuseFormulas } from "../../../contracts/tables/sheets.ts";
import type { Context } from "../../../core/context.ts";
import { REPLY_TOO_LARGE } from "../../../core/database-fetch.ts";
import { Refusal } from "../../../core/errors.ts";
import { type InWorkspace, requireTable, visiting } from "../access.ts";
import { type Listing, listRows } from "../rows/reading.ts";

type Export = InWorkspace & Omit<Listing, "first" | "after" | "expand">;

/** Even of the largest rows, this many fit a reply. Later pages are sized by the one before. */
const FIRST_PAGE_ROWS = 100;
const PAGE_LENGTH = 2_000_000;

function cellOf({ valueType, field }: Column, value: unknown): string {
  if (value === null || value === undefined) return "";
  if (typeof value === "number" || field?.type === "decimal") return String(value);
  if (field?.type === "file" && isRecord(value)) return defuseFormulas(String(value.name));
  return defuseFormulas(valueType === "json" ? JSON.stringify(value) : String(value));
}

async function pageOf(ctx: Context, request: Export, after: string | null, first: number) {
  return visiting(ctx, request, async (visit) => {
    const columns = [...requireTable(visit, request.table, "list").columns.values()];
    const { items, nextCursor } = await listRows(visit, { ...request, after, first });
    const text = items.map((row) => csvLine(columns.map((column) => cellOf(column, row[column.name])))).join("");
    const fitting = Math.min(Math.ceil((first * PAGE_LENGTH) / (text.length + 1)), LIMITS.tablePageRows);
    return { header: csvLine(columns.map(({ name }) => defuseFormulas(name))), text, nextCursor, fitting };
  });
}

/** The rows as CSV, read a page at a time, and only as fast as they are taken. */
export async function exportRows(ctx: Context, request: Export): Promise<Response> {
  // Before the answer begins, so that a refusal has its status.
  const { header, text, ...start } = await pageOf(ctx, request, null, FIRST_PAGE_ROWS);
  let { nextCursor, fitting } = start;
  const encoder = new TextEncoder();
  const body = new ReadableStream<Uint8Array>({
    // Without the byte-order mark, Excel would not read it as UTF-8.
    start: (controller) => controller.enqueue(encoder.encode(`\ufeff${header}${text}`)),
    async pull(controller) {
      if (nextCursor === null) return controller.close();
      const page = await pageOf(ctx, request, nextCursor, fitting).catch((error) => {
        if (!(error instanceof Refusal && error.code === REPLY_TOO_LARGE)) throw error;
        return pageOf(ctx, request, nextCursor, FIRST_PAGE_ROWS);
      });
      if (page.header !== header) throw new Refusal("SCHEMA_CHANGED", "The table's fields changed during its export.");
      ({ nextCursor, fitting } = page);
      controller.enqueue(encoder.encode(page.text));
    },
  });
  const headers = {
    "content-type": "text/csv; charset=utf-8",
    "content-disposition": `attachment; filename="${request.table}.csv"`,
  };
  return new Response(body, { headers });
}
