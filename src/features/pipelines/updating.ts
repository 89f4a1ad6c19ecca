import { eq, sql } from "drizzle-orm";
import { requireRow } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { present, Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import type { UpdatePipelineInput } from "../../core/resolver-types.generated.ts";
import { stored } from "../../core/rows.ts";
import { cleanDescription, cleanName } from "../../core/text.ts";
import { differing } from "../../events/drafts.ts";
import { commitChange } from "../workspaces/changes.ts";
import { cleanSchedule, nextSlot } from "./cron.ts";
import { runConfig } from "./parameters.ts";
import { noSuchPipeline, pipelineRemains } from "./pipelines.ts";
import { checkReferences } from "./references.ts";
import { VALUES_FIX } from "./schedules.ts";
import { type Pipeline, pipelines } from "./tables.ts";
import { latestVersion } from "./versions.ts";

/** Nobody is there to fill in a scheduled run's config, so the version's own must do. */
async function requireRunnable(ctx: Context, pipelineId: string): Promise<void> {
  const version = await latestVersion(ctx, pipelineId);
  if (!version) {
    throw new Refusal("PIPELINE_VERSION_NOT_FOUND", "This pipeline has no version to schedule. Upload one first.");
  }
  try {
    await checkReferences(ctx, version, runConfig(version, {}));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const message = `A scheduled run has only its version's values. ${error.message} ${VALUES_FIX}`;
    throw new Refusal("MISSING_VERSION_CONFIG", message, error.options);
  }
}

export async function updatePipeline(ctx: Context, input: UpdatePipelineInput): Promise<Pipeline> {
  const before = requireRow(ctx, await loadRow(ctx, pipelines, input.id), "EDITOR", noSuchPipeline());
  const { id, workspaceId } = before;
  const now = new Date();
  const name = input.name == null ? undefined : cleanName(input.name);
  const description = cleanDescription(input.description);
  const schedule = input.schedule === undefined ? undefined : cleanSchedule(input.schedule, now);
  if (schedule && schedule !== before.schedule) await requireRunnable(ctx, id);
  // Saving the same schedule again must not pass over a slot that is about to fire.
  const nextRunAt =
    schedule == null
      ? schedule
      : sql`case when ${pipelines.schedule} = ${schedule} then ${pipelines.nextRunAt} else ${nextSlot(schedule, now)} end`;

  const isThis = eq(pipelines.id, id);
  const [[pipeline]] = await commitChange(ctx, {
    workspaceId,
    checks: [pipelineRemains(ctx, id)],
    events: [
      {
        type: "PIPELINE_UPDATED",
        data: { pipelineId: id, name: name ?? stored(pipelines.name, id), ...(schedule && { schedule: true }) },
        changedFields: differing(isThis, {
          name: [pipelines.name, name],
          description: [pipelines.description, description],
          schedule: [pipelines.schedule, schedule],
        }),
      },
    ],
    writes: [
      ctx.db
        .update(pipelines)
        .set({ name, description, schedule, nextRunAt, updatedAt: sql`clock_timestamp()` })
        .where(isThis)
        .returning(),
    ],
  });
  return present(pipeline);
}
