import { getTableColumns, getTableName, sql } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import type { Context } from "../../core/context.ts";
import { batched, type TableWithId } from "../../core/loaders.ts";

type Property<Table extends TableWithId> = keyof Table["$inferSelect"] & string;

const UUID_LENGTH = 36;

/** The row of a parent that has this name. Any number of names and parents take one round trip. */
export async function loadByName<Table extends TableWithId>(
  ctx: Context,
  { table, parent, name }: { table: Table; parent: Property<Table>; name: Property<Table> },
  parentId: string,
  wanted: string,
): Promise<Table["$inferSelect"] | null> {
  const from: PgTable = table;
  const columns = getTableColumns(from);
  const row = await batched(ctx, `${getTableName(table)} by ${name}`, parentId + wanted, async (keys) => {
    const parents = sql.param(keys.map((key) => key.slice(0, UUID_LENGTH)));
    const names = sql.param(keys.map((key) => key.slice(UUID_LENGTH)));
    const pairs = sql`select * from unnest(${parents}::uuid[], ${names}::text[])`;
    const rows = await ctx.db.select().from(from).where(sql`(${columns[parent]}, ${columns[name]}) in (${pairs})`);
    return new Map((rows as Table["$inferSelect"][]).map((each) => [`${each[parent]}${each[name]}`, each]));
  });
  return row ?? null;
}
