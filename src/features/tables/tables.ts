import { bigint, index, integer, json, pgTable, primaryKey, text, unique, uuid } from "drizzle-orm/pg-core";
import type { Declaration } from "../../contracts/tables/declaration.ts";
import { createdAt, id } from "../../core/tables.ts";
import { webapps } from "../webapps/tables.ts";
import { workspaceReference } from "../workspaces/tables.ts";

// What Veranda knows about declared tables. Their rows are in each workspace's own schema: see names.ts.

/** A workspace has one from its first table on. A trigger drops the schema with it. */
export const dataSchemas = pgTable("data_schemas", {
  workspaceId: workspaceReference().primaryKey(),
  /** New with every change of a declaration or a grant. */
  revision: uuid().notNull(),
});

export const dataTables = pgTable(
  "data_tables",
  {
    id: id(),
    workspaceId: workspaceReference(),
    name: text().notNull(),
    /** Not jsonb, which would lose the order of the fields. */
    declaration: json().$type<Declaration>().notNull(),
    rowCount: integer().notNull().default(0),
    /** The last serial key that was handed out. */
    lastKey: bigint({ mode: "number" }).notNull().default(0),
    /** When it was last searched for files that no row holds. */
    filesCheckedAt: createdAt(),
    createdAt: createdAt(),
    updatedAt: createdAt(),
  },
  (table) => [unique("data_tables_name_unique").on(table.workspaceId, table.name)],
);

const tableReference = () =>
  uuid()
    .notNull()
    .references(() => dataTables.id, { onDelete: "cascade" });

export const tableGrants = pgTable(
  "data_table_grants",
  {
    tableId: tableReference(),
    webappId: uuid()
      .notNull()
      .references(() => webapps.id, { onDelete: "cascade" }),
  },
  (table) => [
    primaryKey({ columns: [table.tableId, table.webappId] }),
    index("data_table_grants_by_webapp").on(table.webappId),
  ],
);

/** The last number of a sequence field. Unlike a Postgres sequence, it rolls back, and so leaves no gaps. */
export const sequenceCounters = pgTable(
  "data_sequences",
  {
    tableId: tableReference(),
    field: text().notNull(),
    /** The format with its year and month filled in, such as PO/2026/{number}. */
    series: text().notNull(),
    last: bigint({ mode: "number" }).notNull(),
  },
  (table) => [primaryKey({ columns: [table.tableId, table.field, table.series] })],
);

/** Writes that came with an idempotency key. */
export const keyedWrites = pgTable(
  "data_keyed_writes",
  {
    workspaceId: workspaceReference(),
    userId: uuid().notNull(),
    key: text().notNull(),
    /** A hash of what was asked. */
    fingerprint: text().notNull(),
    rowIds: text().array().notNull(),
    createdAt: createdAt(),
  },
  (table) => [
    primaryKey({ name: "data_keyed_writes_key", columns: [table.workspaceId, table.userId, table.key] }),
    index("data_keyed_writes_by_time").on(table.createdAt),
  ],
);

/** What a file field holds the id of. */
export const attachments = pgTable(
  "data_attachments",
  {
    id: id(),
    workspaceId: workspaceReference(),
    /** No foreign key, so that the row outlives its table until its bytes are cleared. */
    tableId: uuid().notNull(),
    storageKey: text().notNull(),
    name: text().notNull(),
    size: bigint({ mode: "number" }).notNull(),
    contentType: text().notNull(),
    /** Only they may put it in a row, and only within a day. */
    userId: uuid().notNull(),
    createdAt: createdAt(),
  },
  (table) => [index("data_attachments_by_table").on(table.workspaceId, table.tableId)],
);
