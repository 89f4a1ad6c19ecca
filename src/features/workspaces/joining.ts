import { and, eq, gt, notExists, type SQL, sql } from "drizzle-orm";
import { accessTo, requireSession } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { commit, refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { InvitationOffer, RegisterInput } from "../../core/resolver-types.generated.ts";
import { cleanName } from "../../core/text.ts";
import { sha256 } from "../../core/tokens.ts";
import { hashNewPassword } from "../identity/passwords.ts";
import { newSession } from "../identity/sessions.ts";
import { users } from "../identity/tables.ts";
import { displayName, loadUser } from "../identity/users.ts";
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

/** Uses the link up. The lock lets only one of two simultaneous answers find it open. */
function answer(ctx: Context, { id, tokenHash }: Invitation, status: Invitation["status"]): [Statement, Statement] {
  return [
    refuseIf(ctx, notExists(ctx.db.select().from(invitations).where(isOpen(tokenHash)).for("update")), deadLink()),
    ctx.db.update(invitations).set({ status, updatedAt: sql`now()` }).where(eq(invitations.id, id)),
  ];
}

function addMember({ db }: Context, { workspaceId, role }: Invitation, userId: string): Statement {
  return db.insert(memberships).values({ workspaceId, userId, role }).onConflictDoNothing();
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
  await commit(
    ctx,
    [
      ...answer(ctx, invitation, "ACCEPTED"),
      ctx.db.insert(users).values(user),
      addMember(ctx, invitation, user.id),
      ...session.statements,
    ],
    {
      users_email_unique: new Refusal(
        "EMAIL_TAKEN",
        `${user.email} has an account. Sign in, then accept the invitation.`,
      ),
    },
  );
  session.sendCookie();
}

export async function acceptInvitation(ctx: Context, token: string): Promise<Workspace> {
  const { userId } = requireSession(ctx);
  const [invitation, user] = await Promise.all([requireOpen(ctx, token), loadUser(ctx, userId)]);
  if (user.email !== invitation.email) {
    const message = `This invitation is for ${invitation.email}, and you are signed in as ${user.email}. Sign out first.`;
    throw new Refusal("EMAIL_MISMATCH", message);
  }
  await commit(ctx, [...answer(ctx, invitation, "ACCEPTED"), addMember(ctx, invitation, userId)]);
  const workspace = await loadWorkspace(ctx, invitation.workspaceId);
  const { id, slug } = workspace;
  if (!accessTo(ctx, id)) setReach(ctx, id, { id, slug, role: invitation.role });
  return workspace;
}

export async function declineInvitation(ctx: Context, token: string): Promise<void> {
  await commit(ctx, answer(ctx, await requireOpen(ctx, token), "DECLINED"));
}
