import { Buffer } from "node:buffer";
import { and, eq, notExists, type SQL, sql } from "drizzle-orm";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import type { AddPipelineOutputInput, LogPipelineMessageInput } from "../../core/resolver-types.generated.ts";
import { stored } from "../../core/rows.ts";
import { cleanName } from "../../core/text.ts";
import { keyOf } from "../files/keys.ts";
import { findObject } from "../files/objects.ts";
import { commitChange } from "../workspaces/changes.ts";
import { aboutRun } from "./events.ts";
import { quote } from "./parameter-values.ts";
import { maskTokens } from "./run-caller.ts";
import { type PipelineRun, pipelineRuns, runMessages, runOutputs } from "./tables.ts";

// What a running pipeline says about itself, with its own token.

interface Report {
  field: "messages" | "outputs" | "progress";
  progress?: number;
  /** There is an event only if this holds. */
  when?: SQL | undefined;
  checks?: Statement[];
  write: Statement;
}

const isOver = (): Refusal =>
  new Refusal("PIPELINE_ALREADY_COMPLETED", "This run has ended or was told to stop, and takes no more reports.");

const pastLimit = (message: string): Refusal => new Refusal("LIMIT_EXCEEDED", message);

export async function callingRun(ctx: Context): Promise<PipelineRun> {
  if (ctx.caller.kind !== "run") {
    throw new Refusal("PERMISSION_DENIED", "Only a running pipeline reports. Send its HEXA_TOKEN as the bearer token.");
  }
  const run = await loadRow(ctx, pipelineRuns, ctx.caller.runId);
  if (run?.status !== "running") throw isOver();
  return run;
}

async function report(ctx: Context, run: PipelineRun, { field, progress, when, checks = [], write }: Report) {
  const isRunning = and(eq(pipelineRuns.id, run.id), eq(pipelineRuns.status, "running"));
  const data = { ...aboutRun(run), status: "running", ...(progress !== undefined && { progress }) };
  await commitChange(ctx, {
    workspaceId: run.workspaceId,
    checks: [refuseIf(ctx, notExists(ctx.db.select().from(pipelineRuns).where(isRunning)), isOver()), ...checks],
    events: [{ type: "PIPELINE_RUN_REPORTED", data, changedFields: [field], when }],
    writes: [write],
  });
}

export async function logMessage(ctx: Context, { message, priority }: LogPipelineMessageInput): Promise<void> {
  const run = await callingRun(ctx);
  const fix = "Print the rest: it goes to the run's log.";
  if (message.length > LIMITS.runMessageLength) {
    throw pastLimit(`A message has at most ${LIMITS.runMessageLength} characters. ${fix}`);
  }
  const room = LIMITS.runMessageBytes - Buffer.byteLength(message);
  const isFull = sql`(select count(*) >= ${LIMITS.runMessages} or sum(octet_length(message)) > ${room}
    from ${runMessages} where run_id = ${run.id})`;
  const full = `A run has at most ${LIMITS.runMessages} messages, of ${formatBytes(LIMITS.runMessageBytes)} together.`;
  await report(ctx, run, {
    field: "messages",
    checks: [refuseIf(ctx, isFull, pastLimit(`${full} ${fix}`))],
    write: ctx.db.insert(runMessages).values({ runId: run.id, priority, message: maskTokens(message) }),
  });
}

export async function setProgress(ctx: Context, percent: number): Promise<void> {
  const run = await callingRun(ctx);
  if (percent < 0 || percent > 100) throw new Refusal("INVALID_INPUT", `percent is 0 to 100, not ${percent}.`);
  const { id, progress, progressEvents } = pipelineRuns;
  const isNews = sql`${stored(progress, run.id)} <> ${percent}
    and ${stored(progressEvents, run.id)} < ${LIMITS.runProgressEvents}`;
  const changes = { progress: percent, progressEvents: sql`${progressEvents} + (${isNews})::int` };
  const write = ctx.db.update(pipelineRuns).set(changes).where(eq(id, run.id));
  await report(ctx, run, { field: "progress", progress: percent, when: isNews, write });
}

/** OpenHEXA's SDK names a file as `gs://<bucket>/<key>`, and a bucket's name is its workspace's slug. */
async function fileKey(ctx: Context, uri: string): Promise<string> {
  const { id, slug } = present(ctx.caller.workspaces[0]);
  const [, bucket = slug, key = uri] = /^(?:gs|s3):\/\/([^/]*)\/(.*)$/s.exec(uri) ?? [];
  const file = bucket === slug && (await findObject(ctx, id, key));
  if (file) return keyOf(file);
  const fix = `Write the file first, then give its key, or gs://${slug}/<key>.`;
  throw new Refusal("FILE_NOT_FOUND", `This workspace has nothing at ${quote(uri)}. ${fix}`);
}

/** An output that the run already has is not added again, so a pipeline can safely repeat the call. */
export async function addOutput(ctx: Context, input: AddPipelineOutputInput): Promise<void> {
  const run = await callingRun(ctx);
  if (input.uri.trim() === "") throw new Refusal("INVALID_INPUT", "The output's uri is empty. Give one.");
  if (input.uri.length > LIMITS.runOutputUriLength) {
    throw pastLimit(`An output's uri has at most ${LIMITS.runOutputUriLength} characters. Shorten it.`);
  }
  const type = cleanName(input.type, "The output's type");
  const name = input.name?.trim() ? cleanName(input.name, "The output's name") : null;
  const uri = type === "file" ? await fileKey(ctx, input.uri) : maskTokens(input.uri);
  const isOwn = eq(runOutputs.runId, run.id);
  const isSame = and(isOwn, eq(runOutputs.type, type), eq(runOutputs.uri, uri));
  const isNew = notExists(ctx.db.select().from(runOutputs).where(isSame));
  const full = pastLimit(`A run has at most ${LIMITS.runOutputs} outputs. Add a folder in place of its files.`);
  await report(ctx, run, {
    field: "outputs",
    when: isNew,
    checks: [refuseIf(ctx, sql`${isNew} and ${ctx.db.$count(runOutputs, isOwn)} >= ${LIMITS.runOutputs}`, full)],
    write: ctx.db.execute(
      sql`insert into ${runOutputs} (run_id, type, uri, name) select ${run.id}, ${type}, ${uri}, ${name} where ${isNew}`,
    ),
  });
}
