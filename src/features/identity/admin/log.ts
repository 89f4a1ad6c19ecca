import { and, desc, eq, inArray } from "drizzle-orm";
import { requireInstallationAdmin } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { type PageRequest, pageOf } from "../../../core/paging.ts";
import { events } from "../../../events/tables.ts";
import { INSTALLATION } from "../../../events/types.ts";

/** Who was let in, or shut out. These are few, and are kept for good. */
export const isAccountEvent = inArray(events.type, [
  "IDENTITY_LINKED",
  "IDENTITY_UNLINKED",
  "RESET_LINK_CREATED",
  "RESET_LINK_USED",
  "USER_CREATED",
  "USER_DEACTIVATED",
  "USER_REACTIVATED",
  "USER_UPDATED",
]);

export async function accountLog(ctx: Context, request: PageRequest) {
  requireInstallationAdmin(ctx, "reads the log of accounts");
  const where = and(eq(events.streamId, INSTALLATION), isAccountEvent);
  const page = await pageOf(ctx, { table: events, where, orderBy: [desc(events.sequence)] }, request);
  return { ...page, items: page.items.map((event) => ({ ...event, cursor: String(event.sequence) })) };
}
