import { and, lt, ne, sql } from "drizzle-orm";
import { LIFETIMES } from "../../contracts/limits.ts";
import { clearRows } from "../../core/chores.ts";
import type { Services } from "../../core/services.ts";
import { invitations } from "./tables.ts";

/** A chore. An invitation stays in its workspace's list for a while after it expires, so that an admin sees why nobody came. */
export function clearExpiredInvitations(services: Services): Promise<void> {
  const oldest = sql`now() - make_interval(secs => ${LIFETIMES.expiredInvitation})`;
  return clearRows(services, invitations, and(ne(invitations.status, "ACCEPTED"), lt(invitations.expiresAt, oldest)));
}
