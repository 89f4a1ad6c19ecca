import { and, inArray, type SQL, sql } from "drizzle-orm";
import { stored } from "../../core/rows.ts";
import { type PipelineRun, pipelineRuns, pipelines, UNFINISHED } from "./tables.ts";

export function aboutRun({ id, pipelineId }: Pick<PipelineRun, "id" | "pipelineId">) {
  return {
    runId: id,
    pipelineId,
    name: stored(pipelines.name, pipelineId),
    progress: stored(pipelineRuns.progress, id),
  };
}

/** For an event that stops or deletes these runs: their nodes hear of it, and the scheduler fills their room. */
export function recalling(runs: SQL, RunID?: string): { agents: SQL; schedule: true } {
  const areOnNodes = and(runs, inArray(pipelineRuns.status, UNFINISHED), sql`${pipelineRuns.nodeId} is not null`);
  const nodeIds = sql`array(select distinct ${pipelineRuns.nodeId} from ${pipelineRuns} where ${areOnNodes})`;
  const message = JSON.stringify({ type: "run.stopped", RunID });
  return { agents: sql`jsonb_build_object('nodeIds', ${nodeIds}, 'message', ${message}::jsonb)`, schedule: true };
}
