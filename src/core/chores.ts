import { type SQL, sql } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import type { Services } from "./services.ts";

export const ROWS_PER_BATCH = 5000;
/** The next run takes what is left. */
const BATCHES_PER_RUN = 20;

/** Repeats a deletion of at most `ROWS_PER_BATCH` rows, each time in a transaction of its own, while it finds as many. */
export async function inBatches({ db }: Services, deletion: SQL): Promise<void> {
  for (let batches = 0; batches < BATCHES_PER_RUN; batches++) {
    if ((await db.execute(deletion)).rowCount < ROWS_PER_BATCH) return;
  }
}

/** Deletes rows that have had their time. Those that a request has locked are left for the next run. */
export function clearRows(services: Services, table: PgTable, where: SQL | undefined): Promise<void> {
  const some = sql`select ctid from ${table} where ${where} limit ${ROWS_PER_BATCH} for update skip locked`;
  return inBatches(services, sql`delete from ${table} where ctid = any(array(${some}))`);
}
