import { boolean, index, pgTable, text, uuid } from "drizzle-orm/pg-core";
import { createdAt, id, instant } from "../../core/tables.ts";

export const users = pgTable("users", {
  id: id(),
  /** In lower case. */
  email: text().notNull().unique("users_email_unique"),
  firstName: text().notNull(),
  lastName: text().notNull(),
  passwordHash: text(),
  /** An installation admin: creates workspaces, and is an admin in all of them. */
  isAdmin: boolean().notNull().default(false),
  createdAt: createdAt(),
  lastLogin: instant(),
});

export const sessions = pgTable(
  "sessions",
  {
    id: id(),
    userId: uuid()
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    tokenHash: text().notNull().unique("sessions_token_unique"),
    userAgent: text(),
    createdAt: createdAt(),
    expiresAt: instant().notNull(),
  },
  (table) => [index("sessions_by_user").on(table.userId)],
);

export type User = typeof users.$inferSelect;
export type Session = typeof sessions.$inferSelect;

/** A column that names a person. */
export const userReference = () => uuid().references(() => users.id);
