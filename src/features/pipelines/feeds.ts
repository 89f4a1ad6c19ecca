import type { Context } from "../../core/context.ts";
import { loadRow } from "../../core/loaders.ts";
import type { SubscriptionPipelineRunUpdatedArgs } from "../../core/resolver-types.generated.ts";
import { type Feed, workspaceHub } from "../../events/feed.ts";
import type { EventData } from "../../events/types.ts";
import { type PipelineRun, pipelineRuns } from "./tables.ts";

export type RunUpdate = EventData["PIPELINE_RUN_UPDATED"];

export const pipelineRunUpdated: Feed<SubscriptionPipelineRunUpdatedArgs, RunUpdate> = {
  hub: workspaceHub,
  select({ type, data }, { runId }) {
    const isAboutRun =
      type === "PIPELINE_RUN_CREATED" || type === "PIPELINE_RUN_UPDATED" || type === "PIPELINE_RUN_REPORTED";
    return isAboutRun && (runId ?? data.runId) === data.runId ? data : undefined;
  },
};

/** With the event's own status and progress, so that a replay shows each step and not the last one over again. */
export async function runAfter(ctx: Context, { runId, status, progress }: RunUpdate): Promise<PipelineRun | null> {
  const run = await loadRow(ctx, pipelineRuns, runId);
  return run && { ...run, status: status as PipelineRun["status"], progress };
}
