import { pgTable, text } from "drizzle-orm/pg-core";
import { createdAt } from "../../../core/tables.ts";

/** By name, since an app migrates before it registers. A row is written first, so that a retry makes the same role. */
export const appDatabases = pgTable("app_databases", {
  appName: text().primaryKey(),
  schema: text().notNull().unique("app_databases_schema_unique"),
  role: text().notNull(),
  /** Encrypted. */
  password: text().notNull(),
  /** The host and database in which the schema was made, once it was. */
  madeIn: text(),
  createdAt: createdAt(),
});

export type AppDatabase = typeof appDatabases.$inferSelect;
