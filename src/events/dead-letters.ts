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

/** An event has one dead letter, however many copies of its message fail. */
export async function bury(services: Services, message: Message, reason: string, eventId?: number): Promise<void> {
  await services.db
    .insert(deadLetters)
    .values({ eventId, reason, body: asJson(message.body), attempts: message.attempts })
    .onConflictDoNothing();
  log("error", "A message became a dead letter", { requestId: services.requestId, eventId, reason });
}
