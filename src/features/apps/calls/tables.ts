import { index, pgTable, text, uuid } from "drizzle-orm/pg-core";
import { createdAt } from "../../../core/tables.ts";

/** Apart from the events, so that only `hookTriggered` shows them, and they can go sooner. */
export const hookPayloads = pgTable(
  "hook_payloads",
  {
    /** The correlation id. */
    id: uuid().primaryKey(),
    /** As text, since jsonb refuses some JSON. */
    json: text().notNull(),
    createdAt: createdAt(),
  },
  (table) => [index("hook_payloads_by_age").on(table.createdAt)],
);
