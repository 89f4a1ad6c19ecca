import { eq } from "drizzle-orm";
import { Hono } from "hono";
import { RECENT_LOG_LENGTH, RUN_LOG_BYTES } from "../../contracts/agent.ts";
import { formatBytes, LIFETIMES } from "../../contracts/limits.ts";
import type { Context, RouteEnv } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { batched } from "../../core/loaders.ts";
import type { Services } from "../../core/services.ts";
import { uploadedContent } from "../../core/uploads.ts";
import { deliver } from "../files/delivery.ts";
import { SignedUrl } from "../files/signed-urls.ts";
import { logKey, readContent } from "./storage.ts";
import { type PipelineRun, pipelineRuns } from "./tables.ts";

const downloads = new SignedUrl<{ id: string }>("run-logs", LIFETIMES.downloadUrl);

const fileName = ({ id }: PipelineRun): string => `run-${id}.log`;

/** An ended run's log never changes. But one that the scheduler ended may get its first, when its node returns. */
export async function saveLog({ db, bucket }: Services, run: PipelineRun, request: Request): Promise<void> {
  const { size, body } = uploadedContent(request);
  if (size > RUN_LOG_BYTES) {
    const message = `A run's log holds at most ${formatBytes(RUN_LOG_BYTES)}. Send its start and its end.`;
    throw new Refusal("LIMIT_EXCEEDED", message, { status: 413 });
  }
  if (run.finishedAt && run.logBytes !== null) return;
  await bucket.put(logKey(run), body);
  const { rowCount } = await db.update(pipelineRuns).set({ logBytes: size }).where(eq(pipelineRuns.id, run.id));
  // The run was deleted meanwhile, and the sweep of its objects may be over.
  if (rowCount === 0) await bucket.delete(logKey(run));
}

async function askNode(ctx: Context, nodeId: string, RunID: string): Promise<string | null> {
  ctx.budget.spendContent(RECENT_LOG_LENGTH);
  const ask = async () => new Map([[RunID, await ctx.mailbox(nodeId).ask({ type: "logs", RunID })]]);
  return (await batched(ctx, `recent output of ${RunID}`, RunID, ask)) ?? null;
}

/** @param mayWait False in a subscription, where waiting for a silent node would hold up a whole workspace's events. */
export async function readLogs(ctx: Context, run: PipelineRun, mayWait: boolean): Promise<string | null> {
  if (run.logBytes !== null) return new TextDecoder().decode(await readContent(ctx, logKey(run), run.logBytes));
  return mayWait && run.nodeId && run.startedAt && !run.finishedAt ? askNode(ctx, run.nodeId, run.id) : null;
}

export async function logsUrl(ctx: Context, run: PipelineRun): Promise<string | null> {
  return run.finishedAt && run.logBytes !== null ? downloads.sign(ctx, { id: run.id }, fileName(run)) : null;
}

/** On the storage host. */
export const logTransfers = new Hono<RouteEnv>().get(downloads.route, async ({ var: { services }, req }) => {
  const { id } = await downloads.verify(services.config, req.param("token"));
  const [run] = await services.db.select().from(pipelineRuns).where(eq(pipelineRuns.id, id));
  const log = run && { storageKey: logKey(run), size: run.logBytes ?? 0, path: fileName(run) };
  const contentType = "text/plain; charset=utf-8";
  const response = log && (await deliver(services.bucket, req.raw, { ...log, contentType }, true));
  if (!response) throw new Refusal("NOT_FOUND", "This run has been deleted.");
  return response;
});
