import { eq, type SQL, sql } from "drizzle-orm";
import { v7 as uuidv7 } from "uuid";
import type { Field } from "../../../contracts/tables/declaration.ts";
import { commit } from "../../../core/database.ts";
import { present } from "../../../core/errors.ts";
import type { Visit } from "../access.ts";
import { type DeclaredTable, guard } from "../catalog.ts";
import { dataTables } from "../tables.ts";

export type Sequence = Extract<Field, { type: "sequence" }>;

export const formatOf = (field: Sequence): string => field.format ?? "{number}";
export const digitsOf = (field: Sequence): number => field.digits ?? 4;

/** Ids are known before the write, since its event names them. So serial keys may have gaps, as in Postgres. */
export async function newIds({ ctx, catalog }: Visit, table: DeclaredTable, count: number): Promise<string[]> {
  if (table.declaration.key !== "serial") return Array.from({ length: count }, () => uuidv7());
  const taking = ctx.db
    .update(dataTables)
    .set({ lastKey: sql`${dataTables.lastKey} + ${count}` })
    .where(eq(dataTables.id, table.id))
    .returning({ last: dataTables.lastKey });
  const [, [taken]] = await commit(ctx, [guard(ctx, catalog), taking]);
  return Array.from({ length: count }, (_, place) => String(present(taken).last - count + 1 + place));
}

/** Takes the field's next number. The counter's row stays locked until the transaction ends. */
export function nextNumber(table: DeclaredTable, name: string, field: Sequence): SQL {
  const series = sql`sequence_series(${formatOf(field)}, now())`;
  return sql`sequence_value(${series}, ${digitsOf(field)}, take_numbers(${table.id}, ${name}, ${series}, 1))`;
}
