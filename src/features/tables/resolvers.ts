import type { GraphQLResolveInfo } from "graphql";
import pLimit, { type LimitFunction } from "p-limit";
import type { Context } from "../../core/context.ts";
import { loadRow } from "../../core/loaders.ts";
import { outcome } from "../../core/outcome.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { findUser } from "../identity/users.ts";
import { webapps } from "../webapps/tables.ts";
import { type InWorkspace, type Visit, visiting } from "./access.ts";
import { allowedOperations, describeTable, listTables, rowCount } from "./describing.ts";
import { grantedTables, setWebappTables } from "./grants.ts";
import { applyTables } from "./plan/apply.ts";
import { planTables } from "./plan/plan.ts";
import type { ChangeRequest } from "./rows/changes.ts";
import { balances, groupRows } from "./rows/groups.ts";
import { rowHistory } from "./rows/history.ts";
import { countRows, getRow, type Listing, listRows, type RowPage } from "./rows/reading.ts";
import { changeRows } from "./rows/writing.ts";

export type ListedRows = RowPage & { request: Listing & InWorkspace };

const ACTIONS = { CREATE: "create", UPDATE: "update", DELETE: "delete" } as const;

/**
 * Rows are JSON, which the count of a reply's objects does not see into. Aliases can ask for hundreds of pages, so
 * they are read two at a time, and no more once the reply is too large.
 */
function reading<Result>(ctx: Context, where: InWorkspace, read: (visit: Visit) => Promise<Result>): Promise<Result> {
  const { budget, loaders } = ctx;
  const inTurn = (loaders.get("table reads") as LimitFunction | undefined) ?? pLimit(2);
  loaders.set("table reads", inTurn);
  return inTurn(async () => {
    if (budget.refusal) throw budget.refusal;
    const result = await visiting(ctx, where, read);
    budget.spendContent(JSON.stringify(result).length);
    return result;
  });
}

async function fieldOutcome<Fields extends object>(info: GraphQLResolveInfo, act: () => Promise<Fields>) {
  return { fieldErrors: [], ...(await outcome(info, act)) };
}

type OneChange = InWorkspace & Omit<ChangeRequest, "action"> & { idempotencyKey?: string | null | undefined };

function changeRow(ctx: Context, info: GraphQLResolveInfo, action: ChangeRequest["action"], input: OneChange) {
  return fieldOutcome(info, async () => {
    const { rows } = await visiting(ctx, input, (visit) =>
      changeRows(visit, [{ ...input, action }], input.idempotencyKey),
    );
    return { row: rows[0] };
  });
}

export const resolvers: Resolvers = {
  Query: {
    tables: (_, args, ctx) => listTables(ctx, args, args.builtIn ?? false),
    table: (_, args, ctx) => describeTable(ctx, args, args.name),
    tableRow: (_, args, ctx) => reading(ctx, args, (visit) => getRow(visit, args)),
    tableRows: async (_, request, ctx) => ({
      ...(await reading(ctx, request, (visit) => listRows(visit, request))),
      request,
    }),
    tableGroups: (_, args, ctx) => reading(ctx, args, (visit) => groupRows(visit, args)),
    tableBalances: (_, args, ctx) => reading(ctx, args, (visit) => balances(visit, args)),
    tableRowHistory: (_, args, ctx) => reading(ctx, args, (visit) => rowHistory(visit, args)),
    planTables: (_, { input }, ctx, info) => fieldOutcome(info, async () => ({ plan: await planTables(ctx, input) })),
  },
  Mutation: {
    createTableRow: (_, { input }, ctx, info) => changeRow(ctx, info, "create", input),
    updateTableRow: (_, { input }, ctx, info) => changeRow(ctx, info, "update", input),
    deleteTableRow: (_, { input }, ctx, info) => changeRow(ctx, info, "delete", input),
    changeTableRows(_, { input }, ctx, info) {
      const changes = input.changes.map((change) => ({ ...change, action: ACTIONS[change.action] }));
      return fieldOutcome(info, () =>
        visiting(ctx, input, (visit) => changeRows(visit, changes, input.idempotencyKey)),
      );
    },
    applyTables: (_, { input }, ctx, info) => fieldOutcome(info, async () => ({ plan: await applyTables(ctx, input) })),
    setWebappTables: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ webapp: await setWebappTables(ctx, input.webappId, input.tables) })),
  },
  Webapp: { tables: ({ id }, _, ctx) => grantedTables(ctx, id) },
  Table: {
    name: ({ table }) => table.name,
    declaration: ({ table }) => table.declaration,
    isBuiltIn: ({ table }) => table.id === null,
    allowedOperations,
    rowCount,
    webapps: async ({ table }, _, ctx) =>
      (await Promise.all(table.webappIds.map((id) => loadRow(ctx, webapps, id)))).flatMap((webapp) => webapp ?? []),
  },
  TableRowPage: {
    totalItems: ({ request }, _, ctx) => reading(ctx, request, (visit) => countRows(visit, request)),
  },
  TableRowVersion: { user: ({ userId }, _, ctx) => findUser(ctx, userId) },
  TablePlan: {
    revision: ({ catalog }) => catalog.revision ?? "none",
    async affectedWebapps({ differences }, _, ctx) {
      const ids = new Set(differences.flatMap(({ match }) => match.old?.webappIds ?? []));
      return (await Promise.all([...ids].map((id) => loadRow(ctx, webapps, id)))).flatMap((webapp) => webapp ?? []);
    },
  },
};
