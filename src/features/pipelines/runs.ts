import { and, asc, desc, eq, exists, inArray, notExists, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { LIMITS } from "../../contracts/limits.ts";
import { requireRow, requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import type { PipelineRunOrderBy, RunPipelineInput } from "../../core/resolver-types.generated.ts";
import { commitChange } from "../workspaces/changes.ts";
import { aboutRun, recalling } from "./events.ts";
import type { RunConfig } from "./parameter-values.ts";
import { runConfig } from "./parameters.ts";
import { noSuchPipeline, pipelineRemains } from "./pipelines.ts";
import { secondsFromNow } from "./progression.ts";
import { checkReferences } from "./references.ts";
import {
  type PipelineRun,
  type PipelineVersion,
  pipelineRuns,
  pipelines,
  pipelineVersions,
  runMessages,
  UNFINISHED,
} from "./tables.ts";
import { latestVersion } from "./versions.ts";

const DEFAULT_TIMEOUT_SECONDS = 4 * 3600;
const NO_MAIL = "sendMailNotifications was set, but Veranda sends no mail. Check this run's status instead.";

/** What every new run's row has. */
export function newRun(version: PipelineVersion, config: RunConfig) {
  return {
    id: crypto.randomUUID(),
    workspaceId: version.workspaceId,
    pipelineId: version.pipelineId,
    versionId: version.id,
    config,
    timeout: version.timeout ?? DEFAULT_TIMEOUT_SECONDS,
    // Dated under the lock, so that the last run is the one queued last.
    createdAt: sql`clock_timestamp()`,
  };
}

export function unfinishedRunsOf(pipelineId: string | PgColumn): SQL | undefined {
  return and(eq(pipelineRuns.pipelineId, pipelineId), inArray(pipelineRuns.status, UNFINISHED));
}

async function versionToRun(ctx: Context, { id, versionId }: RunPipelineInput): Promise<PipelineVersion> {
  const [pipeline, version] = await Promise.all([
    loadRow(ctx, pipelines, id),
    versionId ? loadRow(ctx, pipelineVersions, versionId) : latestVersion(ctx, id),
  ]);
  requireRow(ctx, pipeline, "VIEWER", noSuchPipeline());
  if (version?.pipelineId === id) return version;
  throw new Refusal(
    "PIPELINE_VERSION_NOT_FOUND",
    versionId
      ? "This pipeline has no such version. Take an id from its `versions`."
      : "This pipeline has no version yet. Upload one with uploadPipeline.",
  );
}

export async function runPipeline(ctx: Context, input: RunPipelineInput | null | undefined): Promise<PipelineRun> {
  if (!input) throw new Refusal("INVALID_INPUT", "Give an input with the pipeline's id and a config.");
  const { db } = ctx;
  const version = await versionToRun(ctx, input);
  const config = runConfig(version, input.config);
  await checkReferences(ctx, version, config);
  const row = {
    ...newRun(version, config),
    enableDebugLogs: input.enableDebugLogs ?? false,
    userId: requireUserId(ctx),
    requestId: ctx.requestId,
  };
  const unfinished = unfinishedRunsOf(row.pipelineId);
  const full = `A pipeline has at most ${LIMITS.unfinishedRuns} unfinished runs. Wait for some, or stop them.`;
  const [[run]] = await commitChange(ctx, {
    workspaceId: row.workspaceId,
    checks: [
      pipelineRemains(ctx, row.pipelineId),
      refuseIf(
        ctx,
        sql`${db.$count(pipelineRuns, unfinished)} >= ${LIMITS.unfinishedRuns}`,
        new Refusal("PIPELINE_RUNS_LIMIT_REACHED", full),
      ),
    ],
    events: [
      { type: "PIPELINE_RUN_CREATED", data: { ...aboutRun(row), status: "queued", progress: 0, schedule: true } },
    ],
    writes: [
      db.insert(pipelineRuns).values(row).returning(),
      ...(input.sendMailNotifications
        ? [db.insert(runMessages).values({ runId: row.id, priority: "WARNING", message: NO_MAIL })]
        : []),
    ],
  });
  return present(run);
}

/** A queued run ends here and now. A running one is left `terminating`, for its node to end. */
export async function stopRun(ctx: Context, id: string): Promise<void> {
  const { db } = ctx;
  const missing = new Refusal("PIPELINE_NOT_FOUND", "There is no such run in your workspaces. Check runId.");
  const run = requireRow(ctx, await loadRow(ctx, pipelineRuns, id), "EDITOR", missing);
  const isThis = eq(pipelineRuns.id, id);
  const thisRun = (condition?: SQL) =>
    db.select({ id: pipelineRuns.id }).from(pipelineRuns).where(and(isThis, condition));
  const isIn = (...statuses: PipelineRun["status"][]): SQL => exists(thisRun(inArray(pipelineRuns.status, statuses)));
  const isQueued = eq(pipelineRuns.status, "queued");
  const status = sql`case when ${isIn("queued")} then 'stopped' else 'terminating' end`;
  await commitChange(ctx, {
    workspaceId: run.workspaceId,
    checks: [
      refuseIf(ctx, notExists(thisRun().for("no key update")), missing),
      refuseIf(
        ctx,
        isIn("terminating", "stopped"),
        new Refusal("PIPELINE_ALREADY_STOPPED", "This run was already told to stop."),
      ),
      refuseIf(
        ctx,
        isIn("success", "failed", "skipped"),
        new Refusal("PIPELINE_ALREADY_COMPLETED", "This run has already ended, so there is nothing to stop."),
      ),
    ],
    events: [
      {
        type: "PIPELINE_RUN_UPDATED",
        data: { ...aboutRun(run), status, ...recalling(isThis, id) },
        changedFields: ["status", "stoppedBy"],
      },
    ],
    writes: [
      db
        .update(pipelineRuns)
        .set({
          status,
          finishedAt: sql`case when ${isQueued} then clock_timestamp() end`,
          dueAt: secondsFromNow(LIMITS.runGraceSeconds),
          stoppedById: requireUserId(ctx),
        })
        .where(isThis),
    ],
  });
}

export function listRuns(
  ctx: Context,
  pipelineId: string,
  order: PipelineRunOrderBy | null | undefined,
  request: PageRequest,
): Promise<Page<PipelineRun>> {
  const direction = order === "EXECUTION_DATE_ASC" ? "asc" : "desc";
  const orderBy = [{ asc, desc }[direction](pipelineRuns.createdAt)];
  const tally = { id: pipelines.id, total: pipelines.runCount };
  return childPageOf(
    ctx,
    { name: `pipelineRuns:${direction}`, table: pipelineRuns, parent: "pipelineId", orderBy, tally },
    pipelineId,
    request,
  );
}

/** Whole seconds from start to end. As in OpenHEXA, it is 0 until the run has ended. */
export function durationOf({ startedAt, finishedAt }: PipelineRun): number {
  return startedAt && finishedAt ? Math.round((finishedAt.getTime() - startedAt.getTime()) / 1000) : 0;
}
