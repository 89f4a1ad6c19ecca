import { sql } from "drizzle-orm";
import { v7 as uuidv7 } from "uuid";
import { LIMITS } from "../../../contracts/limits.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import { may } from "../../../core/access.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { mayTry, type Visit } from "../access.ts";
import { refusalOf } from "../catalog.ts";
import { type Change, type ChangeRequest, type IdentifiedChange, readChange } from "./changes.ts";
import { balanceChecks, type Check, checksAfter, checksBefore } from "./checks.ts";
import { ALREADY_DONE, keyedWrite } from "./keyed-writes.ts";
import { newIds } from "./numbering.ts";
import { rowQuery } from "./reading.ts";
import type { Row } from "./shown.ts";
import { readRows } from "./source.ts";
import { eventOf, writesOf } from "./statements.ts";
import { Transaction } from "./transaction.ts";

export interface Written {
  /** One for each change. A row that was deleted, or that the caller may not read, has only its id. */
  rows: Row[];
  /** Whether the idempotency key had been used, so that nothing was written this time. */
  isReplay: boolean;
}

/** Says which change of a batch it is about. */
function placed({ code, message, options }: Refusal, index: number, count: number): Refusal {
  const fields = { ...options.fields, failedIndex: index };
  return new Refusal(code, count > 1 ? `Change ${index + 1} of ${count}: ${message}` : message, { ...options, fields });
}

export function checkBatchSize(count: number): void {
  if (count === 0) reject("changes", "is empty");
  if (count > LIMITS.batchChanges) {
    throw new Refusal(
      "LIMIT_EXCEEDED",
      `A batch holds at most ${LIMITS.batchChanges} changes. Split it, or import a file.`,
    );
  }
}

function readChanges(visit: Visit, requests: readonly ChangeRequest[]): Change[] {
  checkBatchSize(requests.length);
  const seen = new Set<string>();
  return requests.map((request, index) => {
    try {
      const change = readChange(visit, request);
      const row = `${change.table.name} ${change.id ?? `new ${index}`}`;
      if (seen.has(row)) reject("id", "is in this batch twice. Merge the two changes");
      seen.add(row);
      return change;
    } catch (error) {
      const refusal = refusalOf(error);
      throw refusal ? placed(refusal, index, requests.length) : error;
    }
  });
}

async function identify(visit: Visit, changes: Change[]): Promise<IdentifiedChange[]> {
  const given = new Map<Change, string | undefined>();
  const unnamed = changes.filter(({ id }) => id === undefined);
  for (const [table, own] of Map.groupBy(unnamed, ({ table }) => table)) {
    for (const [place, id] of (await newIds(visit, table, own.length)).entries()) given.set(present(own[place]), id);
  }
  return changes.map((change) => ({ ...change, id: present(change.id ?? given.get(change)) }));
}

/** The rows as they are now, in the order of the changes. */
function resultQuery(visit: Visit, changes: IdentifiedChange[]) {
  const mayRead = may(visit.ctx, visit.catalog.workspaceId, "VIEWER", "TABLES_READ");
  const parts = changes.map(({ table, id, action }, place) => {
    const isShown = mayRead && action !== "delete" && (mayTry(visit, table, "get") || mayTry(visit, table, "list"));
    return sql`(${place}::int, ${isShown ? sql`(${rowQuery(visit, table, id)})` : sql`null::json`})`;
  });
  return sql`select row from (values ${sql.join(parts, sql`, `)}) as written (place, row) order by place`;
}

const orIds = (changes: IdentifiedChange[], found: Record<string, unknown>[]): Row[] =>
  changes.map(
    ({ table, id }, place) =>
      (found[place]?.row as Row | null) ?? { id: table.declaration.key === "serial" ? Number(id) : id },
  );

/** Makes all of the changes in order, or none. */
export async function changeRows(
  visit: Visit,
  requests: readonly ChangeRequest[],
  idempotencyKey?: string | null,
): Promise<Written> {
  const changes = await identify(visit, readChanges(visit, requests));
  const keyed = typeof idempotencyKey === "string" ? keyedWrite(visit, idempotencyKey, requests) : undefined;
  const author = { userId: visit.me(), entryId: uuidv7() };
  const transaction = new Transaction();
  keyed?.claim(
    transaction,
    changes.map(({ id }) => id),
  );
  for (const [index, change] of changes.entries()) {
    const own = (checks: Check[]) =>
      checks.map(([fails, refusal]): Check => [fails, placed(refusal, index, changes.length)]);
    transaction.check(own(checksBefore(visit, change)));
    transaction.add(...writesOf(change, author));
    transaction.check(own(checksAfter(visit, change)));
  }
  for (const table of new Set(changes.map(({ table }) => table))) {
    transaction.check(balanceChecks(table, sql`t."entryId" = ${author.entryId}`));
  }
  const resultPlace = transaction.add(resultQuery(visit, changes));

  try {
    const results = await transaction.commit(
      visit,
      changes.map((change) => eventOf(change, author)),
    );
    return { rows: orIds(changes, present(results[resultPlace])), isReplay: false };
  } catch (error) {
    if (!keyed || error !== ALREADY_DONE) throw error;
    const ids = await keyed.earlierIds();
    const earlier = changes.map((change, place) => ({ ...change, id: present(ids[place]) }));
    return { rows: orIds(earlier, await readRows(visit, resultQuery(visit, earlier))), isReplay: true };
  }
}
