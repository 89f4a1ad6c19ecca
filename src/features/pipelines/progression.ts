import { and, eq, notExists, sql } from "drizzle-orm";
import type { RunStart } from "../../contracts/agent.ts";
import { LIMITS } from "../../contracts/limits.ts";
import { refuseIf } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { newSecret } from "../../core/tokens.ts";
import type { Change, Writes } from "../../events/outbox.ts";
import { commitChange } from "../workspaces/changes.ts";
import { workspaces } from "../workspaces/tables.ts";
import type { Ending } from "./endings.ts";
import { aboutRun, recalling } from "./events.ts";
import { RUN_TOKEN_PREFIX } from "./run-caller.ts";
import { type PipelineRun, pipelineRuns, pipelines, runMessages } from "./tables.ts";

// The steps by which the scheduler and a node move a run on. They race with each other and with a stop.

export type RunState = Pick<PipelineRun, "id" | "workspaceId" | "pipelineId" | "status" | "nodeId" | "requestId">;

export const secondsFromNow = (seconds: number): Date => new Date(Date.now() + seconds * 1000);

/**
 * Commits a step, unless the run's status or node is no longer the one that it was decided on. Its events bear the id
 * of the request that asked for the run.
 */
async function step(services: Services, run: RunState, change: Change<Writes>): Promise<boolean> {
  const isAsRead = and(
    eq(pipelineRuns.id, run.id),
    eq(pipelineRuns.status, run.status),
    sql`${pipelineRuns.nodeId} is not distinct from ${run.nodeId}`,
  );
  const moved = new Refusal("RUN_MOVED_ON", "The run has changed.");
  const checks = [refuseIf(services, notExists(services.db.select().from(pipelineRuns).where(isAsRead)), moved)];
  try {
    const requestId = run.requestId ?? services.requestId;
    await commitChange({ ...services, requestId, actor: {} }, { ...change, workspaceId: run.workspaceId, checks });
    return true;
  } catch (error) {
    if (error instanceof Refusal && error.code === moved.code) return false;
    throw error;
  }
}

/** Gives a queued run to a node, or with null takes it back. Both nodes hear of it. */
export function placeRun(services: Services, run: RunState, nodeId: string | null): Promise<boolean> {
  const nodeIds = [nodeId, run.nodeId].filter((id) => id !== null);
  const agents = { nodeIds, message: { type: nodeId ? "run.queued" : "run.stopped", RunID: run.id } };
  const dueAt = nodeId ? secondsFromNow(LIMITS.runStartSeconds) : null;
  return step(services, run, {
    events: [{ type: "PIPELINE_RUN_PLACED", data: { ...aboutRun(run), status: "queued", nodeId, agents } }],
    writes: [
      services.db.update(pipelineRuns).set({ nodeId, dueAt, waitsFor: null }).where(eq(pipelineRuns.id, run.id)),
    ],
  });
}

/** Starts a run. Of any number of claims, only the one that finds it queued gets its token. */
export async function claimRun(services: Services, run: PipelineRun): Promise<RunStart | undefined> {
  const { db } = services;
  if (run.status !== "queued") return undefined;
  const [names] = await db
    .select({ slug: workspaces.slug, code: pipelines.code, name: pipelines.name })
    .from(pipelines)
    .innerJoin(workspaces, eq(workspaces.id, pipelines.workspaceId))
    .where(eq(pipelines.id, run.pipelineId));
  const { secret, hash } = newSecret(RUN_TOKEN_PREFIX);
  const dueAt = secondsFromNow(run.timeout + LIMITS.runGraceSeconds);
  const data = { ...aboutRun(run), status: "running", schedule: true } as const;
  const isClaimed = await step(services, run, {
    events: [{ type: "PIPELINE_RUN_UPDATED", data, changedFields: ["status"] }],
    writes: [
      db
        .update(pipelineRuns)
        .set({ status: "running", tokenHash: hash, startedAt: sql`clock_timestamp()`, dueAt })
        .where(eq(pipelineRuns.id, run.id)),
    ],
  });
  if (!isClaimed || !names) return undefined;
  const env = {
    HEXA_TOKEN: secret,
    HEXA_WORKSPACE: names.slug,
    HEXA_RUN_ID: run.id,
    HEXA_PIPELINE_CODE: names.code,
    HEXA_PIPELINE_NAME: names.name,
    HEXA_PIPELINE_TYPE: "zipFile",
    // OpenHEXA's numbers for DEBUG and INFO.
    HEXA_LOG_LEVEL: run.enableDebugLogs ? "0" : "1",
    HEXA_ENVIRONMENT: "CLOUD_PIPELINE",
    HEXA_CONFIG: JSON.stringify(run.config),
  };
  return { env, timeoutSeconds: run.timeout };
}

/** Ends a run. Its node hears of it, in case the end is the scheduler's and the container still runs. */
export function endRun(services: Services, run: RunState, { status, message }: Ending): Promise<boolean> {
  const { db } = services;
  const isThis = eq(pipelineRuns.id, run.id);
  const result = { status, ...(status === "success" && { progress: 100 }) };
  const data = { ...aboutRun(run), ...result, ...recalling(isThis, run.id) };
  return step(services, run, {
    events: [{ type: "PIPELINE_RUN_UPDATED", data, changedFields: Object.keys(result) }],
    writes: [
      db
        .update(pipelineRuns)
        .set({ ...result, finishedAt: sql`clock_timestamp()`, dueAt: null })
        .where(isThis),
      ...(message ? [db.insert(runMessages).values({ runId: run.id, ...message })] : []),
    ],
  });
}
