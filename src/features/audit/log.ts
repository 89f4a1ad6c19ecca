import { and, desc, eq, inArray, lt, not, notInArray, sql } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import { requireRole } from "../../core/access.ts";
import { clearRows } from "../../core/chores.ts";
import type { Context } from "../../core/context.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import type { WorkspaceAuditLogArgs } from "../../core/resolver-types.generated.ts";
import type { Services } from "../../core/services.ts";
import { type EventRow, eventStreams, events } from "../../events/tables.ts";
import { isAccountEvent } from "../identity/admin/log.ts";
import { workspaces } from "../workspaces/tables.ts";

export type Entry = Omit<EventRow, "id" | "sequence" | "systemSequence" | "handledAt"> & { cursor?: string };

/** One run can make thousands of these, which would bury what people did. */
const CHATTER: EventRow["type"][] = ["PIPELINE_RUN_PLACED", "PIPELINE_RUN_REPORTED"];

export async function auditLog(
  ctx: Context,
  workspaceId: string,
  { types, actorId }: WorkspaceAuditLogArgs,
  request: PageRequest,
): Promise<Page<Entry>> {
  requireRole(ctx, workspaceId, "ADMIN");
  const where = and(
    types?.length ? inArray(events.type, types) : notInArray(events.type, CHATTER),
    actorId ? eq(events.userId, actorId) : undefined,
  );
  const listing = { name: `audit log ${types} ${actorId}`, table: events, where, orderBy: [desc(events.sequence)] };
  const page = await childPageOf(ctx, { ...listing, parent: "streamId" }, workspaceId, request);
  return { ...page, items: page.items.map((event) => ({ ...event, cursor: String(event.sequence) })) };
}

/** A chore: deletes the events that are in no workspace's log, once the installation's hub can no longer replay them. */
export async function clearHomelessEvents(services: Services): Promise<void> {
  const oldest = sql`(select max(system_sequence) - ${LIMITS.replayEvents} from ${events})`;
  // Through the short list of streams, since there may be millions of events.
  const homeless = sql`(select id from ${eventStreams} where not exists (select from ${workspaces} where ${workspaces.id} = ${eventStreams.id}))`;
  await clearRows(
    services,
    events,
    and(inArray(events.streamId, homeless), lt(events.systemSequence, oldest), not(isAccountEvent)),
  );
}
