import { and, eq, inArray, notExists, notInArray, type SQL, sql } from "drizzle-orm";
import { requireInstallationAdmin, requireSession } from "../../../core/access.ts";
import type { Role } from "../../../core/caller.ts";
import type { Context } from "../../../core/context.ts";
import { refuseIf, type Statement } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import { differing } from "../../../events/drafts.ts";
import { commitWithEvents } from "../../../events/outbox.ts";
import { INSTALLATION } from "../../../events/types.ts";
import { reachableWorkspaces } from "../../workspaces/reach.ts";
import { invitations, memberships, workspaces, workspaceTokens } from "../../workspaces/tables.ts";
import { resetLinks, type User, users } from "../tables.ts";
import { findUser, isActive, lockUser } from "../users.ts";

export function activeAdmins({ db }: Context, which?: SQL) {
  return db
    .select()
    .from(users)
    .where(and(eq(users.isAdmin, true), isActive, which));
}

export function lockAdmins({ db }: Context): Statement {
  return db.execute(sql`select pg_advisory_xact_lock(hashtext('installation admins'))`);
}

/** Reads the caller's rights afresh, under the lock of every change to who has them. */
export function holdAdminRights(ctx: Context): Statement[] {
  const dismissed = new Refusal("PERMISSION_DENIED", "You stopped being an installation admin a moment ago.");
  const caller = activeAdmins(ctx, eq(users.id, requireSession(ctx).userId));
  return [lockAdmins(ctx), refuseIf(ctx, notExists(caller), dismissed)];
}

/** An invitation or token that is being made is then either seen by this change, or refused by `holdRole`. */
export function holdWorkspaces({ db }: Context): Statement {
  return db.select({ id: workspaces.id }).from(workspaces).orderBy(workspaces.id).for("share");
}

export function keepOneAdmin(ctx: Context): Statement {
  const last = new Refusal("LAST_ADMIN", "The installation keeps at least one admin. Make another user one first.");
  return refuseIf(ctx, notExists(activeAdmins(ctx)), last);
}

export async function requireAccount(ctx: Context, userId: string): Promise<User> {
  const user = await findUser(ctx, userId);
  if (!user) throw new Refusal("NOT_FOUND", "There is no such user. Take an id from `users`.");
  return user;
}

/** A former admin must not come back through a link, or keep a token, that only those rights let them make. */
function dropLeftovers({ db }: Context, userId: string): Statement[] {
  const asMember = (...roles: Role[]) =>
    db
      .select({ id: memberships.workspaceId })
      .from(memberships)
      .where(and(eq(memberships.userId, userId), inArray(memberships.role, roles)));
  const open = and(eq(invitations.invitedById, userId), eq(invitations.status, "PENDING"));
  const unearned = notInArray(workspaceTokens.workspaceId, asMember("VIEWER", "EDITOR", "ADMIN"));
  return [
    db.delete(invitations).where(and(open, notInArray(invitations.workspaceId, asMember("ADMIN")))),
    db.delete(workspaceTokens).where(and(eq(workspaceTokens.userId, userId), unearned)),
    db.delete(resetLinks).where(eq(resetLinks.createdById, userId)),
  ];
}

/** Keeps the rest of a request in step when its caller has stepped down. */
async function followOwnChange(ctx: Context, userId: string): Promise<void> {
  const caller = requireSession(ctx);
  if (caller.userId !== userId) return;
  caller.isInstallationAdmin = false;
  caller.workspaces = [];
  const [own] = await ctx.db
    .select({ workspaces: reachableWorkspaces() })
    .from(users)
    // Without a join, Drizzle leaves the tables' names out of the subquery.
    .leftJoin(memberships, sql`false`)
    .where(eq(users.id, userId));
  caller.workspaces = own?.workspaces ?? [];
}

export async function setInstallationAdmin(ctx: Context, userId: string, isAdmin: boolean): Promise<void> {
  requireInstallationAdmin(ctx, "grants or withdraws these rights");
  const { db } = ctx;
  const user = await requireAccount(ctx, userId);
  const isThis = eq(users.id, user.id);
  // A former admin may have sockets in the hub of any workspace.
  const workspaceIds = isAdmin ? [] : sql`(select coalesce(jsonb_agg(${workspaces.id}), '[]') from ${workspaces})`;

  await commitWithEvents(ctx, INSTALLATION, {
    checks: [...holdAdminRights(ctx), ...(isAdmin ? [] : [holdWorkspaces(ctx)]), lockUser(ctx, user.id)],
    events: [
      {
        type: "USER_UPDATED",
        data: { userId: user.id, email: user.email, isInstallationAdmin: isAdmin, workspaceIds },
        changedFields: differing(isThis, { isInstallationAdmin: [users.isAdmin, isAdmin] }),
      },
    ],
    writes: [
      db.update(users).set({ isAdmin }).where(isThis),
      keepOneAdmin(ctx),
      ...(isAdmin ? [] : dropLeftovers(ctx, user.id)),
    ],
  });
  if (!isAdmin) await followOwnChange(ctx, user.id);
}
