import { sql } from "drizzle-orm";
import {
  bigint,
  boolean,
  index,
  integer,
  pgTable,
  primaryKey,
  text,
  unique,
  uniqueIndex,
  uuid,
} from "drizzle-orm/pg-core";
import type { Scope } from "../../contracts/scopes.ts";
import { createdAt, id } from "../../core/tables.ts";
import { sessions, userReference } from "../identity/tables.ts";
import { workspaceReference } from "../workspaces/tables.ts";

export const webapps = pgTable(
  "webapps",
  {
    id: id(),
    workspaceId: workspaceReference(),
    slug: text().notNull(),
    name: text().notNull(),
    description: text(),
    icon: text(),
    subdomain: text().notNull().unique("webapps_subdomain_unique"),
    isPublic: boolean().notNull().default(false),
    scopes: text().array().$type<Scope[]>().notNull(),
    /** The one pointer that publishing moves. */
    publishedVersionId: uuid().notNull(),
    createdById: userReference().notNull(),
    createdAt: createdAt(),
    updatedAt: createdAt(),
  },
  (table) => [
    unique("webapps_slug_unique").on(table.workspaceId, table.slug),
    uniqueIndex("webapps_name_unique").on(table.workspaceId, sql`lower(${table.name})`),
  ],
);

/** Rows never change. */
export const webappVersions = pgTable(
  "webapp_versions",
  {
    id: id(),
    webappId: uuid()
      .notNull()
      .references(() => webapps.id, { onDelete: "cascade" }),
    /** The hashes of the blobs that hold the manifest: see contracts/manifest.ts. */
    shards: text().array().notNull(),
    fileCount: integer().notNull(),
    size: bigint({ mode: "number" }).notNull(),
    message: text().notNull(),
    authorId: userReference().notNull(),
    createdAt: createdAt(),
  },
  (table) => [index("webapp_versions_by_webapp").on(table.webappId, table.createdAt)],
);

/** The blobs that R2 holds. A row is written after its object, so whatever is listed can be served. */
export const blobs = pgTable(
  "blobs",
  {
    workspaceId: workspaceReference(),
    sha256: text().notNull(),
    size: bigint({ mode: "number" }).notNull(),
    createdAt: createdAt(),
  },
  (table) => [primaryKey({ columns: [table.workspaceId, table.sha256] })],
);

/**
 * The workspace that first used each subdomain. A claim outlives its webapp and its workspace, because the old
 * owner's service worker lives on in viewers' browsers, and would control the next site on that host.
 */
export const subdomainClaims = pgTable("subdomain_claims", {
  subdomain: text().primaryKey(),
  workspaceId: uuid().notNull(),
  createdAt: createdAt(),
});

/** A viewer's cookie for one webapp. It ends with the console session that it came from. */
export const webappSessions = pgTable(
  "webapp_sessions",
  {
    /** The id of the hand-off token, which can therefore be exchanged only once. */
    id: uuid().primaryKey(),
    sessionId: uuid()
      .notNull()
      .references(() => sessions.id, { onDelete: "cascade" }),
    webappId: uuid()
      .notNull()
      .references(() => webapps.id, { onDelete: "cascade" }),
    tokenHash: text().notNull().unique("webapp_sessions_token_unique"),
    createdAt: createdAt(),
  },
  (table) => [
    index("webapp_sessions_by_session").on(table.sessionId),
    index("webapp_sessions_by_webapp").on(table.webappId),
  ],
);

export type Webapp = typeof webapps.$inferSelect;
export type WebappVersion = typeof webappVersions.$inferSelect;
