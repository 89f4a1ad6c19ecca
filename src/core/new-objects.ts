import { lt, type SQL, sql } from "drizzle-orm";
import { commit, isAnyOf, refuseIf, type Statement } from "./database.ts";
import { Refusal } from "./errors.ts";
import { mapInParallel } from "./parallel.ts";
import type { Services } from "./services.ts";
import { sweepDiscarded } from "./storage.ts";
import { discardedObjects, pendingObjects } from "./tables.ts";
import { refuseMismatch, storageFailed } from "./uploads.ts";

export interface NewObject {
  /** Never used before. */
  key: string;
  body: Uint8Array | ReadableStream;
  /** R2 keeps the bytes only if they match it. */
  sha256?: string;
}

/**
 * Stores bytes, then runs the transaction that refers to them. If that is refused, the bytes are deleted.
 *
 * @param checks Run first, to refuse before any byte moves.
 * @param transact Must commit the statements that it is given.
 */
export async function withNewObjects<Result>(
  services: Services,
  objects: readonly NewObject[],
  checks: readonly Statement[],
  transact: (claims: Statement[]) => Promise<Result>,
): Promise<Result> {
  if (objects.length === 0) return transact([]);
  const keys = objects.map(({ key }) => key);
  const arePending = isAnyOf(pendingObjects.key, keys);
  await commit(services, [services.db.insert(pendingObjects).values(keys.map((key) => ({ key }))), ...checks]);
  try {
    await putAll(services, objects);
    return await transact(claim(services, arePending, keys.length));
  } catch (error) {
    // After any other failure the transaction may still commit, so the bytes are left to `clearAbandonedUploads`.
    if (error instanceof Refusal) services.defer(abandon(services, arePending));
    throw error;
  }
}

/** Waits for every write, even after one has failed: a write that ended after the clean-up would escape it. */
async function putAll(services: Services, objects: readonly NewObject[]): Promise<void> {
  const failures: unknown[] = [];
  await mapInParallel(objects, async ({ key, body, sha256 }) => {
    if (failures.length === 0) await services.bucket.put(key, body, { sha256 }).catch((error) => failures.push(error));
  });
  failures.forEach(refuseMismatch);
  if (failures.length > 0) throw storageFailed(services, failures[0]);
}

function claim(services: Services, arePending: SQL, count: number): Statement[] {
  const held = services.db.select().from(pendingObjects).where(arePending).for("update");
  const tooSlow = new Refusal("FILE_UPLOAD_FAILED", "The upload took over a day. Send it again.");
  return [
    refuseIf(services, sql`(select count(*) from ${held} as held) < ${count}`, tooSlow),
    services.db.delete(pendingObjects).where(arePending),
  ];
}

async function abandon(services: Services, which: SQL): Promise<void> {
  await services.db.execute(
    sql`with abandoned as (delete from ${pendingObjects} where ${which} returning key)
      insert into ${discardedObjects} (key) select key from abandoned on conflict do nothing`,
  );
  await sweepDiscarded(services);
}

/** A chore: deletes the bytes of writes that never came to their transaction. */
export function clearAbandonedUploads(services: Services): Promise<void> {
  return abandon(services, lt(pendingObjects.createdAt, sql`now() - interval '1 day'`));
}
