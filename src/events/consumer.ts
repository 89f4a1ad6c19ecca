import { and, inArray, isNull, sql } from "drizzle-orm";
import * as v from "valibot";
import { LIMITS } from "../contracts/limits.ts";
import { describeError, log } from "../core/log.ts";
import type { Services } from "../core/services.ts";
import { type Committed, EventMessage, setOffWork, tellHubs } from "./announcing.ts";
import { bury, originOf } from "./dead-letters.ts";
import { numberEvents } from "./numbering.ts";
import { events } from "./tables.ts";
import { INSTALLATION } from "./types.ts";

type Delivery = { message: Message; eventId: number };

/** Those of these events that still need handling. */
async function numberAndLoad({ db }: Services, ids: number[]): Promise<Committed[]> {
  const { id, streamId, sequence, type, data, requestId } = events;
  const [, , unhandled] = await db.batch([
    ...numberEvents(db),
    db
      .select({ id, streamId, sequence, type, data, requestId })
      .from(events)
      .where(and(inArray(id, ids), isNull(events.handledAt))),
  ]);
  return unhandled;
}

/** Handles each stream apart, so that a hub in trouble holds up no other. Returns why events failed, by id. */
async function handle(services: Services, ids: number[]): Promise<Map<number, unknown>> {
  const unhandled = await numberAndLoad(services, ids);
  const failures = new Map<number, unknown>();
  if (unhandled.length === 0) return failures;
  const attempt = (concerned: Committed[], work: Promise<void>): Promise<void> =>
    work.catch((error) => {
      for (const { id } of concerned) failures.set(id, error);
    });
  await Promise.all([
    attempt(unhandled, services.hub(INSTALLATION).announce()),
    ...[...Map.groupBy(unhandled, (event) => event.streamId).values()].flatMap((own) => [
      attempt(own, tellHubs(services, own)),
      attempt(own, setOffWork(services, own)),
    ]),
  ]);
  const done = unhandled.map(({ id }) => id).filter((id) => !failures.has(id));
  if (done.length > 0) await services.db.update(events).set({ handledAt: sql`now()` }).where(inArray(events.id, done));
  return failures;
}

function retryLater(message: Message): void {
  message.retry({ delaySeconds: Math.min(2 ** (message.attempts - 1), 300) });
}

/** A message leaves the queue only once its dead letter is stored. */
async function giveUp(services: Services, message: Message, reason: string, eventId?: number): Promise<void> {
  try {
    await bury(services, message, reason, eventId);
    message.ack();
  } catch (error) {
    log("error", "Storing a dead letter failed", { requestId: services.requestId, ...describeError(error) });
    retryLater(message);
  }
}

async function settle(services: Services, deliveries: Delivery[]): Promise<void> {
  const ids = deliveries.map(({ eventId }) => eventId);
  const failures = await handle(services, ids).catch((error) => new Map(ids.map((id) => [id, error])));
  for (const error of new Set(failures.values())) {
    const failed = deliveries.filter(({ eventId }) => failures.get(eventId) === error);
    const requestIds = [...new Set(failed.flatMap(({ message }) => originOf(message) ?? []))];
    log("warn", "Handling events failed", { requestId: services.requestId, requestIds, ...describeError(error) });
  }
  for (const { message, eventId } of deliveries) {
    if (!failures.has(eventId)) message.ack();
    else if (message.attempts < LIMITS.eventAttempts) retryLater(message);
    else await giveUp(services, message, String(describeError(failures.get(eventId)).error), eventId);
  }
}

/** The queue's consumer. Messages come at least once and in any order. */
export async function consumeEvents(services: Services, { messages }: MessageBatch): Promise<void> {
  const deliveries: Delivery[] = [];
  const malformed: Message[] = [];
  for (const message of messages) {
    if (v.is(EventMessage, message.body)) deliveries.push({ message, eventId: message.body.eventId });
    else malformed.push(message);
  }
  if (deliveries.length > 0) await settle(services, deliveries);
  for (const message of malformed) {
    await giveUp(services, message, 'Malformed: a message must be {"eventId": <the id of an event>}.');
  }
}
