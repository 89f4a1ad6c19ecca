import { and, eq, inArray, type SQL, sql } from "drizzle-orm";
import { requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { commit, isAnyOf } from "../../core/database.ts";
import { batched } from "../../core/loaders.ts";
import { type Webapp, webappFavorites, webapps } from "./tables.ts";

// A favourite is one person's bookmark. It changes nothing of the workspace, so it has no event.

const { webappId, userId } = webappFavorites;

export function amongFavorites({ db, caller }: Context): SQL {
  if (!caller.userId) return sql`false`;
  return inArray(webapps.id, db.select({ webappId }).from(webappFavorites).where(eq(userId, caller.userId)));
}

export async function isFavorite(ctx: Context, id: string): Promise<boolean> {
  const found = await batched(ctx, "favorites", id, async (ids) => {
    const mine = and(isAnyOf(webappId, ids), eq(userId, requireUserId(ctx)));
    const rows = await ctx.db.select({ webappId }).from(webappFavorites).where(mine);
    return new Map(rows.map((row) => [row.webappId, true]));
  });
  return found ?? false;
}

export async function setFavorite(ctx: Context, { id }: Webapp, isOn: boolean): Promise<void> {
  const me = requireUserId(ctx);
  await commit(ctx, [
    isOn
      ? ctx.db.insert(webappFavorites).values({ webappId: id, userId: me }).onConflictDoNothing()
      : ctx.db.delete(webappFavorites).where(and(eq(webappId, id), eq(userId, me))),
  ]);
}
