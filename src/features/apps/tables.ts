import { sql } from "drizzle-orm";
import { boolean, index, integer, jsonb, pgTable, text, unique, uuid } from "drizzle-orm/pg-core";
import { DEPLOYMENT_STATES } from "../../contracts/agent.ts";
import type { AppManifest } from "../../contracts/app-manifest.ts";
import type { Permission } from "../../contracts/app-permissions.ts";
import { createdAt, id, instant } from "../../core/tables.ts";
import { nodeReference } from "../nodes/tables.ts";

/** One that the present manifest would refuse is set aside: it counts as unset, and a rollback brings it back. */
export type StoredSetting = ({ value: unknown } | { jwe: string }) & { key: string; isSetAside?: boolean };

/** An order to a node to take the app's containers away. It stands until the node reports `id` as stopped. */
export interface Removal {
  id: string;
  nodeId: string;
  deleteVolumes: boolean;
}

/** A manifest that asks for more than the installed one. With `deploymentId`, it describes that running deployment. */
export interface PendingUpdate {
  id: string;
  manifest: AppManifest;
  deploymentId?: string | undefined;
}

/** A row is never deleted, and every change to it or to its deployments raises `revision`: see store.ts. */
export const apps = pgTable("apps", {
  id: id(),
  name: text().notNull().unique("apps_name_unique"),
  manifest: jsonb().$type<AppManifest>().notNull(),
  state: text({ enum: ["REGISTERED", "INSTALLED", "UNINSTALLED"] }).notNull(),
  settings: jsonb().$type<StoredSetting[]>().notNull(),
  /** What admins have granted. The app holds those of them that its manifest asks for: see access/permissions.ts. */
  granted: jsonb().$type<Permission[]>().notNull().default([]),
  pendingUpdate: jsonb().$type<PendingUpdate>(),
  /** The newest deployment. */
  currentId: uuid(),
  /** The last before it that ran well, since the app was installed. */
  previousId: uuid(),
  /** Where its volumes are, also after an uninstall that kept them. */
  volumesNodeId: nodeReference(),
  removals: jsonb().$type<Removal[]>().notNull(),
  revision: integer().notNull(),
  installedAt: instant(),
  createdAt: createdAt(),
});

export const appDeployments = pgTable(
  "app_deployments",
  {
    id: id(),
    appId: uuid()
      .notNull()
      .references(() => apps.id),
    number: integer().notNull(),
    reason: text({ enum: ["install", "update", "redeploy", "rollback", "move"] }).notNull(),
    manifest: jsonb().$type<AppManifest>().notNull(),
    stage: text(),
    digest: text(),
    /** Set once. An app that moves gets a new deployment. */
    nodeId: nodeReference(),
    state: text({ enum: DEPLOYMENT_STATES }).notNull(),
    /** Outlasts the state, which becomes "stopped" when the app is uninstalled. */
    hasFailed: boolean().notNull(),
    /** The agent's word on the state. */
    message: text(),
    /** The scheduler's: what the deployment waits for, or why it stays on a node that takes no work. */
    notice: text(),
    restarts: integer().notNull(),
    /** The run of the agent's program that counted `restarts`. */
    reporter: text(),
    createdAt: createdAt(),
    /** When it was first healthy. */
    startedAt: instant(),
  },
  (table) => [
    unique("app_deployments_number_unique").on(table.appId, table.number),
    index("app_deployments_unstopped").on(table.nodeId).where(sql`state <> 'stopped'`),
  ],
);

/** The last output that an agent reported. It is kept apart, so that lists of deployments do not read it. */
export const appDeploymentLogs = pgTable("app_deployment_logs", {
  id: uuid()
    .primaryKey()
    .references(() => appDeployments.id, { onDelete: "cascade" }),
  text: text().notNull(),
});

export type App = typeof apps.$inferSelect;
export type AppDeployment = typeof appDeployments.$inferSelect;
