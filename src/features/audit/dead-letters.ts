import { desc, eq } from "drizzle-orm";
import { requireInstallationAdmin } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { type Page, type PageRequest, pageOf } from "../../core/paging.ts";
import { type DeadLetter, deadLetters } from "../../events/tables.ts";

export function listDeadLetters(ctx: Context, request: PageRequest): Promise<Page<DeadLetter>> {
  requireInstallationAdmin(ctx, "lists dead letters");
  return pageOf(ctx, { table: deadLetters, orderBy: [desc(deadLetters.createdAt)] }, request);
}

export async function takeDeadLetter(ctx: Context, id: string): Promise<DeadLetter> {
  requireInstallationAdmin(ctx, "replays or deletes dead letters");
  const [letter] = await ctx.db.delete(deadLetters).where(eq(deadLetters.id, id)).returning();
  if (!letter) throw new Refusal("NOT_FOUND", "There is no such dead letter. It may have been replayed already.");
  return letter;
}

/** If the send fails, nothing is lost: the event has no dead letter now, so the sweep sends it. */
export async function replayDeadLetter(ctx: Context, id: string): Promise<void> {
  const { body } = await takeDeadLetter(ctx, id);
  await ctx.queue.send(JSON.parse(body));
}
