import { and, desc, gt, sql } from "drizzle-orm";
import { LRUCache } from "lru-cache";
import { LIMITS } from "../../contracts/limits.ts";
import type { Scope } from "../../contracts/scopes.ts";
import { hasRole } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf } from "../../core/database.ts";
import { batched } from "../../core/loaders.ts";
import type { RefusedRequest } from "../../core/resolver-types.generated.ts";
import type { Services } from "../../core/services.ts";
import { refusedRequests, type Webapp } from "./tables.ts";

/** A page that retries a refused request in a loop must not cost a write each time. */
const QUIET_MS = 10_000;
const recordedAt = new LRUCache<string, number>({ max: 10_000 });

/** Notes what the gate refused, after the response. */
export function recordRefusal(
  { db, defer }: Services,
  webappId: string,
  refused: readonly { field: string; scopes: readonly Scope[] }[],
  operationName: string | undefined,
): void {
  const now = Date.now();
  const news = refused.filter(({ field }) => now - (recordedAt.get(webappId + field) ?? 0) >= QUIET_MS);
  if (news.length === 0) return;
  for (const { field } of news) recordedAt.set(webappId + field, now);
  const latest = { operationName: operationName?.slice(0, LIMITS.nameLength) ?? null, lastAt: sql`now()` };
  const write = db
    .insert(refusedRequests)
    .values(news.map(({ field, scopes }) => ({ ...latest, webappId, field, scopes: [...scopes] })))
    .onConflictDoUpdate({
      target: [refusedRequests.webappId, refusedRequests.field],
      set: { ...latest, scopes: sql`excluded.scopes` },
    });
  defer(write.execute());
}

export async function listRefusals(ctx: Context, webapp: Webapp): Promise<RefusedRequest[]> {
  if (!hasRole(ctx, webapp.workspaceId, "EDITOR")) return [];
  const { webappId, lastAt, field } = refusedRequests;
  const rows = await batched(ctx, "refusedRequests", webapp.id, async (ids) => {
    const isRecent = and(isAnyOf(webappId, ids), gt(lastAt, sql`now() - interval '30 days'`));
    const all = await ctx.db.select().from(refusedRequests).where(isRecent).orderBy(desc(lastAt), field);
    return Map.groupBy(all, (row) => row.webappId);
  });
  return (rows ?? []).map((row) => ({
    ...row,
    isAllowedNow: row.scopes.some((scope) => webapp.scopes.includes(scope)),
  }));
}
