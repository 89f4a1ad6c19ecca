import { and, eq, gt, notExists, type SQL, sql } from "drizzle-orm";
import { accessTo, requireSession } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { InvitationOffer, RegisterInput } from "../../core/resolver-types.generated.ts";
import { cleanName } from "../../core/text.ts";
import { sha256 } from "../../core/tokens.ts";
import type { EventDraft } from "../../events/drafts.ts";
import { findFirstAdminOffer } from "../identity/admin/first-admin.ts";
import { hashNewPassword } from "../identity/passwords.ts";
import { newSession } from "../identity/sessions.ts";
import { users } from "../identity/tables.ts";
import { displayName, loadUser } from "../identity/users.ts";
import { commitChange } from "./changes.ts";
import { type Arrival, deadInvitation, type Offer } from "./offer.ts";
import { setReach } from "./reach.ts";
import { type Invitation, invitations, memberships, type Workspace } from "./tables.ts";
import { loadWorkspace } from "./workspaces.ts";

// What the holder of an invitation link can do with it.

function isOpen(tokenHash: string): SQL | undefined {
  const { status, expiresAt } = invitations;
  return and(eq(invitations.tokenHash, tokenHash), eq(status, "PENDING"), gt(expiresAt, sql`now()`));
}

/** Under the workspace's lock, only one of two simultaneous answers finds the link open. */
function stillOpen(ctx: Context, { tokenHash }: Invitation): Statement {
  return refuseIf(ctx, notExists(ctx.db.select().from(invitations).where(isOpen(tokenHash))), deadInvitation());
}

function answer({ db }: Context, { id }: Invitation, status: Invitation["status"]): Statement {
  return db.update(invitations).set({ status, updatedAt: sql`now()` }).where(eq(invitations.id, id));
}

async function join(ctx: Context, invitation: Invitation, userId: string, arrival?: Arrival) {
  const { workspaceId, email, role } = invitation;
  const isMember = and(eq(memberships.workspaceId, workspaceId), eq(memberships.userId, userId));
  const added: EventDraft = {
    type: "MEMBER_ADDED",
    data: { userId, email, role },
    when: notExists(ctx.db.select().from(memberships).where(isMember)),
  };
  await commitChange(
    { ...ctx, actor: { userId } },
    {
      workspaceId,
      checks: [stillOpen(ctx, invitation)],
      events: [added, ...(arrival?.events ?? [])],
      writes: [
        answer(ctx, invitation, "ACCEPTED"),
        ...(arrival?.writes ?? []),
        ctx.db.insert(memberships).values({ workspaceId, userId, role }).onConflictDoNothing(),
      ],
      conflicts: arrival?.conflicts,
    },
  );
  if (ctx.caller.userId !== userId) return undefined;
  const workspace = await loadWorkspace(ctx, workspaceId);
  if (!accessTo(ctx, workspaceId)) setReach(ctx, workspaceId, { id: workspaceId, slug: workspace.slug, role });
  return workspace;
}

async function decline(ctx: Context, invitation: Invitation): Promise<void> {
  const { workspaceId, email, role } = invitation;
  // The link is the credential here: whoever else is signed in on that browser is nothing to this workspace.
  await commitChange(
    { ...ctx, actor: {} },
    {
      workspaceId,
      checks: [stillOpen(ctx, invitation)],
      events: [{ type: "INVITATION_DECLINED", data: { email, role } }],
      writes: [answer(ctx, invitation, "DECLINED")],
    },
  );
}

async function describe(ctx: Context, { workspaceId, invitedById, role }: Invitation) {
  const [workspace, inviter] = await Promise.all([loadWorkspace(ctx, workspaceId), loadUser(ctx, invitedById)]);
  return { role, workspaceName: workspace.name, invitedByName: displayName(inviter), isFirstAdmin: false };
}

async function findOffer(ctx: Context, token: string): Promise<Offer | undefined> {
  const tokenHash = sha256(token.trim());
  const [invitation] = await ctx.db.select().from(invitations).where(isOpen(tokenHash));
  if (!invitation) return findFirstAdminOffer(ctx, tokenHash);
  return {
    email: invitation.email,
    describe: () => describe(ctx, invitation),
    accept: (userId, arrival) => join(ctx, invitation, userId, arrival),
    decline: () => decline(ctx, invitation),
  };
}

export async function requireOffer(ctx: Context, token: string): Promise<Offer> {
  const offer = await findOffer(ctx, token);
  if (!offer) throw deadInvitation();
  return offer;
}

export async function describeOffer(ctx: Context, token: string): Promise<InvitationOffer | null> {
  const offer = await findOffer(ctx, token);
  if (!offer) return null;
  const { email } = offer;
  const [terms, accounts] = await Promise.all([offer.describe(), ctx.db.$count(users, eq(users.email, email))]);
  return { ...terms, email, hasAccount: accounts > 0 };
}

export async function register(ctx: Context, input: RegisterInput): Promise<void> {
  const { email, accept } = await requireOffer(ctx, input.invitationToken);
  if (input.password1 !== input.password2) {
    throw new Refusal("PASSWORD_MISMATCH", "The two passwords differ. Type them again.");
  }
  const user = {
    id: crypto.randomUUID(),
    email,
    firstName: cleanName(input.firstName, "The first name"),
    // Some people have one name.
    lastName: input.lastName.trim() && cleanName(input.lastName, "The last name"),
    passwordHash: await hashNewPassword(ctx, input.password1),
  };
  const session = newSession(ctx, user.id);
  await accept(user.id, {
    events: [],
    writes: [ctx.db.insert(users).values(user), ...session.statements],
    conflicts: {
      users_email_unique: new Refusal("EMAIL_TAKEN", `${email} has an account. Sign in, then accept the invitation.`),
    },
  });
  await session.begin();
}

export async function acceptInvitation(ctx: Context, token: string): Promise<Workspace | null> {
  const { userId } = requireSession(ctx);
  const [offer, user] = await Promise.all([requireOffer(ctx, token), loadUser(ctx, userId)]);
  if (user.email !== offer.email) {
    const message = `This invitation is for ${offer.email}, and you are signed in as ${user.email}. Sign out first.`;
    throw new Refusal("EMAIL_MISMATCH", message);
  }
  return (await offer.accept(userId)) ?? null;
}

export async function declineInvitation(ctx: Context, token: string): Promise<void> {
  await (await requireOffer(ctx, token)).decline();
}
