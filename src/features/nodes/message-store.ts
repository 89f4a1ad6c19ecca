import { LIMITS } from "../../contracts/limits.ts";
import type { Ack, Acknowledged, Pull, Pulled } from "./pull-protocol.ts";

/** How long an acknowledged message is remembered, so that a second copy of it is dropped. */
const REMEMBER_MS = 3600_000;
const WAITING = `acked_at is null and attempts < ${LIMITS.eventAttempts}`;

type Row = { id: string; body: string; timestamp_ms: number; attempts: number };

/**
 * One node's messages, in its mailbox's SQLite. They are hints, since the agent converges on its desired state: so
 * the oldest give way to new ones, and one that is never acknowledged is dropped rather than looped on.
 */
export class MessageStore {
  readonly #sql: SqlStorage;

  constructor(sql: SqlStorage) {
    this.#sql = sql;
    sql.exec(`create table if not exists messages (
      place integer primary key autoincrement, id text not null unique, body text not null,
      timestamp_ms integer not null, visible_at integer not null, attempts integer not null default 0, acked_at integer
    )`);
  }

  add(id: string, body: string, now: number, delaySeconds = 0): void {
    const insert = "insert or ignore into messages (id, body, timestamp_ms, visible_at) values (?, ?, ?, ?)";
    this.#sql.exec(insert, id, body, now, now + delaySeconds * 1000);
    this.#sql.exec(
      "delete from messages where acked_at < ? or place <= (select max(place) from messages) - ?",
      now - REMEMBER_MS,
      LIMITS.mailboxMessages,
    );
  }

  lease(pull: Pull, now: number): Pulled {
    const rows = this.#sql.exec<Row & { place: number }>(
      `update messages set attempts = attempts + 1, visible_at = ? where place in (
        select place from messages where ${WAITING} and visible_at <= ? order by place limit ?
      ) returning place, id, body, timestamp_ms, attempts`,
      now + (pull.visibility_timeout_ms ?? pull.visibility_timeout),
      now,
      pull.batch_size,
    );
    const messages = [...rows]
      .sort((a, b) => a.place - b.place)
      .map(({ place: _, ...row }) => ({
        ...row,
        lease_id: `${row.attempts}.${row.id}`,
        // Clients disagree on how the type "json" is encoded.
        metadata: { "CF-Content-Type": "text" },
      }));
    const count = this.#sql.exec<{ count: number }>(`select count(*) as count from messages where ${WAITING}`);
    return { message_backlog_count: count.one().count, messages };
  }

  /** When a lease or a delay next runs out. */
  nextVisibleAt(): number {
    const next = this.#sql.exec<{ at: number | null }>(`select min(visible_at) as at from messages where ${WAITING}`);
    return next.one().at ?? Number.POSITIVE_INFINITY;
  }

  /** A late acknowledgement counts. A late retry does not, since someone else may hold the message by now. */
  settle({ acks, retries }: Ack, now: number): Acknowledged {
    const warnings = new Map<string, string>();
    const apply = (lease: string, change: string, value: number): boolean => {
      const [, attempt = "", id = ""] = /^(\d+)\.(.*)$/.exec(lease) ?? [];
      const update = `update messages set ${change} ? and id = ? and acked_at is null returning 1`;
      const isDone = this.#sql.exec(update, value, Number(attempt), id).toArray().length > 0;
      if (!isDone) warnings.set(lease, "This lease is unknown, or its message was settled or leased again.");
      return isDone;
    };
    const acked = acks.filter(({ lease_id }) => apply(lease_id, "acked_at = ? where attempts >=", now));
    const retried = retries.filter(({ lease_id, delay_seconds }) =>
      apply(lease_id, "visible_at = ? where attempts =", now + delay_seconds * 1000),
    );
    return { ackCount: acked.length, retryCount: retried.length, warnings: Object.fromEntries(warnings) };
  }
}
