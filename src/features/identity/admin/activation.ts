import { and, eq, not, or, sql } from "drizzle-orm";
import { requireInstallationAdmin } from "../../../core/access.ts";
import { ANONYMOUS } from "../../../core/caller.ts";
import type { Context } from "../../../core/context.ts";
import { commitWithEvents } from "../../../events/outbox.ts";
import { INSTALLATION } from "../../../events/types.ts";
import { invitations, workspaceTokens } from "../../workspaces/tables.ts";
import { hubsOf } from "../sessions.ts";
import { resetLinks, sessions, users } from "../tables.ts";
import { isActive, isDeactivated, lockUser } from "../users.ts";
import { holdAdminRights, holdWorkspaces, keepOneAdmin, requireAccount } from "./rights.ts";

/** Credentials are deleted, not suspended: one that leaked must not come back with its owner. */
export async function deactivateUser(ctx: Context, id: string): Promise<void> {
  requireInstallationAdmin(ctx, "deactivates a user");
  const { db } = ctx;
  const { id: userId, email } = await requireAccount(ctx, id);
  const data = { userId, email, workspaceIds: hubsOf(userId) };
  await commitWithEvents(ctx, INSTALLATION, {
    // A sign-in takes the user's lock too, so its session is either deleted here or refused there.
    checks: [...holdAdminRights(ctx), holdWorkspaces(ctx), lockUser(ctx, userId)],
    events: [{ type: "USER_DEACTIVATED", data, when: not(isDeactivated(ctx, userId)) }],
    writes: [
      db
        .update(users)
        .set({ deactivatedAt: sql`now()` })
        .where(and(eq(users.id, userId), isActive)),
      keepOneAdmin(ctx),
      db.delete(sessions).where(eq(sessions.userId, userId)),
      db.delete(workspaceTokens).where(eq(workspaceTokens.userId, userId)),
      db.delete(invitations).where(and(eq(invitations.invitedById, userId), eq(invitations.status, "PENDING"))),
      db.delete(resetLinks).where(or(eq(resetLinks.userId, userId), eq(resetLinks.createdById, userId))),
    ],
  });
  if (ctx.caller.userId === userId) ctx.caller = ANONYMOUS;
}

export async function reactivateUser(ctx: Context, id: string): Promise<void> {
  requireInstallationAdmin(ctx, "reactivates a user");
  const { id: userId, email } = await requireAccount(ctx, id);
  await commitWithEvents(ctx, INSTALLATION, {
    checks: [...holdAdminRights(ctx), lockUser(ctx, userId)],
    events: [{ type: "USER_REACTIVATED", data: { userId, email }, when: isDeactivated(ctx, userId) }],
    writes: [ctx.db.update(users).set({ deactivatedAt: null }).where(eq(users.id, userId))],
  });
}
