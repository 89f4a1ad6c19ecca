import { and, isNotNull, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { noBackupRuns } from "./backup-hold.ts";
import { isAnyOf, type Statement } from "./database.ts";
import type { Services } from "./services.ts";
import { discardedObjects } from "./tables.ts";

/** R2 lists and deletes at most this many keys in one call. */
const R2_BATCH = 1000;
/** Keeps one sweep well within a Worker's subrequests. The next one takes what is left. */
const BATCHES_PER_SWEEP = 200;

/** A statement that marks an object, or a prefix ending in "/", for deletion. */
export function discard({ db }: Services, key: string): Statement {
  return db.insert(discardedObjects).values({ key }).onConflictDoNothing();
}

/** `discard` for the R2 keys in the rows that match, which only the transaction itself can know. */
export function discardWhere({ db }: Services, key: PgColumn, where: SQL | undefined): Statement {
  return db.execute(
    sql`insert into ${discardedObjects} (key) select ${key} from ${key.table} where ${and(where, isNotNull(key))}
      on conflict do nothing`,
  );
}

/** Deletes discarded objects from R2. Defer it after a change that discards some; cron catches what that misses. */
export async function sweepDiscarded({ db, bucket }: Services): Promise<void> {
  let batches = BATCHES_PER_SWEEP;
  const emptyPrefix = async (prefix: string): Promise<boolean> => {
    // A page may be empty and still not the last, so only its cursor leads on.
    for (let cursor: string | undefined; batches-- > 0; ) {
      const page = await bucket.list({ prefix, cursor, limit: R2_BATCH });
      if (page.objects.length > 0) await bucket.delete(page.objects.map((object) => object.key));
      if (!page.truncated) return true;
      cursor = page.cursor;
    }
    return false;
  };

  while (batches-- > 0) {
    const rows = await db
      .select()
      .from(discardedObjects)
      .where(noBackupRuns)
      .orderBy(discardedObjects.createdAt)
      .limit(R2_BATCH);
    const keys = rows.map((row) => row.key);
    const done = keys.filter((key) => !key.endsWith("/"));
    if (done.length > 0) await bucket.delete(done);
    for (const prefix of keys.filter((key) => key.endsWith("/"))) {
      if (await emptyPrefix(prefix)) done.push(prefix);
    }
    if (done.length > 0) await db.delete(discardedObjects).where(isAnyOf(discardedObjects.key, done));
    if (rows.length < R2_BATCH) return;
  }
}
