import { and, eq, lt, sql } from "drizzle-orm";
import { isRecord } from "../../../contracts/forgiving.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import { readAs } from "../../../contracts/tables/values.ts";
import { clearRows } from "../../../core/chores.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import type { Visit } from "../access.ts";
import type { Table } from "../catalog.ts";
import { hashOf } from "../hashing.ts";
import { keyedWrites } from "../tables.ts";
import type { ChangeRequest } from "./changes.ts";
import type { Transaction } from "./transaction.ts";

export const ALREADY_DONE = new Refusal("ALREADY_DONE", "This idempotency key was used before.");

const inKeyOrder = (_: string, value: unknown): unknown =>
  isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;

/** One person's idempotency key, with what they asked under it. */
export function keyedWrite(visit: Visit, key: string, requests: readonly ChangeRequest[]) {
  if (key.length === 0 || key.length > LIMITS.idempotencyKeyLength) {
    reject("idempotencyKey", `must have 1 to ${LIMITS.idempotencyKeyLength} characters. A random UUID will do`);
  }
  readAs({ name: "idempotencyKey", valueType: "text" }, key);
  const { db } = visit.ctx;
  const row = { workspaceId: visit.catalog.workspaceId, userId: visit.me(), key };
  const isThis = and(
    eq(keyedWrites.workspaceId, row.workspaceId),
    eq(keyedWrites.userId, row.userId),
    eq(keyedWrites.key, key),
  );
  // A table that was made anew, or whose key has changed, holds none of the rows that were written before.
  const identity = (table: Table | undefined) => [table?.id, table?.declaration.key ?? "uuid"];
  const asked = requests.map(({ action, table, id, version, values }) => [
    action,
    identity(visit.catalog.tables.get(table)),
    id,
    version,
    values,
  ]);
  const fingerprint = hashOf(JSON.stringify(asked, inKeyOrder));
  return {
    claim(transaction: Transaction, rowIds: string[]): void {
      transaction.check([[sql`exists (select from ${keyedWrites} where ${isThis})`, ALREADY_DONE]]);
      transaction.add(
        db
          .insert(keyedWrites)
          .values({ ...row, fingerprint, rowIds })
          .getSQL(),
      );
    },
    /** The ids of the rows that it wrote the first time. */
    async earlierIds(): Promise<string[]> {
      const [earlier] = await db.select().from(keyedWrites).where(isThis);
      if (earlier?.fingerprint === fingerprint) return earlier.rowIds;
      const message = "This idempotency key was used for other values. Make a new key for each new submission.";
      throw new Refusal("IDEMPOTENCY_KEY_REUSED", message, { status: 422 });
    },
  };
}

/** A chore. */
export function clearKeyedWrites(services: Services): Promise<void> {
  const isOld = lt(keyedWrites.createdAt, sql`now() - make_interval(days => ${LIMITS.idempotencyDays})`);
  return clearRows(services, keyedWrites, isOld);
}
