import { sql } from "drizzle-orm";
import { bigint, index, integer, jsonb, pgTable, text, unique, uuid } from "drizzle-orm/pg-core";
import { createdAt, id, instant } from "../core/tables.ts";
import type { EventData, EventType, Routing } from "./types.ts";

const number = () => bigint({ mode: "number" });

/** The last number of each stream. A transaction holds its row until it ends, so numbers follow commit order. */
export const eventStreams = pgTable("event_streams", {
  id: uuid().primaryKey(),
  last: number().notNull(),
});

/** The outbox, the replay log and the audit log. No foreign keys: an event outlives what it speaks of. */
export const events = pgTable(
  "events",
  {
    id: number().primaryKey().generatedAlwaysAsIdentity(),
    /** A workspace's id, or INSTALLATION. */
    streamId: uuid().notNull(),
    sequence: number().notNull(),
    /** Its place among all streams' events. The consumer gives it, so that no change waits for another workspace's. */
    systemSequence: number().unique("events_system_sequence_unique"),
    type: text().$type<EventType>().notNull(),
    data: jsonb().$type<EventData[EventType] & Routing>().notNull(),
    /** For an update, the API's names of the fields that it changed. */
    changedFields: text().array(),
    userId: uuid(),
    tokenId: uuid(),
    webappId: uuid(),
    runId: uuid(),
    appName: text(),
    /** The request that made the change, or that started the work of which it is a step. */
    requestId: text(),
    createdAt: createdAt(),
    handledAt: instant(),
  },
  (table) => [
    unique("events_sequence_unique").on(table.streamId, table.sequence),
    index("events_unhandled").on(table.id).where(sql`handled_at is null`),
    index("events_by_time").on(table.createdAt),
  ],
);

/** Queue messages that were given up on, until an admin replays or deletes them. */
export const deadLetters = pgTable("dead_letters", {
  id: id(),
  /** Null for a malformed message. */
  eventId: number().unique("dead_letters_event_unique"),
  /** As JSON text. */
  body: text().notNull(),
  reason: text().notNull(),
  attempts: integer().notNull(),
  createdAt: createdAt(),
});

export type EventRow = typeof events.$inferSelect;
export type DeadLetter = typeof deadLetters.$inferSelect;
