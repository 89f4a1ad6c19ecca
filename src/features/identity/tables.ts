import { type AnyPgColumn, boolean, index, integer, pgTable, text, unique, uuid } from "drizzle-orm/pg-core";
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
  deactivatedAt: instant(),
});

export const sessions = pgTable(
  "sessions",
  {
    id: id(),
    userId: uuid()
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    tokenHash: text().notNull().unique("sessions_token_unique"),
    /**
     * A BROWSER's secret works only as a cookie, and a CLI's only as a bearer token. An API's is the lasting half of
     * its refresh tokens. Nobody knows that of a DEV.
     */
    kind: text({ enum: ["BROWSER", "CLI", "API", "DEV"] })
      .notNull()
      .default("BROWSER"),
    /** A DEV session ends with the session or the workspace token that asked for it. */
    parentId: uuid().references((): AnyPgColumn => sessions.id, { onDelete: "cascade" }),
    /** Its foreign key is in the migration alone, since the tokens' table imports this file. */
    workspaceTokenId: uuid(),
    /** Of an API session's current refresh token, which the salt derived from the one before. */
    refreshHash: text(),
    refreshSalt: text(),
    refreshedAt: instant(),
    userAgent: text(),
    createdAt: createdAt(),
    expiresAt: instant().notNull(),
  },
  (table) => [
    index("sessions_by_user").on(table.userId),
    index("sessions_by_parent").on(table.parentId),
    index("sessions_by_workspace_token").on(table.workspaceTokenId),
  ],
);

/** A `veranda login` that was approved in a browser, until the command exchanges its code. */
export const cliLogins = pgTable(
  "cli_logins",
  {
    codeHash: text().primaryKey(),
    codeChallenge: text().notNull(),
    /** The session that approved it. */
    sessionId: uuid()
      .notNull()
      .references(() => sessions.id, { onDelete: "cascade" }),
    expiresAt: instant().notNull(),
  },
  (table) => [index("cli_logins_by_session").on(table.sessionId)],
);

/** Who a user is at an OpenID provider. The address is only for show: providers let it change, and reuse it. */
export const identities = pgTable(
  "identities",
  {
    id: id(),
    userId: uuid()
      .notNull()
      .references(() => users.id, { onDelete: "cascade" }),
    issuer: text().notNull(),
    subject: text().notNull(),
    email: text().notNull(),
    createdAt: createdAt(),
  },
  (table) => [
    unique("identities_subject_unique").on(table.issuer, table.subject),
    unique("identities_user_unique").on(table.userId, table.issuer),
  ],
);

export const resetLinks = pgTable("reset_links", {
  userId: uuid()
    .primaryKey()
    .references(() => users.id, { onDelete: "cascade" }),
  tokenHash: text().notNull().unique("reset_links_token_unique"),
  /** Null for the operator. */
  createdById: uuid().references(() => users.id, { onDelete: "cascade" }),
  expiresAt: instant().notNull(),
});

/** One row at most, which the deploying command writes. It opens nothing once there is an active admin. */
export const firstAdminInvitation = pgTable("first_admin_invitation", {
  slot: integer().primaryKey().default(1),
  email: text().notNull(),
  tokenHash: text().notNull(),
  expiresAt: instant().notNull(),
});

export type Identity = typeof identities.$inferSelect;
export type User = typeof users.$inferSelect;
export type Session = typeof sessions.$inferSelect;

/** A column that names a person. */
export const userReference = () => uuid().references(() => users.id);
