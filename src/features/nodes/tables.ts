import { sql } from "drizzle-orm";
import { boolean, jsonb, pgTable, text, uniqueIndex, uuid } from "drizzle-orm/pg-core";
import type { Hello } from "../../contracts/agent.ts";
import { createdAt, id, instant } from "../../core/tables.ts";

/** Hosts that run the agent. A revoked node's row stays, for the history of what ran on it. */
export const nodes = pgTable(
  "nodes",
  {
    id: id(),
    name: text().notNull(),
    tokenHash: text().notNull(),
    /** Its mailbox decides between ONLINE and LOST. */
    status: text({ enum: ["NEW", "ONLINE", "LOST", "REVOKED"] })
      .notNull()
      .default("NEW"),
    isDraining: boolean().notNull().default(false),
    /** Only the local stack sets this, and only such a node may run pipelines as processes. */
    isLocal: boolean().notNull().default(false),
    /** What its agent last said of itself. */
    agent: jsonb().$type<Hello>(),
    /** The origin of its ingress. Only an admin sets it, so that no agent can aim the platform at a host. */
    ingressUrl: text(),
    createdAt: createdAt(),
    statusChangedAt: instant(),
  },
  (table) => [uniqueIndex("nodes_name_unique").on(sql`lower(${table.name})`).where(sql`status <> 'REVOKED'`)],
);

export type Node = typeof nodes.$inferSelect;

export const nodeReference = () => uuid().references(() => nodes.id);
