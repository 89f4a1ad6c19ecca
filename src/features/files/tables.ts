import { sql } from "drizzle-orm";
import { bigint, index, pgTable, text, unique } from "drizzle-orm/pg-core";
import { createdAt, id } from "../../core/tables.ts";
import { workspaceReference } from "../workspaces/tables.ts";

/** A workspace's files and folders. Every folder above a row has a row of its own. */
export const bucketObjects = pgTable(
  "bucket_objects",
  {
    /** Kept when a file is overwritten. */
    id: id(),
    workspaceId: workspaceReference(),
    /** With no "/" at the end, so that a file and a folder cannot share a name. */
    path: text().notNull(),
    /** The path of the folder that holds it, or "" at the top. */
    folder: text().notNull(),
    name: text().notNull(),
    type: text({ enum: ["DIRECTORY", "FILE"] }).notNull(),
    /** This and the next two are null for a folder. */
    storageKey: text(),
    size: bigint({ mode: "number" }),
    contentType: text(),
    createdAt: createdAt(),
    updatedAt: createdAt(),
  },
  (table) => [
    unique("bucket_objects_path_unique").on(table.workspaceId, table.path),
    index("bucket_objects_by_folder").on(table.workspaceId, table.folder, table.type, sql`lower(${table.name})`),
  ],
);

export type BucketObject = typeof bucketObjects.$inferSelect;

/** What the API shows of one. */
export type ShownObject = Omit<BucketObject, "id" | "folder" | "storageKey" | "createdAt">;
