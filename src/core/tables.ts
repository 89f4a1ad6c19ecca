import { integer, pgTable, text, timestamp, uuid } from "drizzle-orm/pg-core";

export const id = () => uuid().primaryKey().defaultRandom();
export const instant = () => timestamp({ withTimezone: true });
export const createdAt = () => instant().notNull().defaultNow();

/** Events in the current minute for each key, shared by all isolates. */
export const rateCounters = pgTable("rate_counters", {
  key: text().primaryKey(),
  count: integer().notNull(),
  resetsAt: instant().notNull(),
});

/**
 * R2 objects that no row refers to any more. A key is added in the transaction that drops the reference, so a
 * crash cannot leave bytes behind for good. A key that ends in "/" stands for everything under it.
 */
export const discardedObjects = pgTable("discarded_objects", {
  key: text().primaryKey(),
  createdAt: createdAt(),
});

/**
 * R2 objects on their way in. A key is added before its bytes are written, and removed in the transaction that
 * starts to refer to them, so a crash between the two cannot leave bytes behind for good.
 */
export const pendingObjects = pgTable("pending_objects", {
  key: text().primaryKey(),
  createdAt: createdAt(),
});
