import * as v from "valibot";
import { mapInParallel } from "../core/parallel.ts";
import type { Services } from "../core/services.ts";
import type { EventRow } from "./tables.ts";
import { HOOK_STREAM, INSTALLATION } from "./types.ts";

export type Committed = Pick<EventRow, "id" | "streamId" | "sequence" | "type" | "data" | "requestId">;

/** A queue message only points at its event, so one that is late, repeated or out of order does no harm. */
export const EventMessage = v.object({ eventId: v.pipe(v.number(), v.safeInteger(), v.minValue(1)) });

/** The most that Queues takes in one call. */
const MESSAGES_PER_SEND = 100;

export async function enqueue(
  { queue }: Services,
  events: readonly { id: number; requestId?: string | null }[],
): Promise<void> {
  // The request's id is for whoever reads a dead letter. The consumer takes it from the event.
  const messages = events.map(({ id, requestId }) => ({ body: { eventId: id, ...(requestId && { requestId }) } }));
  for (let start = 0; start < events.length; start += MESSAGES_PER_SEND) {
    await queue.sendBatch(messages.slice(start, start + MESSAGES_PER_SEND));
  }
}

/** Tells each hub that these events concern to look. One that fails does not keep the others from hearing. */
export async function tellHubs(services: Services, events: readonly Committed[]): Promise<void> {
  const latest = new Map<string, number>();
  const note = (hub: string, sequence: number) => latest.set(hub, Math.max(latest.get(hub) ?? 0, sequence));
  for (const { streamId, sequence, data } of events) {
    // Where an event has no number in a hub's own order, that hub must look whatever it has seen.
    if (streamId === INSTALLATION || streamId === HOOK_STREAM) note(INSTALLATION, Number.POSITIVE_INFINITY);
    else note(streamId, sequence);
    if ("workspaceIds" in data) for (const id of data.workspaceIds) note(id, Number.POSITIVE_INFINITY);
  }
  const failures: unknown[] = [];
  await mapInParallel(latest, async ([hub, sequence]) => {
    try {
      await services.hub(hub).announce(sequence);
    } catch (error) {
      failures.push(error);
    }
  });
  if (failures.length > 0) throw failures[0];
}

/** Hands these events' messages to nodes' mailboxes, and wakes the scheduler and apps' streams if they are concerned. */
export async function setOffWork(services: Services, events: readonly Committed[]): Promise<void> {
  const deliveries = events.flatMap(({ id, requestId, data: { agents } }) =>
    (agents?.nodeIds ?? []).flatMap((nodeId) =>
      agents && nodeId
        ? [
            () =>
              services.mailbox(nodeId).deliver(`event-${id}`, { ...agents.message, requestId: requestId ?? undefined }),
          ]
        : [],
    ),
  );
  const apps = events.flatMap(({ type, data }) => (type.startsWith("APP_") && "name" in data && data.name) || []);
  const waking = events.find(({ data }) => data.schedule);
  await Promise.all([
    apps.length > 0 && services.switchboard().announce([...new Set(apps)]),
    mapInParallel(deliveries, (deliver) => deliver()),
    waking && services.scheduler().poke(waking.requestId ?? undefined),
  ]);
}
