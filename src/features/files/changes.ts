import { and, eq, isNotNull, lt, type SQL, sql } from "drizzle-orm";
import type { BatchResponse } from "drizzle-orm/batch";
import type { PgColumn } from "drizzle-orm/pg-core";
import { commit, isAnyOf, refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { describeError, log } from "../../core/log.ts";
import type { Services } from "../../core/services.ts";
import { sweepDiscarded } from "../../core/storage.ts";
import { discardedObjects } from "../../core/tables.ts";
import { mapInParallel } from "../webapps/blobs.ts";
import { workspaces } from "../workspaces/tables.ts";
import { pendingObjects } from "./tables.ts";

// How every change to files and datasets is made: bytes first, under keys never used before, then one transaction.

export interface NewObject {
  key: string;
  body: Uint8Array | ReadableStream;
}

type Writes = readonly [Statement, ...Statement[]];

interface Change<Statements extends Writes> {
  workspaceId: string;
  /** `refuseIf` statements. With `objects` they run twice: to refuse before any byte moves, and again at the end. */
  checks?: Statement[];
  objects?: NewObject[];
  writes: Statements;
  conflicts?: Record<string, Refusal>;
}

/**
 * Commits a change under its workspace's lock, and returns the results of `writes`. The lock puts in order what no
 * constraint can, such as a write into a folder that is being deleted, or an upload to a version that is being locked.
 */
export async function commitChange<const Statements extends Writes>(
  services: Services,
  { workspaceId, checks = [], objects = [], writes, conflicts }: Change<Statements>,
): Promise<BatchResponse<Statements>> {
  const { db } = services;
  const lock = db.select({ id: workspaces.id }).from(workspaces).where(eq(workspaces.id, workspaceId));
  const keys = objects.map(({ key }) => key);
  const arePending = isAnyOf(pendingObjects.key, keys);
  if (keys.length > 0)
    await commit(services, [db.insert(pendingObjects).values(keys.map((key) => ({ key }))), ...checks]);
  try {
    await putAll(services, objects);
    const before = keys.length > 0 ? [...checks, ...claim(services, arePending, keys.length)] : checks;
    const results = await commit(services, [lock.for("no key update"), ...before, ...writes], conflicts);
    return results.slice(1 + before.length) as BatchResponse<Statements>;
  } catch (error) {
    // After any other failure the transaction may still commit, so the bytes are left to `clearAbandonedUploads`.
    if (error instanceof Refusal && keys.length > 0) services.defer(abandon(services, arePending));
    throw error;
  }
}

/** Waits for every write, even after one has failed: a write that ended after the clean-up would escape it. */
async function putAll({ bucket, requestId }: Services, objects: NewObject[]): Promise<void> {
  const failures: unknown[] = [];
  await mapInParallel(objects, async ({ key, body }) => {
    if (failures.length === 0) await bucket.put(key, body).catch((error) => failures.push(error));
  });
  if (failures.length === 0) return;
  log("warn", "Storing a file failed", { requestId, ...describeError(failures[0]) });
  const message = "The content did not reach the storage whole, and nothing was changed. Send it again.";
  throw new Refusal("FILE_UPLOAD_FAILED", message);
}

function claim(services: Services, arePending: SQL, count: number): Statement[] {
  const held = services.db.select().from(pendingObjects).where(arePending).for("update");
  const tooSlow = new Refusal("FILE_UPLOAD_FAILED", "The upload took over a day. Send it again.");
  return [
    refuseIf(services, sql`(select count(*) from ${held} as held) < ${count}`, tooSlow),
    services.db.delete(pendingObjects).where(arePending),
  ];
}

/** `discard` for the R2 keys in the rows that match, which only the transaction itself can know. */
export function discardWhere({ db }: Services, key: PgColumn, where: SQL | undefined): Statement {
  return db.execute(
    sql`insert into ${discardedObjects} (key) select ${key} from ${key.table} where ${and(where, isNotNull(key))}
      on conflict do nothing`,
  );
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
