import { pgTable, text } from "drizzle-orm/pg-core";
import { createdAt } from "../../core/tables.ts";

/** A restore whose data is in, but whose secrets may still be under the archive's keys. Running it again finishes it. */
export const unfinishedRestores = pgTable("unfinished_restores", {
  /** The archive's SHA-256. */
  checksum: text().primaryKey(),
  createdAt: createdAt(),
});
