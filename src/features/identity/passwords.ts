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
import { deactivated, endSessions, newSession } from "./sessions.ts";
import { resetLinks, sessions, type User, users } from "./tables.ts";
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
      throw new Refusal("TOO_MANY_ATTEMPTS", message, {
        status: 429,
        headers: { "retry-after": `${over.secondsLeft}` },
      });
    }
  }
  return () => refundCounters(ctx, [...pair, ...spread]);
}

/** Checking a password takes a while. If it was changed meanwhile, the old one must open nothing. */
function passwordUnchanged(ctx: Context, user: User, wrong: Refusal): Statement {
  const same = and(eq(users.id, user.id), eq(users.passwordHash, user.passwordHash ?? ""));
  return refuseIf(ctx, notExists(ctx.db.select({ id: users.id }).from(users).where(same).for("no key update")), wrong);
}

const wrongPassword = (message: string) => new Refusal("INVALID_CREDENTIALS", message, { status: 401 });

function requirePasswords({ config }: Context): void {
  if (config.signIn.passwords) return;
  const message = 'Passwords are turned off here. Use single sign-on in a browser, and "veranda login" for tools.';
  throw new Refusal("PASSWORDS_DISABLED", message, { status: 403 });
}

export interface Credentials {
  email: string;
  password: string;
}

/** @param start Commits a session for the user, after the statement `unchanged`. */
export async function withPassword<Started>(
  ctx: Context,
  input: Credentials,
  start: (userId: string, unchanged: Statement) => Promise<Started>,
): Promise<Started> {
  requirePasswords(ctx);
  const email = canonicalEmail(input.email);
  const wrong = wrongPassword("The email address or the password is wrong.");
  const forgive = await countAttempt(ctx, email);
  const [user] = await ctx.db.select().from(users).where(eq(users.email, email));
  if (!(await verifyPassword(input.password, user?.passwordHash)) || !user) throw wrong;
  if (user.deactivatedAt) throw deactivated();
  const [started] = await Promise.all([start(user.id, passwordUnchanged(ctx, user, wrong)), forgive()]);
  return started;
}

export async function signIn(ctx: Context, input: Credentials): Promise<void> {
  const session = await withPassword(ctx, input, async (userId, unchanged) => {
    const started = newSession(ctx, userId);
    await commit(ctx, [unchanged, ...started.statements]);
    return started;
  });
  await session.begin();
}

export function hashNewPassword(ctx: Context, password: string): Promise<string> {
  requirePasswords(ctx);
  const problem = passwordProblem(password);
  if (problem) throw new Refusal("INVALID_PASSWORD", problem);
  return hashPassword(password);
}

const wrongCurrent = (): Refusal => wrongPassword("The current password is wrong.");

export async function confirmPassword(ctx: Context, user: User, password: string): Promise<void> {
  const forgive = await countAttempt(ctx, user.email);
  if (!(await verifyPassword(password, user.passwordHash))) throw wrongCurrent();
  await forgive();
}

export async function changePassword(
  ctx: Context,
  input: { currentPassword: string; newPassword: string },
): Promise<void> {
  const { db } = ctx;
  const { userId, sessionId } = requireSession(ctx);
  requirePasswords(ctx);
  const user = await loadUser(ctx, userId);
  // One that they could set for themselves would outlast their removal at the identity provider.
  if (!user.passwordHash) throw wrongPassword("Your account has no password. Ask an admin for a reset link.");
  await confirmPassword(ctx, user, input.currentPassword);
  const passwordHash = await hashNewPassword(ctx, input.newPassword);
  await endSessions(ctx, userId, ne(sessions.id, sessionId), {
    checks: [passwordUnchanged(ctx, user, wrongCurrent())],
    writes: [
      db.update(users).set({ passwordHash }).where(eq(users.id, userId)),
      db.delete(resetLinks).where(eq(resetLinks.userId, userId)),
    ],
  });
}
