import DataLoader from "dataloader";
import { getTableName } from "drizzle-orm";
import type { PgColumn, PgTable } from "drizzle-orm/pg-core";
import type { Context } from "./context.ts";
import { isAnyOf } from "./database.ts";
import { isUuid } from "./text.ts";

export type TableWithId = PgTable & { id: PgColumn; $inferSelect: { id: string } };

/**
 * Gathers the keys that sibling resolvers ask for into one call of `fetch`, so that round trips do not grow
 * with rows. Nothing is cached, or a mutation's result could show what an earlier field had read.
 *
 * @param name Calls that share it share a batch, so it must spell out everything that `fetch` depends on.
 */
export function batched<Value>(
  ctx: Context,
  name: string,
  key: string,
  fetch: (keys: string[]) => Promise<ReadonlyMap<string, Value>>,
): Promise<Value | undefined> {
  let loader = ctx.loaders.get(name) as DataLoader<string, Value | undefined> | undefined;
  if (!loader) {
    const load = async (keys: readonly string[]): Promise<(Value | undefined)[]> => {
      const found = await fetch([...new Set(keys)]);
      return keys.map((each) => found.get(each));
    };
    loader = new DataLoader(load, { cache: false });
    ctx.loaders.set(name, loader);
  }
  return loader.load(key);
}

/** A row by id, whoever it belongs to: the caller of this checks access. A malformed id finds nothing. */
export async function loadRow<Table extends TableWithId>(
  ctx: Context,
  table: Table,
  id: string | null | undefined,
): Promise<Table["$inferSelect"] | null> {
  if (!id || !isUuid(id)) return null;
  const row = await batched(ctx, getTableName(table), id.toLowerCase(), async (ids) => {
    const rows = (await ctx.db
      .select()
      .from(table as PgTable)
      .where(isAnyOf(table.id, ids))) as Table["$inferSelect"][];
    return new Map(rows.map((each) => [each.id, each]));
  });
  return row ?? null;
}
