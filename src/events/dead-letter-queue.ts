import { and, inArray, isNull } from "drizzle-orm";
import * as v from "valibot";
import { describeError, log } from "../core/log.ts";
import type { Services } from "../core/services.ts";
import { EventMessage } from "./announcing.ts";
import { bury } from "./dead-letters.ts";
import { events } from "./tables.ts";

const REASON = "The queue gave up: its consumer crashed each time, or the database was down.";
const RETRY_SECONDS = 900;

/** Each installation's queues begin with its own prefix. */
export const isDeadLetterQueue = ({ queue }: MessageBatch): boolean => queue.endsWith("-events-dead");

const eventIdOf = ({ body }: Message) => (v.is(EventMessage, body) ? body.eventId : undefined);

/**
 * Stores what the events queue could not deliver, except events that the sweep has got through meanwhile. It does
 * not try to handle a message, which may be what crashed the other consumer.
 */
export async function consumeDeadLetters(services: Services, batch: MessageBatch): Promise<void> {
  try {
    const ids = batch.messages.flatMap((message) => eventIdOf(message) ?? []);
    const unhandled = await services.db
      .select({ id: events.id })
      .from(events)
      .where(and(inArray(events.id, ids), isNull(events.handledAt)));
    for (const message of batch.messages) {
      const eventId = eventIdOf(message);
      const isWanted = eventId === undefined || unhandled.some(({ id }) => id === eventId);
      if (isWanted) await bury(services, message, REASON, eventId);
      message.ack();
    }
  } catch (error) {
    log("error", "Storing a dead letter failed", { requestId: services.requestId, ...describeError(error) });
    // This leaves alone those that were acknowledged.
    batch.retryAll({ delaySeconds: RETRY_SECONDS });
  }
}
