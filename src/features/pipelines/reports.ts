import { and, getTableName, inArray } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import { LIMITS } from "../../contracts/limits.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf } from "../../core/database.ts";
import { batched } from "../../core/loaders.ts";
import { findVersion } from "../datasets/reach.ts";
import type { DatasetVersion } from "../datasets/tables.ts";
import { findObject } from "../files/objects.ts";
import type { BucketObject } from "../files/tables.ts";
import {
  type PipelineRun,
  type RunMessage,
  type RunOutput,
  runDatasetVersions,
  runMessages,
  runOutputs,
} from "./tables.ts";

// What runs have reported, read for any number of runs at once.

async function reportsOf<Table extends typeof runMessages | typeof runOutputs | typeof runDatasetVersions>(
  ctx: Context,
  table: Table,
  runId: string,
): Promise<Table["$inferSelect"][]> {
  const reports = await batched(ctx, `${getTableName(table)} by run`, runId, async (runIds) => {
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
  return reportsOf(ctx, runMessages, runId);
}

/** A file is shown as it is now, and not at all once it is deleted. */
export async function listOutputs(ctx: Context, run: PipelineRun): Promise<(BucketObject | RunOutput)[]> {
  const outputs = await reportsOf(ctx, runOutputs, run.id);
  const current = outputs.map((output) =>
    output.type === "file" ? findObject(ctx, run.workspaceId, output.uri) : output,
  );
  return (await Promise.all(current)).filter((output) => output !== null);
}

export async function listDatasetVersions(ctx: Context, runId: string): Promise<DatasetVersion[]> {
  const made = await reportsOf(ctx, runDatasetVersions, runId);
  const versions = await Promise.all(made.map(({ datasetVersionId }) => findVersion(ctx, datasetVersionId)));
  return versions.filter((version) => version !== null);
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
