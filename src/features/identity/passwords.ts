import { and, eq, ne, notExists } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import { hashPassword, passwordProblem, verifyPassword } from "../../contracts/passwords.ts";
import { requireSession } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { requireExchange } from "../../core/context.ts";
import { commit, refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { addToCounters, refundCounters } from "../../core/rate-counters.ts";
import { sha256 } from "../../core/tokens.ts";
import { endSessions, newSession } from "./sessions.ts";
import { sessions, type User, users } from "./tables.ts";
import { canonicalEmail, loadUser } from "./users.ts";

/**
 * Counts an attempt before the password is checked, so that parallel guesses cannot slip past the limit, and
 * returns the function that takes it back. The tight limit is per account and address together: one on the
 * account alone would let a stranger lock its owner out with ten requests.
 */
async function countAttempt(ctx: Context, email: string): Promise<() => Promise<void>> {
  const { address } = requireExchange(ctx);
  // People type passwords into the email box, so the key holds a hash of it.
  const account = sha256(email);
  const pair = [`sign-in:${account}:${address}`];
  const spread = [`sign-in:${account}`, `sign-in:${address}`];
  const steps = [
    [pair, LIMITS.signInFailuresPerMinute],
    [spread, LIMITS.spreadSignInFailuresPerMinute],
  ] as const;
  for (const [keys, limit] of steps) {
    const over = (await addToCounters(ctx, keys)).find((tally) => tally.count > limit);
    if (over) {
      const message = `Sign-in allows ${limit} failures a minute. Try again in ${over.secondsLeft} seconds.`;
      throw new Refusal("TOO_MANY_ATTEMPTS", message);
    }
  }
  return () => refundCounters(ctx, [...pair, ...spread]);
}

/** Checking a password takes a while. If it was changed meanwhile, the old one must open nothing. */
function passwordUnchanged(ctx: Context, user: User, wrong: Refusal): Statement {
  const same = and(eq(users.id, user.id), eq(users.passwordHash, user.passwordHash ?? ""));
  return refuseIf(ctx, notExists(ctx.db.select({ id: users.id }).from(users).where(same).for("no key update")), wrong);
}

export async function signIn(ctx: Context, input: { email: string; password: string }): Promise<void> {
  const email = canonicalEmail(input.email);
  const wrong = new Refusal("INVALID_CREDENTIALS", "The email address or the password is wrong.");
  const forgive = await countAttempt(ctx, email);
  const [user] = await ctx.db.select().from(users).where(eq(users.email, email));
  if (!(await verifyPassword(input.password, user?.passwordHash)) || !user) throw wrong;
  const session = newSession(ctx, user.id);
  await Promise.all([commit(ctx, [passwordUnchanged(ctx, user, wrong), ...session.statements]), forgive()]);
  await session.begin();
}

export function hashNewPassword(password: string): Promise<string> {
  const problem = passwordProblem(password);
  if (problem) throw new Refusal("INVALID_PASSWORD", problem);
  return hashPassword(password);
}

export async function changePassword(
  ctx: Context,
  input: { currentPassword: string; newPassword: string },
): Promise<void> {
  const { userId, sessionId } = requireSession(ctx);
  const user = await loadUser(ctx, userId);
  const wrong = new Refusal("INVALID_CREDENTIALS", "The current password is wrong.");
  const forgive = await countAttempt(ctx, user.email);
  if (!(await verifyPassword(input.currentPassword, user.passwordHash))) throw wrong;
  await forgive();
  const passwordHash = await hashNewPassword(input.newPassword);
  await endSessions(ctx, userId, ne(sessions.id, sessionId), {
    checks: [passwordUnchanged(ctx, user, wrong)],
    writes: [ctx.db.update(users).set({ passwordHash }).where(eq(users.id, userId))],
  });
}
