import { and, eq, inArray, isNotNull, isNull, min, sql } from "drizzle-orm";
import type { DesiredState } from "../../contracts/agent.ts";
import type { Services } from "../../core/services.ts";
import type { Fleet } from "../nodes/fleet.ts";
import type { Workload } from "../nodes/workload.ts";
import { workspaces } from "../workspaces/tables.ts";
import { oversee } from "./endings.ts";
import { endRun, placeRun } from "./progression.ts";
import { fireSchedules } from "./schedules.ts";
import { pipelineRuns, pipelines, pipelineVersions, UNFINISHED } from "./tables.ts";

/** Keeps a round short. If more could be placed, the next is due at once. */
const PLACED_PER_ROUND = 100;

const { id, workspaceId, pipelineId, status, nodeId, timeout, dueAt, waitsFor, createdAt, requestId } = pipelineRuns;
const STATE = { id, workspaceId, pipelineId, status, nodeId, timeout, dueAt, requestId };

const isUnfinished = inArray(status, UNFINISHED);
const isOnANode = and(isUnfinished, isNotNull(nodeId));
const isWaiting = and(eq(status, "queued"), isNull(nodeId));

/** The room that this frees is filled by the round that each end asks for. */
async function overseePlaced(services: Services, fleet: Fleet): Promise<void> {
  for (const run of await services.db.select(STATE).from(pipelineRuns).where(isOnANode)) {
    const node = fleet.node(run.nodeId ?? "");
    const verdict = node && oversee(run, node, new Date());
    if (verdict === "place again") await placeRun(services, run, null);
    else if (verdict) await endRun(services, run, verdict);
  }
}

/** This spans workspaces and holds none of their locks, so it skips the rows that a change holds. */
async function noteWait({ db }: Services, reason: string): Promise<void> {
  const outdated = and(isWaiting, sql`${waitsFor} is distinct from ${reason}`);
  const free = db.select({ id }).from(pipelineRuns).where(outdated).for("no key update", { skipLocked: true });
  await db.update(pipelineRuns).set({ waitsFor: reason }).where(inArray(id, free));
}

/** Oldest first. All runs need the same room, so what keeps one waiting keeps those behind it. True if more may fit. */
async function placeWaiting(services: Services, fleet: Fleet): Promise<boolean> {
  const waiting = services.db.select(STATE).from(pipelineRuns).where(isWaiting).orderBy(createdAt, id);
  const runs = await waiting.limit(PLACED_PER_ROUND);
  let isRoomUnused = false;
  for (const run of runs) {
    const node = fleet.place({ kind: "run" });
    if ("waitsFor" in node) {
      await noteWait(services, node.waitsFor);
      return isRoomUnused;
    }
    if (!(await placeRun(services, run, node.id))) isRoomUnused = true;
  }
  return runs.length === PLACED_PER_ROUND;
}

async function nextDue({ db }: Services): Promise<Date | undefined> {
  const firsts = await db.batch([
    db
      .select({ at: min(dueAt) })
      .from(pipelineRuns)
      .where(isOnANode),
    db.select({ at: min(pipelines.nextRunAt) }).from(pipelines),
  ]);
  return firsts.flatMap(([first]) => first?.at ?? []).sort((a, b) => a.getTime() - b.getTime())[0];
}

export const runWorkload: Workload = {
  async placed({ db }) {
    const runs = await db.select({ nodeId }).from(pipelineRuns).where(isOnANode);
    return runs.flatMap((run) => (run.nodeId ? { nodeId: run.nodeId, kind: "run" } : []));
  },

  async tend(services, fleet) {
    await overseePlaced(services, fleet);
    await fireSchedules(services);
    return (await placeWaiting(services, fleet)) ? new Date() : nextDue(services);
  },

  async desired({ db }, node) {
    const runs = await db
      .select({ id, status, requestId, image: workspaces.dockerImage, entryPoint: pipelineVersions.entryPoint })
      .from(pipelineRuns)
      .innerJoin(workspaces, eq(workspaces.id, workspaceId))
      .innerJoin(pipelineVersions, eq(pipelineVersions.id, pipelineRuns.versionId))
      .where(and(isUnfinished, eq(nodeId, node.id)))
      .orderBy(createdAt, id);
    return { runs: runs as DesiredState["runs"] };
  },
};
