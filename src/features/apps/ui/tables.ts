import { index, integer, pgTable, primaryKey, text, uuid } from "drizzle-orm/pg-core";
import { createdAt, instant } from "../../../core/tables.ts";
import { sessions } from "../../identity/tables.ts";
import { apps } from "../tables.ts";

// Blobs and bundles go by the app's name, since they are published before the manifest that names them.

/** Assets and manifest shards, by their content. */
export const appBlobs = pgTable(
  "app_blobs",
  {
    appName: text().notNull(),
    sha256: text().notNull(),
    size: integer().notNull(),
    state: text().$type<"writing" | "stored" | "deleting">().notNull(),
    usedAt: createdAt(),
  },
  (table) => [primaryKey({ columns: [table.appName, table.sha256] })],
);

/** The files of one build. Its id is the hash of its shards' hashes. */
export const appBundles = pgTable(
  "app_bundles",
  {
    appName: text().notNull(),
    id: text().notNull(),
    shards: text().array().notNull(),
    /** All that it needs, shards included. */
    blobs: text().array().notNull(),
    /** The stylesheets that the loader links. */
    styles: text().array().notNull(),
    usedAt: createdAt(),
    /** When a manifest that names it was last registered. */
    namedAt: instant(),
  },
  (table) => [primaryKey({ columns: [table.appName, table.id] })],
);

/** As `webapp_sessions`: the cookie for one app's host. */
export const appUiSessions = pgTable(
  "app_ui_sessions",
  {
    id: uuid().primaryKey(),
    sessionId: uuid()
      .notNull()
      .references(() => sessions.id, { onDelete: "cascade" }),
    appId: uuid()
      .notNull()
      .references(() => apps.id),
    tokenHash: text().notNull().unique("app_ui_sessions_token_unique"),
    createdAt: createdAt(),
  },
  (table) => [index("app_ui_sessions_by_session").on(table.sessionId)],
);
