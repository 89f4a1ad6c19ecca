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
import { createdAt, id, instant } from "../../core/tables.ts";
import { sessions, userReference } from "../identity/tables.ts";
import { workspaceReference } from "../workspaces/tables.ts";

export const supersetInstances = pgTable(
  "superset_instances",
  {
    id: id(),
    workspaceId: workspaceReference(),
    name: text().notNull(),
    url: text().notNull(),
    /** The user name and the password, encrypted. */
    credentials: text().notNull(),
    createdAt: createdAt(),
  },
  (table) => [uniqueIndex("superset_instances_name_unique").on(table.workspaceId, sql`lower(${table.name})`)],
);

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
    type: text().$type<"STATIC" | "IFRAME" | "SUPERSET">().notNull().default("STATIC"),
    iframeUrl: text(),
    supersetInstanceId: uuid().references(() => supersetInstances.id),
    supersetDashboardId: text(),
    singlePage: boolean().notNull().default(false),
    /** The one pointer that publishing moves. */
    publishedVersionId: uuid(),
    /** Where it pointed before, the latest first. */
    earlierVersionIds: uuid().array().notNull().default([]),
    createdById: userReference().notNull(),
    createdAt: createdAt(),
    updatedAt: createdAt(),
  },
  (table) => [
    unique("webapps_slug_unique").on(table.workspaceId, table.slug),
    uniqueIndex("webapps_name_unique").on(table.workspaceId, sql`lower(${table.name})`),
  ],
);

const webappReference = () =>
  uuid()
    .notNull()
    .references(() => webapps.id, { onDelete: "cascade" });

/** What versions and drafts have in common. */
const snapshotColumns = () => ({
  id: id(),
  webappId: webappReference(),
  /** The hashes of the blobs that hold the manifest: see contracts/manifest.ts. */
  shards: text().array().notNull(),
  fileCount: integer().notNull(),
  size: bigint({ mode: "number" }).notNull(),
  message: text().notNull(),
  authorId: userReference().notNull(),
  baseVersionId: uuid(),
  createdAt: createdAt(),
});

/** Rows never change. */
export const webappVersions = pgTable(
  "webapp_versions",
  {
    ...snapshotColumns(),
    added: integer().notNull().default(0),
    modified: integer().notNull().default(0),
    removed: integer().notNull().default(0),
  },
  (table) => [index("webapp_versions_by_webapp").on(table.webappId, table.createdAt)],
);

/** Each save replaces the row's manifest, and its `createdAt`. */
export const webappDrafts = pgTable(
  "webapp_drafts",
  { ...snapshotColumns(), revision: integer().notNull() },
  (table) => [index("webapp_drafts_by_webapp").on(table.webappId)],
);

/** Any number of webapps may ask for a name, so that nobody can block it. Only one can have proved it. */
export const webappDomains = pgTable(
  "webapp_domains",
  { id: id(), webappId: webappReference(), hostname: text().notNull(), verifiedAt: instant(), createdAt: createdAt() },
  (table) => [
    unique("webapp_domains_unique").on(table.webappId, table.hostname),
    uniqueIndex("webapp_domains_verified").on(table.hostname).where(sql`${table.verifiedAt} is not null`),
  ],
);

export const webappFavorites = pgTable(
  "webapp_favorites",
  { webappId: webappReference(), userId: userReference().notNull() },
  (table) => [primaryKey({ columns: [table.webappId, table.userId] })],
);

/** One row for each field that the gate has refused, so the schema bounds a webapp's rows. */
export const refusedRequests = pgTable(
  "refused_requests",
  {
    webappId: webappReference(),
    field: text().notNull(),
    scopes: text().array().$type<Scope[]>().notNull(),
    operationName: text(),
    lastAt: createdAt(),
  },
  (table) => [primaryKey({ columns: [table.webappId, table.field] })],
);

/** A row is written before its object and deleted after it. Only a "stored" one can be served. */
export const blobs = pgTable(
  "blobs",
  {
    workspaceId: workspaceReference(),
    sha256: text().notNull(),
    size: bigint({ mode: "number" }).notNull(),
    state: text().$type<"writing" | "stored" | "deleting">().notNull().default("stored"),
    /** Null while a manifest is known to name it: see contents/cleanup.ts. */
    idleSince: instant().defaultNow(),
    createdAt: createdAt(),
  },
  (table) => [
    primaryKey({ columns: [table.workspaceId, table.sha256] }),
    index("blobs_idle").on(table.idleSince).where(sql`${table.idleSince} is not null`),
  ],
);

/** When a workspace last dropped a manifest. Triggers write it, since most rows go by a cascade. */
export const blobReleases = pgTable("blob_releases", {
  workspaceId: workspaceReference().primaryKey(),
  releasedAt: createdAt(),
});

/** How far the cleanup has read the manifests that a workspace had when the scan started. */
export const blobScans = pgTable("blob_scans", {
  id: id(),
  workspaceId: workspaceReference().unique("blob_scans_workspace_unique"),
  shards: text().array().notNull(),
  shardsRead: integer().notNull().default(0),
  startedAt: createdAt(),
});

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
    webappId: webappReference(),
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
export type WebappDraft = typeof webappDrafts.$inferSelect;
export type WebappDomain = typeof webappDomains.$inferSelect;
export type SupersetInstance = typeof supersetInstances.$inferSelect;
