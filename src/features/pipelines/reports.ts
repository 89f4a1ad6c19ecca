import { and, inArray } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import { LIMITS } from "../../contracts/limits.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf } from "../../core/database.ts";
import { batched } from "../../core/loaders.ts";
import { type RunMessage, runMessages, type runOutputs } from "./tables.ts";

// What runs have reported, read for any number of runs at once.

async function reportsOf<Table extends typeof runMessages | typeof runOutputs>(
  ctx: Context,
  name: string,
  table: Table,
  runId: string,
): Promise<Table["$inferSelect"][]> {
  const reports = await batched(ctx, name, runId, async (runIds) => {
    const rows = (await ctx.db
      .select()
      .from(table as PgTable)
      .where(isAnyOf(table.runId, runIds))
      .orderBy(table.id)
      .limit(LIMITS.replyNodes + 1)) as Table["$inferSelect"][];
    ctx.budget.expectNodes(rows.length);
    return Map.groupBy(rows, (row) => row.runId);
  });
  return reports ?? [];
}

export function listMessages(ctx: Context, runId: string): Promise<RunMessage[]> {
  return reportsOf(ctx, "runMessages", runMessages, runId);
}

export async function hasErrorMessages(ctx: Context, runId: string): Promise<boolean> {
  const found = await batched(ctx, "runHasErrorMessages", runId, async (runIds) => {
    const rows = await ctx.db
      .selectDistinct({ runId: runMessages.runId })
      .from(runMessages)
      .where(and(isAnyOf(runMessages.runId, runIds), inArray(runMessages.priority, ["ERROR", "CRITICAL"])));
    return new Map(rows.map((row) => [row.runId, true]));
  });
  return found ?? false;
}
