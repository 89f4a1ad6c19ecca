import { and, eq } from "drizzle-orm";
import { type Context, Hono } from "hono";
import { AGENT_PATHS, RunEnd } from "../../contracts/agent.ts";
import { Refusal } from "../../core/errors.ts";
import { isUuid } from "../../core/text.ts";
import { type AgentEnv, readJson } from "../nodes/agent-routes.ts";
import { reportedEnding } from "./endings.ts";
import { saveLog } from "./logs.ts";
import { claimRun, endRun } from "./progression.ts";
import { sourceKey } from "./storage.ts";
import { type PipelineRun, pipelineRuns } from "./tables.ts";

const gone = (): Refusal =>
  new Refusal("NOT_FOUND", "This run is not, or no longer, this node's. Fetch the desired state.", { status: 410 });

/** Another node's run looks the same as a deleted one. */
async function ownRun({ var: { services, node }, req }: Context<AgentEnv>): Promise<PipelineRun> {
  const id = req.param("id") ?? "";
  const isOwn = and(eq(pipelineRuns.id, id), eq(pipelineRuns.nodeId, node.id));
  const [run] = isUuid(id) ? await services.db.select().from(pipelineRuns).where(isOwn) : [];
  if (!run) throw gone();
  return run;
}

export const runRoutes = new Hono<AgentEnv>()
  .post(AGENT_PATHS.claimRun(":id"), async (c) => {
    const start = await claimRun(c.var.services, await ownRun(c));
    if (!start) throw gone();
    return c.json(start, 200, { "cache-control": "no-store" });
  })
  .get(AGENT_PATHS.runSource(":id"), async (c) => {
    const run = await ownRun(c);
    const zip = !run.finishedAt && (await c.var.services.bucket.get(sourceKey({ ...run, id: run.versionId })));
    if (!zip) throw gone();
    return c.body(zip.body, 200, { "content-type": "application/zip", "cache-control": "no-store" });
  })
  .put(AGENT_PATHS.runLog(":id"), async (c) => {
    await saveLog(c.var.services, await ownRun(c), c.req.raw);
    return c.body(null, 204);
  })
  .post(AGENT_PATHS.endRun(":id"), async (c) => {
    const end = await readJson(c, RunEnd);
    // A stop can come between reading the run and ending it, and changes what the end means.
    for (;;) {
      const run = await ownRun(c);
      if (run.finishedAt || (await endRun(c.var.services, run, reportedEnding(run, end)))) return c.body(null, 204);
    }
  });
