import { BUILT_INS, type BuiltIn, isBuiltIn } from "../../contracts/tables/built-ins.ts";
import { modelOf } from "../../contracts/tables/columns.ts";
import type { Action, Declaration, Operation } from "../../contracts/tables/declaration.ts";
import type { Condition } from "../../contracts/tables/filter.ts";
import { quoted } from "../../contracts/tables/problems.ts";
import { ruleFor } from "../../contracts/tables/rules.ts";
import { accessTo, requireUserId } from "../../core/access.ts";
import type { Role } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { present, Refusal } from "../../core/errors.ts";
import { workspaceHub } from "../../events/feed.ts";
import { type Catalog, type Table, withCatalog } from "./catalog.ts";

/** Someone at a workspace's tables. */
export interface Visit {
  ctx: Context;
  catalog: Catalog;
  role: Role;
  /** Whom `isMe` means. It is read only when needed, so that a hub can share a result that does not depend on it. */
  me(): string;
}

/** A webapp, a token or a run has only one workspace, so it need not name it. */
export interface InWorkspace {
  workspaceSlug?: string | null | undefined;
}

export const workspaceIdOf = (ctx: Context, { workspaceSlug = null }: InWorkspace): string =>
  workspaceHub(ctx, { workspaceSlug });

export function visitOf(ctx: Context, catalog: Catalog): Visit {
  return { ctx, catalog, role: present(accessTo(ctx, catalog.workspaceId)).role, me: () => requireUserId(ctx) };
}

export function visiting<Result>(ctx: Context, where: InWorkspace, act: (visit: Visit) => Promise<Result>) {
  return withCatalog(ctx, workspaceIdOf(ctx, where), (catalog) => act(visitOf(ctx, catalog)));
}

const BUILT_IN: Declaration = {
  fields: { name: { type: "text", required: true } },
  operations: ["get", "list", "aggregate"],
};

function builtInTable(workspaceId: string, name: BuiltIn): Table {
  const model = modelOf(name, BUILT_IN, new Map());
  const columns = [{ name: "id", valueType: "text", isRequired: true } as const, present(model.columns.get("name"))];
  return { ...model, id: null, workspaceId, webappIds: [], columns: new Map(columns.map((one) => [one.name, one])) };
}

/** Whoever it is granted to. */
export const anyTable = ({ workspaceId, tables }: Catalog, name: string): Table | undefined =>
  isBuiltIn(name) ? builtInTable(workspaceId, name) : tables.get(name);

/** To a webapp, a table that it was not granted does not exist. */
export function findTable({ ctx: { caller }, catalog }: Visit, name: string): Table | undefined {
  const table = anyTable(catalog, name);
  return table?.id && caller.kind === "webapp" && !table.webappIds.includes(caller.webappId) ? undefined : table;
}

export const reachableTables = (visit: Visit, withBuiltIns: boolean): Table[] =>
  [...visit.catalog.tables.keys(), ...(withBuiltIns ? BUILT_INS : [])].flatMap((name) => findTable(visit, name) ?? []);

export const rowsFor = ({ role }: Visit, table: Table, action: Action): Condition | boolean =>
  ruleFor(table, role, action);

const actionOf = (operation: Operation): Action =>
  operation === "get" || operation === "list" || operation === "aggregate" ? "read" : operation;

/** Whether it could succeed for some row. */
export const mayTry = (visit: Visit, table: Table, operation: Operation): boolean =>
  table.operations.includes(operation) && rowsFor(visit, table, actionOf(operation)) !== false;

export function requireTable(visit: Visit, name: string, operation?: Operation): Table {
  const table = findTable(visit, name);
  if (!table) {
    const owner = visit.ctx.caller.kind === "webapp" ? "This webapp was granted" : "This workspace has";
    throw new Refusal("TABLE_NOT_FOUND", `${owner} no table ${quoted(name)}. Declare it in veranda.json, and deploy.`);
  }
  if (!operation || mayTry(visit, table, operation)) return table;
  throw new Refusal(
    "PERMISSION_DENIED",
    table.operations.includes(operation)
      ? `The rules of ${name} do not let the ${visit.role} role ${actionOf(operation)} rows. Ask the table's author.`
      : `${name} does not enable "${operation}". It enables: ${table.operations.join(", ") || "nothing"}.`,
  );
}
