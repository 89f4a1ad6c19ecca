import { sql } from "drizzle-orm";
import { bigint, boolean, integer, jsonb, pgTable, text, timestamp, uniqueIndex, uuid } from "drizzle-orm/pg-core";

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

/** Uploads in parts. A row outlives its saving by a day, so that a client whose answer was lost can ask again. */
export const multipartUploads = pgTable(
  "multipart_uploads",
  {
    id: text().primaryKey(),
    /** A hash of where the bytes go, and from whom. */
    target: text().notNull(),
    /** A hash of the target and the list of parts. */
    fingerprint: text().notNull(),
    key: text().notNull(),
    r2UploadId: text("r2_upload_id").notNull(),
    size: bigint({ mode: "number" }).notNull(),
    partSize: integer().notNull(),
    parts: text().array().notNull(),
    /** Of the parts that R2 has, by their numbers. */
    etags: jsonb().$type<Record<number, string>>().notNull().default({}),
    isSaved: boolean().notNull().default(false),
    usedAt: createdAt(),
  },
  (table) => [uniqueIndex("multipart_uploads_open").on(table.fingerprint).where(sql`not ${table.isSaved}`)],
);
