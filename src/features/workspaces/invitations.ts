import { and, desc, eq, ne, sql } from "drizzle-orm";
import * as v from "valibot";
import { LIFETIMES } from "../../contracts/limits.ts";
import { requireRole, requireRow, requireUserId, requireWorkspace } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import type { InviteWorkspaceMemberInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import { newSecret } from "../../core/tokens.ts";
import { users } from "../identity/tables.ts";
import { canonicalEmail } from "../identity/users.ts";
import { commitChange } from "./changes.ts";
import { holdRole } from "./reach.ts";
import { type Invitation, invitations, memberships } from "./tables.ts";

const Email = v.pipe(v.string(), v.maxLength(254), v.rfcEmail());

/**
 * Even someone who has an account joins only through the link. An account's address was never proved, so adding
 * it by address would hand the workspace to whoever registered that address first.
 */
export async function invite(
  ctx: Context,
  input: InviteWorkspaceMemberInput,
): Promise<{ invitationToken: string; invitationUrl: string }> {
  const workspace = requireWorkspace(ctx, input.workspaceSlug, "ADMIN");
  const email = canonicalEmail(input.userEmail);
  if (!v.is(Email, email)) throw new Refusal("INVALID_EMAIL", "Give one email address, such as name@example.org.");

  const [existing] = await ctx.db
    .select({ workspaceMembership: memberships })
    .from(memberships)
    .innerJoin(users, eq(users.id, memberships.userId))
    .where(and(eq(memberships.workspaceId, workspace.id), eq(users.email, email)));
  if (existing) {
    throw new Refusal("ALREADY_EXISTS", `${email} is a member already. Change their role instead.`, {
      fields: existing,
    });
  }

  const { secret, hash } = newSecret();
  const offer = {
    role: input.role,
    tokenHash: hash,
    invitedById: requireUserId(ctx),
    updatedAt: sql`now()`,
    expiresAt: sql`now() + make_interval(secs => ${LIFETIMES.invitation})`,
  };
  const save = ctx.db
    .insert(invitations)
    .values({ workspaceId: workspace.id, email, ...offer })
    .onConflictDoUpdate({
      target: [invitations.workspaceId, invitations.email],
      targetWhere: sql`status = 'PENDING'`,
      set: offer,
    });
  await commitChange(ctx, {
    workspaceId: workspace.id,
    checks: [holdRole(ctx, workspace.id, "ADMIN")],
    events: [{ type: "INVITATION_CREATED", data: { email, role: input.role } }],
    writes: [save],
  });
  // In the fragment, the token stays out of request logs.
  return { invitationToken: secret, invitationUrl: `${ctx.config.hosts.consoleOrigin}/invitation#${secret}` };
}

export function listInvitations(
  ctx: Context,
  workspaceId: string,
  includeAccepted: boolean,
  request: PageRequest,
): Promise<Page<Invitation>> {
  requireRole(ctx, workspaceId, "ADMIN");
  return childPageOf(
    ctx,
    {
      name: `invitations:${includeAccepted}`,
      table: invitations,
      parent: "workspaceId",
      where: includeAccepted ? undefined : ne(invitations.status, "ACCEPTED"),
      orderBy: [desc(invitations.updatedAt)],
    },
    workspaceId,
    request,
  );
}

export async function withdrawInvitation(ctx: Context, id: string): Promise<void> {
  const missing = new Refusal("INVITATION_NOT_FOUND", "There is no such invitation in your workspaces.");
  const { workspaceId, email, role } = requireRow(ctx, await loadRow(ctx, invitations, id), "ADMIN", missing);
  await commitChange(ctx, {
    workspaceId,
    checks: [stillThere(ctx, invitations, id, missing)],
    events: [{ type: "INVITATION_DELETED", data: { email, role } }],
    writes: [ctx.db.delete(invitations).where(eq(invitations.id, id))],
  });
}
