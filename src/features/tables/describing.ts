import { OPERATIONS, type Operation } from "../../contracts/tables/declaration.ts";
import { may } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { loadRow } from "../../core/loaders.ts";
import {
  findTable,
  type InWorkspace,
  mayTry,
  reachableTables,
  rowsFor,
  type Visit,
  visitOf,
  workspaceIdOf,
} from "./access.ts";
import { loadCatalog, type Table } from "./catalog.ts";
import { dataTables } from "./tables.ts";

/** A table, as one person meets it. */
export interface ShownTable {
  visit: Visit;
  table: Table;
}

const latest = async (ctx: Context, where: InWorkspace): Promise<Visit> =>
  visitOf(ctx, await loadCatalog(ctx, workspaceIdOf(ctx, where)));

export async function listTables(ctx: Context, where: InWorkspace, withBuiltIns: boolean): Promise<ShownTable[]> {
  const visit = await latest(ctx, where);
  return reachableTables(visit, withBuiltIns).map((table) => ({ visit, table }));
}

export async function describeTable(ctx: Context, where: InWorkspace, name: string): Promise<ShownTable | null> {
  const visit = await latest(ctx, where);
  const table = findTable(visit, name);
  return table ? { visit, table } : null;
}

const WRITES: Operation[] = ["create", "update", "delete"];

export function allowedOperations({ visit, table }: ShownTable): Operation[] {
  const hasScope = (operation: Operation) =>
    may(visit.ctx, table.workspaceId, "VIEWER", WRITES.includes(operation) ? "TABLES_WRITE" : "TABLES_READ");
  return OPERATIONS.filter((operation) => mayTry(visit, table, operation) && hasScope(operation));
}

export async function rowCount({ visit, table }: ShownTable): Promise<number | null> {
  const mayCount = mayTry(visit, table, "list") || mayTry(visit, table, "aggregate");
  if (!mayCount || rowsFor(visit, table, "read") !== true) return null;
  return (await loadRow(visit.ctx, dataTables, table.id))?.rowCount ?? null;
}
