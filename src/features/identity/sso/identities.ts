import { and, eq, exists, isNull, ne, type SQL, sql } from "drizzle-orm";
import { requireSession } from "../../../core/access.ts";
import type { Config } from "../../../core/config.ts";
import type { Context } from "../../../core/context.ts";
import { isAnyOf, refuseIf, type Statement } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import { batched } from "../../../core/loaders.ts";
import { stillThere } from "../../../core/rows.ts";
import type { EventDraft } from "../../../events/drafts.ts";
import { endSessions } from "../sessions.ts";
import { type Identity, identities, sessions, type User, users } from "../tables.ts";
import { loadUser, lockUser } from "../users.ts";
import type { Person } from "./claims.ts";

type Account = Pick<User, "id" | "email">;

/** Identities of an earlier provider stay stored, in case it comes back, and open nothing meanwhile. */
function isCurrent({ signIn: { provider } }: Config, { issuer }: Identity): boolean {
  return provider !== undefined && new URL(provider.issuer).href === new URL(issuer).href;
}

export async function identityOf(ctx: Context, userId: string): Promise<Identity | null> {
  if (!ctx.config.signIn.provider) return null;
  const identity = await batched(ctx, "identityOf", userId, async (ids) => {
    const rows = await ctx.db.select().from(identities).where(isAnyOf(identities.userId, ids));
    return new Map(rows.filter((row) => isCurrent(ctx.config, row)).map((row) => [row.userId, row]));
  });
  return identity ?? null;
}

export function linking({ db }: Context, user: Account, { issuer, subject, email }: Person) {
  const data = { userId: user.id, email: user.email, issuer, subject };
  const conflict = (message: string) => new Refusal("ALREADY_LINKED", message, { status: 409 });
  return {
    events: [{ type: "IDENTITY_LINKED", data }] satisfies [EventDraft],
    writes: [db.insert(identities).values({ userId: user.id, issuer, subject, email })] satisfies [Statement],
    conflicts: {
      identities_subject_unique: conflict(`${email} at the identity provider is linked to an account already.`),
      identities_user_unique: conflict(`${user.email} has single sign-on already. Unlink that first.`),
    },
  };
}

export function unlinkedEvent(user: Account, which: SQL): EventDraft {
  const [issuer, subject] = [sql`${identities.issuer}`, sql`${identities.subject}`];
  const data = { userId: user.id, email: user.email, issuer, subject };
  return { type: "IDENTITY_UNLINKED", each: sql`${identities}`, when: which, data };
}

/** Like a change of password, it ends the other sessions: the identity may have been someone else's. */
export async function unlinkIdentity(ctx: Context): Promise<void> {
  const { db } = ctx;
  const { userId, sessionId } = requireSession(ctx);
  const [user, identity] = await Promise.all([loadUser(ctx, userId), identityOf(ctx, userId)]);
  const missing = new Refusal("NOT_FOUND", "Your account has no single sign-on to unlink.");
  if (!identity) throw missing;
  const last = new Refusal(
    "LAST_WAY_IN",
    "Without single sign-on you could not sign in. Ask an admin for a reset link.",
  );
  if (!ctx.config.signIn.passwords) throw last;
  const withoutPassword = db
    .select()
    .from(users)
    .where(and(eq(users.id, userId), isNull(users.passwordHash)));
  const isThis = eq(identities.id, identity.id);
  await endSessions(ctx, userId, ne(sessions.id, sessionId), {
    checks: [
      lockUser(ctx, userId),
      refuseIf(ctx, exists(withoutPassword), last),
      stillThere(ctx, identities, identity.id, missing),
    ],
    events: [unlinkedEvent(user, isThis)],
    writes: [db.delete(identities).where(isThis)],
  });
}
