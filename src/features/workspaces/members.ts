import { and, eq, notExists, sql } from "drizzle-orm";
import { accessTo, requireRole, requireRow } from "../../core/access.ts";
import type { Role } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf, refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { batched, loadRow } from "../../core/loaders.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import { stillThere } from "../../core/rows.ts";
import { differing } from "../../events/drafts.ts";
import { commitChange } from "./changes.ts";
import { aboutMember } from "./events.ts";
import { holdRole, setReach } from "./reach.ts";
import { invitations, type Membership, memberships, workspaceTokens } from "./tables.ts";

const noSuchMember = (): Refusal => new Refusal("MEMBERSHIP_NOT_FOUND", "There is no such member in your workspaces.");

export function listMembers(ctx: Context, workspaceId: string, request: PageRequest): Promise<Page<Membership>> {
  return childPageOf(
    ctx,
    { name: "members", table: memberships, parent: "workspaceId", orderBy: [memberships.createdAt] },
    workspaceId,
    request,
  );
}

export async function ownMembership(ctx: Context, workspaceId: string): Promise<Membership | null> {
  const { userId } = ctx.caller;
  if (!userId) return null;
  const membership = await batched(ctx, "ownMembership", workspaceId, async (ids) => {
    const own = and(eq(memberships.userId, userId), isAnyOf(memberships.workspaceId, ids));
    return new Map((await ctx.db.select().from(memberships).where(own)).map((row) => [row.workspaceId, row]));
  });
  return membership ?? null;
}

function keepOneAdmin(ctx: Context, workspaceId: string): Statement {
  const admins = and(eq(memberships.workspaceId, workspaceId), eq(memberships.role, "ADMIN"));
  return refuseIf(
    ctx,
    notExists(ctx.db.select().from(memberships).where(admins)),
    new Refusal("LAST_ADMIN", "A workspace keeps at least one admin. Make another member an admin first."),
  );
}

/** Someone who stops being an admin must not come back through a link that they made earlier. */
function withdrawInvitationsOf({ db }: Context, { workspaceId, userId }: Membership): Statement {
  const theirs = and(eq(invitations.workspaceId, workspaceId), eq(invitations.invitedById, userId));
  return db.delete(invitations).where(and(theirs, eq(invitations.status, "PENDING")));
}

function followOwnChange(ctx: Context, { workspaceId, userId }: Membership, role: Role | undefined): void {
  const { caller } = ctx;
  if (caller.userId !== userId || (caller.kind === "session" && caller.isInstallationAdmin)) return;
  const access = accessTo(ctx, workspaceId);
  setReach(ctx, workspaceId, access && role && { ...access, role });
}

export async function changeRole(ctx: Context, membershipId: string, role: Role): Promise<Membership> {
  const member = requireRow(ctx, await loadRow(ctx, memberships, membershipId), "ADMIN", noSuchMember());
  const isThis = eq(memberships.id, member.id);
  const changedFields = differing(isThis, { role: [memberships.role, role] });
  const [[changed]] = await commitChange(ctx, {
    workspaceId: member.workspaceId,
    checks: [holdRole(ctx, member.workspaceId, "ADMIN")],
    events: [{ type: "MEMBER_UPDATED", data: aboutMember({ ...member, role }), changedFields }],
    writes: [
      ctx.db.update(memberships).set({ role, updatedAt: sql`now()` }).where(isThis).returning(),
      keepOneAdmin(ctx, member.workspaceId),
      ...(role === "ADMIN" ? [] : [withdrawInvitationsOf(ctx, member)]),
    ],
  });
  if (!changed) throw noSuchMember();
  followOwnChange(ctx, member, role);
  return changed;
}

export async function removeMember(ctx: Context, membershipId: string): Promise<void> {
  const member = requireRow(ctx, await loadRow(ctx, memberships, membershipId), "VIEWER", noSuchMember());
  const { workspaceId, userId } = member;
  const needed = userId === ctx.caller.userId ? "VIEWER" : "ADMIN";
  requireRole(ctx, workspaceId, needed);
  await commitChange(ctx, {
    workspaceId,
    checks: [holdRole(ctx, workspaceId, needed), stillThere(ctx, memberships, member.id, noSuchMember())],
    events: [{ type: "MEMBER_REMOVED", data: aboutMember(member) }],
    writes: [
      ctx.db.delete(memberships).where(eq(memberships.id, member.id)),
      keepOneAdmin(ctx, workspaceId),
      withdrawInvitationsOf(ctx, member),
      ctx.db
        .delete(workspaceTokens)
        .where(and(eq(workspaceTokens.workspaceId, workspaceId), eq(workspaceTokens.userId, userId))),
    ],
  });
  followOwnChange(ctx, member, undefined);
}
