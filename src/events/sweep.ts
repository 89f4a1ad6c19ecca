import { and, eq, isNull, notExists } from "drizzle-orm";
import type { Services } from "../core/services.ts";
import { enqueue } from "./announcing.ts";
import { deadLetters, events } from "./tables.ts";

const EVENTS_PER_SWEEP = 10_000;

/** A chore: sends again the events whose message was never sent, or was lost. One still on its way is sent twice. */
export async function resendUnhandledEvents(services: Services): Promise<void> {
  const { db } = services;
  const deadLetter = db.select().from(deadLetters).where(eq(deadLetters.eventId, events.id));
  const unhandled = await db
    .select({ id: events.id, requestId: events.requestId })
    .from(events)
    .where(and(isNull(events.handledAt), notExists(deadLetter)))
    .orderBy(events.id)
    .limit(EVENTS_PER_SWEEP);
  await enqueue(services, unhandled);
}
