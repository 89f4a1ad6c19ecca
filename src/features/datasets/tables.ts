import { bigint, boolean, index, pgTable, text, unique, uuid } from "drizzle-orm/pg-core";
import { createdAt, id } from "../../core/tables.ts";
import { userReference } from "../identity/tables.ts";
import { workspaceReference } from "../workspaces/tables.ts";

export const datasets = pgTable(
  "datasets",
  {
    id: id(),
    /** The owner, and the only workspace from which it can be changed. */
    workspaceId: workspaceReference(),
    slug: text().notNull(),
    name: text().notNull(),
    description: text(),
    createdById: userReference().notNull(),
    createdAt: createdAt(),
    updatedAt: createdAt(),
  },
  (table) => [unique("datasets_slug_unique").on(table.workspaceId, table.slug)],
);

const datasetReference = () =>
  uuid()
    .notNull()
    .references(() => datasets.id, { onDelete: "cascade" });

/** The workspaces that can read a dataset. Its owner is always among them. */
export const datasetLinks = pgTable(
  "dataset_links",
  {
    id: id(),
    datasetId: datasetReference(),
    workspaceId: workspaceReference(),
    createdById: userReference().notNull(),
    createdAt: createdAt(),
  },
  (table) => [
    unique("dataset_links_unique").on(table.datasetId, table.workspaceId),
    index("dataset_links_by_workspace").on(table.workspaceId),
  ],
);

export const datasetVersions = pgTable(
  "dataset_versions",
  {
    id: id(),
    datasetId: datasetReference(),
    /** Drawn under the workspace's lock, so a dataset's highest is its latest version, whatever the clocks say. */
    position: bigint({ mode: "number" }).generatedAlwaysAsIdentity(),
    name: text().notNull(),
    changelog: text(),
    createdById: userReference().notNull(),
    createdAt: createdAt(),
  },
  (table) => [
    unique("dataset_versions_name_unique").on(table.datasetId, table.name),
    index("dataset_versions_by_dataset").on(table.datasetId, table.position),
  ],
);

/** A file is listed and uploaded in two steps, in either order. After both, its row never changes. */
export const datasetFiles = pgTable(
  "dataset_files",
  {
    id: id(),
    versionId: uuid()
      .notNull()
      .references(() => datasetVersions.id, { onDelete: "cascade" }),
    uri: text().notNull(),
    contentType: text().notNull(),
    /** It came as text in a mutation. Kept apart, so that `contentType` reads back as it was given. */
    isUtf8: boolean().notNull().default(false),
    isListed: boolean().notNull(),
    /** Null until it is uploaded. */
    storageKey: text(),
    size: bigint({ mode: "number" }).notNull().default(0),
    createdById: userReference().notNull(),
    createdAt: createdAt(),
  },
  (table) => [unique("dataset_files_uri_unique").on(table.versionId, table.uri)],
);

export type Dataset = typeof datasets.$inferSelect;
export type DatasetLink = typeof datasetLinks.$inferSelect;
export type DatasetVersion = typeof datasetVersions.$inferSelect;
export type DatasetFile = typeof datasetFiles.$inferSelect;
