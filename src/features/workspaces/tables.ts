import { sql } from "drizzle-orm";
import { index, pgTable, text, unique, uniqueIndex, uuid } from "drizzle-orm/pg-core";
import { ROLES } from "../../core/caller.ts";
import { createdAt, id, instant } from "../../core/tables.ts";
import { userReference } from "../identity/tables.ts";

export const workspaces = pgTable("workspaces", {
  id: id(),
  slug: text().notNull().unique("workspaces_slug_unique"),
  name: text().notNull(),
  description: text(),
  dockerImage: text(),
  createdById: userReference().notNull(),
  createdAt: createdAt(),
  updatedAt: createdAt(),
});

/** The column of every row that a workspace owns, and that goes when the workspace does. */
export const workspaceReference = () =>
  uuid()
    .notNull()
    .references(() => workspaces.id, { onDelete: "cascade" });

export const memberships = pgTable(
  "memberships",
  {
    id: id(),
    workspaceId: workspaceReference(),
    userId: userReference().notNull(),
    role: text({ enum: ROLES }).notNull(),
    createdAt: createdAt(),
    updatedAt: createdAt(),
  },
  (table) => [
    unique("memberships_unique").on(table.workspaceId, table.userId),
    index("memberships_by_user").on(table.userId),
  ],
);

export const invitations = pgTable(
  "invitations",
  {
    id: id(),
    workspaceId: workspaceReference(),
    email: text().notNull(),
    role: text({ enum: ROLES }).notNull(),
    status: text({ enum: ["PENDING", "ACCEPTED", "DECLINED"] })
      .notNull()
      .default("PENDING"),
    tokenHash: text().notNull().unique("invitations_token_unique"),
    invitedById: userReference().notNull(),
    createdAt: createdAt(),
    updatedAt: createdAt(),
    expiresAt: instant().notNull(),
  },
  (table) => [
    index("invitations_by_workspace").on(table.workspaceId),
    uniqueIndex("invitations_one_pending").on(table.workspaceId, table.email).where(sql`status = 'PENDING'`),
  ],
);

export const workspaceTokens = pgTable(
  "workspace_tokens",
  {
    id: id(),
    workspaceId: workspaceReference(),
    userId: userReference().notNull(),
    name: text(),
    tokenHash: text().notNull().unique("workspace_tokens_token_unique"),
    createdAt: createdAt(),
  },
  (table) => [index("workspace_tokens_by_member").on(table.workspaceId, table.userId)],
);

export type Workspace = typeof workspaces.$inferSelect;
export type Membership = typeof memberships.$inferSelect;
export type Invitation = typeof invitations.$inferSelect;
export type WorkspaceToken = typeof workspaceTokens.$inferSelect;
