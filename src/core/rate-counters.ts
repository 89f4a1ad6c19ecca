import { lt, sql } from "drizzle-orm";
import { clearRows } from "./chores.ts";
import { isAnyOf } from "./database.ts";
import type { Services } from "./services.ts";
import { rateCounters } from "./tables.ts";

export interface Tally {
  key: string;
  count: number;
  secondsLeft: number;
}

/** Adds to each key's count, and returns the totals. A key's minute starts with its first event. */
export function addToCounters({ db }: Services, keys: readonly string[], amount = 1): Promise<Tally[]> {
  const { key, count, resetsAt } = rateCounters;
  const lapsed = sql`${resetsAt} <= now()`;
  return db
    .insert(rateCounters)
    .values(keys.toSorted().map((each) => ({ key: each, count: amount, resetsAt: sql`now() + interval '1 minute'` })))
    .onConflictDoUpdate({
      target: key,
      set: {
        count: sql`case when ${lapsed} then 0 else ${count} end + excluded.count`,
        resetsAt: sql`case when ${lapsed} then excluded.resets_at else ${resetsAt} end`,
      },
    })
    .returning({ key, count, secondsLeft: sql<number>`ceil(extract(epoch from ${resetsAt} - now()))::int` });
}

/** Takes back one event from each key. Rows are locked in the order in which `addToCounters` locks them. */
export async function refundCounters({ db }: Services, keys: readonly string[]): Promise<void> {
  const { key, count } = rateCounters;
  const locked = db.select({ key }).from(rateCounters).where(isAnyOf(key, keys)).orderBy(sql`${key} collate "C"`);
  await db
    .update(rateCounters)
    .set({ count: sql`greatest(${count} - 1, 0)` })
    .where(sql`${key} in ${locked.for("update")}`);
}

export async function clearLapsedCounters(services: Services): Promise<void> {
  await clearRows(services, rateCounters, lt(rateCounters.resetsAt, sql`now()`));
}
