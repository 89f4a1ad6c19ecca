import { and, eq, gt, notExists, sql } from "drizzle-orm";
import { LIFETIMES } from "../../contracts/limits.ts";
import { requireInstallationAdmin, requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { ResetLinkOffer, UseResetLinkInput } from "../../core/resolver-types.generated.ts";
import type { Services } from "../../core/services.ts";
import { newSecret, sha256 } from "../../core/tokens.ts";
import type { EventDraft } from "../../events/drafts.ts";
import { type Acting, commitWithEvents } from "../../events/outbox.ts";
import { INSTALLATION } from "../../events/types.ts";
import { holdAdminRights, requireAccount } from "./admin/rights.ts";
import { hashNewPassword } from "./passwords.ts";
import { endSessions, newSession, secondsFromNow } from "./sessions.ts";
import { unlinkedEvent } from "./sso/identities.ts";
import { identities, resetLinks, type User, users } from "./tables.ts";
import { canonicalEmail, isDeactivated, lockUser } from "./users.ts";

export interface ResetLink {
  user: User;
  tokenHash: string;
  isOperators: boolean;
}

/** A way into an account, as what one transaction records and writes. */
interface WayIn {
  events: EventDraft[];
  writes: Statement[];
  conflicts?: Record<string, Refusal>;
}

async function issue(acting: Acting, user: User, createdById: string | null, checks: Statement[] = []) {
  const { db, config } = acting;
  const { secret, hash } = newSecret();
  const link = { tokenHash: hash, createdById, expiresAt: secondsFromNow(LIFETIMES.resetLink) };
  const deactivated = new Refusal("ACCOUNT_DEACTIVATED", `${user.email} is deactivated. Reactivate them first.`);
  await commitWithEvents(acting, INSTALLATION, {
    checks: [...checks, lockUser(acting, user.id), refuseIf(acting, isDeactivated(acting, user.id), deactivated)],
    events: [{ type: "RESET_LINK_CREATED", data: { userId: user.id, email: user.email } }],
    writes: [
      db
        .insert(resetLinks)
        .values({ userId: user.id, ...link })
        .onConflictDoUpdate({ target: resetLinks.userId, set: link }),
    ],
  });
  // In the fragment, the token stays out of request logs.
  return { url: `${config.hosts.consoleOrigin}/reset#${secret}` };
}

export async function createResetLink(ctx: Context, userId: string): Promise<{ url: string }> {
  requireInstallationAdmin(ctx, "makes reset links");
  const user = await requireAccount(ctx, userId);
  // Otherwise a borrowed session could change the password without knowing it.
  if (user.id === requireUserId(ctx)) {
    throw new Refusal("PERMISSION_DENIED", "A reset link is for someone else. Ask another admin, or the operator.");
  }
  return issue(ctx, user, requireUserId(ctx), holdAdminRights(ctx));
}

export async function createOperatorResetLink(services: Services, email: string): Promise<{ url: string }> {
  const [user] = await services.db
    .select()
    .from(users)
    .where(eq(users.email, canonicalEmail(email)));
  if (!user) throw new Refusal("NOT_FOUND", "No account has that address. Check the spelling.");
  return issue({ ...services, actor: {} }, user, null);
}

const deadLink = (): Refusal =>
  new Refusal("INVALID_TOKEN", "This reset link was used, replaced or has expired. Ask for a new one.");

const isOpen = (tokenHash: string) => and(eq(resetLinks.tokenHash, tokenHash), gt(resetLinks.expiresAt, sql`now()`));

async function findOpen({ db }: Context, token: string): Promise<ResetLink | undefined> {
  const tokenHash = sha256(token.trim());
  const [link] = await db
    .select({ user: users, createdById: resetLinks.createdById })
    .from(resetLinks)
    .innerJoin(users, eq(users.id, resetLinks.userId))
    .where(isOpen(tokenHash));
  return link && { user: link.user, tokenHash, isOperators: link.createdById === null };
}

export async function requireResetLink(ctx: Context, token: string): Promise<ResetLink> {
  const link = await findOpen(ctx, token);
  if (!link) throw deadLink();
  return link;
}

export async function describeResetLink(ctx: Context, token: string): Promise<ResetLinkOffer | null> {
  const link = await findOpen(ctx, token);
  return link ? { email: link.user.email, signsInDirectly: link.isOperators } : null;
}

/**
 * Spends the link, ends every session and starts one.
 *
 * @param wayIn Replaces the password and the identities, since whoever took the account may have set any of them.
 */
export async function spendResetLink(ctx: Context, { user, tokenHash }: ResetLink, wayIn?: WayIn): Promise<void> {
  const { db } = ctx;
  const session = newSession(ctx, user.id);
  const theirs = eq(identities.userId, user.id);
  const replacing = wayIn && [
    db.delete(identities).where(theirs),
    db.update(users).set({ passwordHash: null }).where(eq(users.id, user.id)),
    ...wayIn.writes,
  ];
  await endSessions({ ...ctx, actor: { userId: user.id } }, user.id, sql`true`, {
    checks: [
      lockUser(ctx, user.id),
      refuseIf(ctx, notExists(db.select().from(resetLinks).where(isOpen(tokenHash))), deadLink()),
    ],
    events: [
      { type: "RESET_LINK_USED", data: { userId: user.id, email: user.email } },
      ...(wayIn ? [unlinkedEvent(user, theirs), ...wayIn.events] : []),
    ],
    writes: [db.delete(resetLinks).where(eq(resetLinks.userId, user.id)), ...(replacing ?? []), ...session.statements],
    conflicts: wayIn?.conflicts,
  });
  await session.begin();
}

export async function useResetLink(ctx: Context, { token, password }: UseResetLinkInput): Promise<void> {
  const link = await requireResetLink(ctx, token);
  if (password == null) {
    if (link.isOperators) return spendResetLink(ctx, link);
    throw new Refusal("INVALID_PASSWORD", "Choose a password, or use single sign-on with this link.");
  }
  const passwordHash = await hashNewPassword(ctx, password);
  const write = ctx.db.update(users).set({ passwordHash }).where(eq(users.id, link.user.id));
  await spendResetLink(ctx, link, { events: [], writes: [write] });
}
