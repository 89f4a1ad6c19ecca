import { lt, sql } from "drizzle-orm";
import { LIFETIMES } from "../../../contracts/limits.ts";
import { clearRows } from "../../../core/chores.ts";
import type { Context } from "../../../core/context.ts";
import { loadRow } from "../../../core/loaders.ts";
import type { Services } from "../../../core/services.ts";
import type { HookEvent } from "./feeds.ts";
import { hookPayloads } from "./tables.ts";

export async function payloadOf(ctx: Context, { data, createdAt }: HookEvent): Promise<unknown> {
  if (Date.now() - createdAt.getTime() > LIFETIMES.hookPayload * 1000) return null;
  // A subscriber that catches up asks for hundreds at once, and the hub takes fewer if this refuses.
  await ctx.budget.spendReads(0, data.size);
  return JSON.parse((await loadRow(ctx, hookPayloads, data.correlationId))?.json ?? "null");
}

/** A chore. */
export async function clearHookPayloads(services: Services): Promise<void> {
  const oldest = sql`now() - make_interval(secs => ${LIFETIMES.hookPayload})`;
  await clearRows(services, hookPayloads, lt(hookPayloads.createdAt, oldest));
}
