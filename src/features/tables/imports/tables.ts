import { index, integer, jsonb, pgTable, primaryKey, text, uuid } from "drizzle-orm/pg-core";
import { createdAt } from "../../../core/tables.ts";
import { dataTables } from "../tables.ts";

export const imports = pgTable(
  "data_imports",
  {
    /** Made by the importer, so that the first chunk can be sent again too. */
    id: uuid().primaryKey(),
    tableId: uuid()
      .notNull()
      .references(() => dataTables.id, { onDelete: "cascade" }),
    userId: uuid().notNull(),
    /** A hash of the fields that its rows were checked against. */
    fingerprint: text().notNull(),
    /** Set by the commit. The row stays for a while, to answer a second one. */
    importedRows: integer(),
    updatedAt: createdAt(),
  },
  (table) => [index("data_imports_by_table").on(table.tableId, table.userId)],
);

export const importChunks = pgTable(
  "data_import_chunks",
  {
    importId: uuid()
      .notNull()
      .references(() => imports.id, { onDelete: "cascade" }),
    place: integer().notNull(),
    /** Each is a list: its number in the file, its entry, its id, and the values of `stagedFields` as text. */
    rows: jsonb().notNull(),
    rowCount: integer().notNull(),
    /** A chunk that has any keeps no rows, and its import cannot be committed. */
    problemCount: integer().notNull(),
    bytes: integer().notNull(),
  },
  (table) => [primaryKey({ columns: [table.importId, table.place] })],
);
