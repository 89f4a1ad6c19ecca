import { and, eq, gt, notExists, type SQL, sql } from "drizzle-orm";
import { accessTo, requireSession } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { InvitationOffer, RegisterInput } from "../../core/resolver-types.generated.ts";
import { cleanName } from "../../core/text.ts";
import { sha256 } from "../../core/tokens.ts";
import type { EventDraft } from "../../events/drafts.ts";
import { hashNewPassword } from "../identity/passwords.ts";
import { newSession } from "../identity/sessions.ts";
import { users } from "../identity/tables.ts";
import { displayName, loadUser } from "../identity/users.ts";
import { commitChange } from "./changes.ts";
import { setReach } from "./reach.ts";
import { type Invitation, invitations, memberships, type Workspace } from "./tables.ts";
import { loadWorkspace } from "./workspaces.ts";

// What the holder of an invitation link can do with it.

const deadLink = (): Refusal =>
  new Refusal("INVALID_TOKEN", "This invitation was used, withdrawn or has expired. Ask for a new one.");

function isOpen(tokenHash: string): SQL | undefined {
  const { status, expiresAt } = invitations;
  return and(eq(invitations.tokenHash, tokenHash), eq(status, "PENDING"), gt(expiresAt, sql`now()`));
}

async function findOpen({ db }: Context, token: string): Promise<Invitation | undefined> {
  const [invitation] = await db
    .select()
    .from(invitations)
    .where(isOpen(sha256(token.trim())));
  return invitation;
}

async function requireOpen(ctx: Context, token: string): Promise<Invitation> {
  const invitation = await findOpen(ctx, token);
  if (!invitation) throw deadLink();
  return invitation;
}

/** Under the workspace's lock, only one of two simultaneous answers finds the link open. */
function stillOpen(ctx: Context, { tokenHash }: Invitation): Statement {
  return refuseIf(ctx, notExists(ctx.db.select().from(invitations).where(isOpen(tokenHash))), deadLink());
}

function answer({ db }: Context, { id }: Invitation, status: Invitation["status"]): Statement {
  return db.update(invitations).set({ status, updatedAt: sql`now()` }).where(eq(invitations.id, id));
}

/** @param newAccount What creates the user, if they have no account yet. */
async function join(ctx: Context, invitation: Invitation, userId: string, newAccount: Statement[] = []): Promise<void> {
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
      events: [added],
      writes: [
        answer(ctx, invitation, "ACCEPTED"),
        ...newAccount,
        ctx.db.insert(memberships).values({ workspaceId, userId, role }).onConflictDoNothing(),
      ],
      conflicts: {
        users_email_unique: new Refusal("EMAIL_TAKEN", `${email} has an account. Sign in, then accept the invitation.`),
      },
    },
  );
}

export async function describeOffer(ctx: Context, token: string): Promise<InvitationOffer | null> {
  const invitation = await findOpen(ctx, token);
  if (!invitation) return null;
  const { email, role } = invitation;
  const [workspace, inviter, accounts] = await Promise.all([
    loadWorkspace(ctx, invitation.workspaceId),
    loadUser(ctx, invitation.invitedById),
    ctx.db.$count(users, eq(users.email, email)),
  ]);
  return { email, role, workspaceName: workspace.name, invitedByName: displayName(inviter), hasAccount: accounts > 0 };
}

export async function register(ctx: Context, input: RegisterInput): Promise<void> {
  const invitation = await requireOpen(ctx, input.invitationToken);
  if (input.password1 !== input.password2) {
    throw new Refusal("PASSWORD_MISMATCH", "The two passwords differ. Type them again.");
  }
  const user = {
    id: crypto.randomUUID(),
    email: invitation.email,
    firstName: cleanName(input.firstName, "The first name"),
    // Some people have one name.
    lastName: input.lastName.trim() && cleanName(input.lastName, "The last name"),
    passwordHash: await hashNewPassword(input.password1),
  };
  const session = newSession(ctx, user.id);
  await join(ctx, invitation, user.id, [ctx.db.insert(users).values(user), ...session.statements]);
  await session.begin();
}

export async function acceptInvitation(ctx: Context, token: string): Promise<Workspace> {
  const { userId } = requireSession(ctx);
  const [invitation, user] = await Promise.all([requireOpen(ctx, token), loadUser(ctx, userId)]);
  if (user.email !== invitation.email) {
    const message = `This invitation is for ${invitation.email}, and you are signed in as ${user.email}. Sign out first.`;
    throw new Refusal("EMAIL_MISMATCH", message);
  }
  await join(ctx, invitation, userId);
  const workspace = await loadWorkspace(ctx, invitation.workspaceId);
  const { id, slug } = workspace;
  if (!accessTo(ctx, id)) setReach(ctx, id, { id, slug, role: invitation.role });
  return workspace;
}

export async function declineInvitation(ctx: Context, token: string): Promise<void> {
  const invitation = await requireOpen(ctx, token);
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
