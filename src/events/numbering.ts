import { sql } from "drizzle-orm";
import type { Database, Statement } from "../core/database.ts";
import { events } from "./tables.ts";

const NUMBERING_LOCK = 0x76726431;

/**
 * The statements that give every committed event its place in the installation's order. A stream's ids rise in
 * commit order, so each stream keeps its own order within the whole.
 */
export function numberEvents(db: Database): [Statement, Statement] {
  return [
    db.execute(sql`select pg_advisory_xact_lock(${NUMBERING_LOCK})`),
    db.execute(sql`update ${events} set system_sequence = next.number from (
      select id, row_number() over (order by id) + (select coalesce(max(system_sequence), 0) from ${events}) as number
      from ${events} where handled_at is null and system_sequence is null
    ) as next where next.id = ${events.id}`),
  ];
}
