import * as v from "valibot";
import { REQUEST_ID } from "../contracts/request-id.ts";
import { log } from "../core/log.ts";
import type { Services } from "../core/services.ts";
import { deadLetters } from "./tables.ts";

/** A queue carries whatever structured cloning can, which is more than JSON can spell. */
function asJson(body: unknown): string {
  try {
    return JSON.stringify(body) ?? "null";
  } catch {
    return JSON.stringify(String(body));
  }
}

const Traced = v.object({ requestId: v.pipe(v.string(), v.regex(REQUEST_ID)) });

/** The id of the request that a message goes back to, if it names one. */
export const originOf = ({ body }: Message): string | undefined => (v.is(Traced, body) ? body.requestId : undefined);

/** An event has one dead letter, however many copies of its message fail. */
export async function bury(services: Services, message: Message, reason: string, eventId?: number): Promise<void> {
  await services.db
    .insert(deadLetters)
    .values({ eventId, reason, body: asJson(message.body), attempts: message.attempts })
    .onConflictDoNothing();
  log("error", "A message became a dead letter", {
    requestId: originOf(message) ?? services.requestId,
    eventId,
    reason,
  });
}
