import { LIMITS } from "../../../contracts/limits.ts";
import type { Context } from "../../../core/context.ts";
import { Refusal } from "../../../core/errors.ts";
import { addToCounters } from "../../../core/rate-counters.ts";
import { type InWorkspace, requireTable, type Visit, visitOf, workspaceIdOf } from "../access.ts";
import { loadCatalog } from "../catalog.ts";
import { complete } from "./endpoint.ts";
import { instructionsFor } from "./prompt.ts";
import { readView, type View } from "./reply.ts";

function readSentence(given: string): string {
  const sentence = given.trim();
  const most = LIMITS.assistantSentenceLength;
  if (sentence && sentence.length <= 2 * most && [...sentence].length <= most) return sentence;
  throw new Refusal("INVALID_INPUT", `Say which rows to show, in 1 to ${most} characters.`);
}

/** Before the model is asked, since a failed request costs the operator too. */
async function countRequest({ ctx, me }: Visit): Promise<void> {
  const most = LIMITS.assistantRequestsPerMinute;
  const [tally] = await addToCounters(ctx, [`assistant:${me()}`]);
  if (!tally || tally.count <= most) return;
  const message = `The assistant takes ${most} requests a minute from each person. Try again in ${tally.secondsLeft} seconds.`;
  throw new Refusal("RATE_LIMITED", message);
}

/** It reads no row and runs no step: the caller does, under their own rules. */
export async function suggestView(
  ctx: Context,
  request: InWorkspace & { table: string; sentence: string },
): Promise<View> {
  const visit = visitOf(ctx, await loadCatalog(ctx, workspaceIdOf(ctx, request)));
  const table = requireTable(visit, request.table, "list");
  const { assistant } = ctx.config;
  if (!assistant) {
    const fix = "An operator turns it on with VERANDA_ASSISTANT_URL and VERANDA_ASSISTANT_MODEL.";
    throw new Refusal("ASSISTANT_OFF", `The assistant is off. ${fix}`);
  }
  const sentence = readSentence(request.sentence);
  await countRequest(visit);
  const view = readView(table, await complete(assistant, instructionsFor(table, new Date()), sentence));
  if (view.groupBy.length > 0) requireTable(visit, table.name, "aggregate");
  return view;
}
