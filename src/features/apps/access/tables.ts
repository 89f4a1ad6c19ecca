import { index, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { workspaceReference } from "../../workspaces/tables.ts";

/** What an admin has opened to a workspace: `app:NAME` to its members, `hook:NAME` or `activity:NAME` to its webapps. */
export const workspaceGrants = pgTable(
  "workspace_grants",
  { object: text().notNull(), workspaceId: workspaceReference() },
  (table) => [
    primaryKey({ columns: [table.object, table.workspaceId] }),
    index("workspace_grants_by_workspace").on(table.workspaceId),
  ],
);
