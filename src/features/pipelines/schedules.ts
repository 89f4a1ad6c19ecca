import { and, eq, lte, notExists, sql } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import { refuseIf } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { commitChange } from "../workspaces/changes.ts";
import { nextSlot } from "./cron.ts";
import { aboutRun } from "./events.ts";
import type { RunConfig } from "./parameter-values.ts";
import { runConfig } from "./parameters.ts";
import { newRun, unfinishedRunsOf } from "./runs.ts";
import {
  type Pipeline,
  type PipelineRun,
  type PipelineVersion,
  pipelineRuns,
  pipelines,
  pipelineVersions,
  type RunMessage,
  runMessages,
} from "./tables.ts";

/** Keeps a round short. Those that are left make the next one due at once. */
const FIRED_PER_ROUND = 50;

export const VALUES_FIX = "Upload a version that has them as defaults, or in its config.";

interface Due {
  pipeline: Pipeline;
  version: PipelineVersion;
  unfinished: number;
  /** The runs of earlier slots that have not started. */
  waiting: number;
}

interface Slot {
  status: PipelineRun["status"];
  config: RunConfig;
  message?: Pick<RunMessage, "priority" | "message">;
}

/** Every slot leaves one run. Skipping keeps slots from piling up while no node takes them. */
function decideSlot({ version, unfinished, waiting }: Due): Slot {
  const unrun = (status: Slot["status"], priority: RunMessage["priority"], message: string): Slot => ({
    status,
    config: version.config,
    message: { priority, message },
  });
  if (waiting > 0) return unrun("skipped", "WARNING", "The run of an earlier slot has not started yet.");
  if (unfinished >= LIMITS.unfinishedRuns) {
    return unrun("skipped", "WARNING", `The pipeline already has ${LIMITS.unfinishedRuns} unfinished runs.`);
  }
  try {
    return { status: "queued", config: runConfig(version, {}) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return unrun("failed", "ERROR", `The version lacks values for a scheduled run. ${error.message} ${VALUES_FIX}`);
  }
}

/** The next slot is counted from now, so any number of missed ones fire as one. */
async function fire(services: Services, due: Due, now: Date): Promise<void> {
  const { db } = services;
  const { id, workspaceId, schedule } = due.pipeline;
  const { status, config, message } = decideSlot(due);
  const finishedAt = status === "queued" ? null : sql`clock_timestamp()`;
  const run = { ...newRun(due.version, config), triggerMode: "scheduled", status, finishedAt } as const;
  const isThis = eq(pipelines.id, id);
  const isStillDue = and(isThis, eq(pipelines.schedule, schedule ?? ""), lte(pipelines.nextRunAt, now));
  const changed = new Refusal("SCHEDULE_CHANGED", "The slot has fired, or the schedule has changed.");
  await commitChange(
    { ...services, actor: {} },
    {
      workspaceId,
      checks: [refuseIf(services, notExists(db.select().from(pipelines).where(isStillDue)), changed)],
      events: [{ type: "PIPELINE_RUN_CREATED", data: { ...aboutRun(run), status, progress: 0 } }],
      writes: [
        db
          .update(pipelines)
          .set({ nextRunAt: schedule ? nextSlot(schedule, now) : null })
          .where(isThis),
        db.insert(pipelineRuns).values(run),
        ...(message ? [db.insert(runMessages).values({ runId: run.id, ...message })] : []),
      ],
    },
  ).catch((error) => {
    if (!(error instanceof Refusal && error.code === changed.code)) throw error;
  });
}

export async function fireSchedules(services: Services): Promise<void> {
  const { db } = services;
  const now = new Date();
  const isUnfinished = unfinishedRunsOf(pipelines.id);
  const isWaiting = and(isUnfinished, eq(pipelineRuns.status, "queued"), eq(pipelineRuns.triggerMode, "scheduled"));
  const due = await db
    .select({
      pipeline: pipelines,
      version: pipelineVersions,
      unfinished: db.$count(pipelineRuns, isUnfinished),
      waiting: db.$count(pipelineRuns, isWaiting),
    })
    .from(pipelines)
    .innerJoin(pipelineVersions, and(eq(pipelineVersions.pipelineId, pipelines.id), sql`${pipelineVersions.isLatest}`))
    .where(lte(pipelines.nextRunAt, now))
    .orderBy(pipelines.nextRunAt)
    .limit(FIRED_PER_ROUND);
  for (const each of due) await fire(services, each, now);
}
