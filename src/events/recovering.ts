import { and, desc, eq, isNull } from "drizzle-orm";
import type { Services } from "../core/services.ts";
import { enqueue } from "./announcing.ts";
import { events } from "./tables.ts";

/** Few, since in an outage every failed change does this. The sweep takes any others. */
const LATEST = 20;

/** For a change that may have committed though its answer was lost. Its work would otherwise wait for the sweep. */
export async function enqueueLatest(services: Services, streamId: string): Promise<void> {
  const unhandled = await services.db
    .select({ id: events.id })
    .from(events)
    .where(and(eq(events.streamId, streamId), isNull(events.handledAt)))
    .orderBy(desc(events.id))
    .limit(LATEST);
  await enqueue(services, unhandled);
}
