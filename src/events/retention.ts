import { sql } from "drizzle-orm";
import { inBatches, ROWS_PER_BATCH } from "../core/chores.ts";
import type { Services } from "../core/services.ts";
import { events } from "./tables.ts";

/**
 * A chore. Events go from the start of the installation's order, which keeps each stream's own, and only up to the
 * first that is too young: so no log gets a hole that a cursor could step over. The very last event stays, since the
 * next number in that order is drawn from it.
 */
export function clearOldEvents(services: Services): Promise<void> {
  const isOld = sql`created_at < now() - make_interval(days => ${services.config.eventRetentionDays})`;
  return inBatches(
    services,
    sql`delete from ${events} where id = any(array(
      select id from (
        select id, bool_and(${isOld}) over (order by system_sequence) as is_due from ${events}
        where system_sequence < (select max(system_sequence) from ${events})
        order by system_sequence limit ${ROWS_PER_BATCH}
      ) as oldest where is_due))`,
  );
}
