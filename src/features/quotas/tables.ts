import { bigint, index, pgTable, text, uuid } from "drizzle-orm/pg-core";
import { id } from "../../core/tables.ts";
import { workspaceReference } from "../workspaces/tables.ts";

/** For the workspaces that do not go by the installation's default. */
export const storageQuotas = pgTable("storage_quotas", {
  workspaceId: workspaceReference().primaryKey(),
  bytes: bigint({ mode: "number" }).notNull(),
});

/**
 * What a workspace stores is the sum of its rows here, which triggers keep. A transaction adds to any row that is not
 * locked, or else inserts one, so counting never waits, and there are only as many rows as there were writers at once.
 * A foreign key would wait for the workspace's row, so there is none.
 */
export const storageUsage = pgTable(
  "storage_usage",
  {
    id: id(),
    workspaceId: uuid().notNull(),
    kind: text({ enum: ["files", "datasets", "webapps", "pipelines", "logs", "tables"] }).notNull(),
    bytes: bigint({ mode: "number" }).notNull(),
  },
  (table) => [index("storage_usage_by_workspace").on(table.workspaceId, table.kind)],
);
