import { and, desc, eq, gt, lt, sql } from "drizzle-orm";
import { serialize } from "hono/utils/cookie";
import { LIFETIMES } from "../../contracts/limits.ts";
import { requireSession } from "../../core/access.ts";
import { ANONYMOUS } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import type { Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { newSecret } from "../../core/tokens.ts";
import { type Session, sessions, users } from "./tables.ts";

export const SESSION_COOKIE = "__Host-veranda_session";

export const sessionIsLive = gt(sessions.expiresAt, sql`now()`);

function setSessionCookie(ctx: Context, value: string, maxAge: number): void {
  ctx.exchange.cookies.push(
    serialize(SESSION_COOKIE, value, { path: "/", secure: true, httpOnly: true, sameSite: "Lax", maxAge }),
  );
}

/**
 * The statements that start a session, and a function to call once they are committed. The session that the
 * browser had ends, or its webapp cookies would go on acting as the previous person.
 */
export function newSession(
  ctx: Context,
  userId: string,
): { statements: [Statement, ...Statement[]]; sendCookie(): void } {
  const { db, caller } = ctx;
  const { secret, hash } = newSecret();
  return {
    statements: [
      db.update(users).set({ lastLogin: sql`now()` }).where(eq(users.id, userId)),
      db.insert(sessions).values({
        userId,
        tokenHash: hash,
        userAgent: ctx.exchange.userAgent?.slice(0, 300) ?? null,
        expiresAt: sql`now() + make_interval(secs => ${LIFETIMES.session})`,
      }),
      ...(caller.kind === "session" ? [db.delete(sessions).where(eq(sessions.id, caller.sessionId))] : []),
    ],
    sendCookie: () => setSessionCookie(ctx, secret, LIFETIMES.session),
  };
}

export async function signOut(ctx: Context): Promise<void> {
  if (ctx.caller.kind !== "session") return;
  await ctx.db.delete(sessions).where(eq(sessions.id, ctx.caller.sessionId));
  setSessionCookie(ctx, "", 0);
  ctx.caller = ANONYMOUS;
}

export async function listSessions({ db, caller }: Context): Promise<Session[]> {
  if (caller.kind !== "session") return [];
  return db
    .select()
    .from(sessions)
    .where(and(eq(sessions.userId, caller.userId), sessionIsLive))
    .orderBy(desc(sessions.createdAt));
}

export async function revokeSession(ctx: Context, id: string): Promise<void> {
  const { userId, sessionId } = requireSession(ctx);
  if (id === sessionId) return signOut(ctx);
  const ended = await ctx.db
    .delete(sessions)
    .where(and(eq(sessions.id, id), eq(sessions.userId, userId)))
    .returning({ id: sessions.id });
  if (ended.length === 0) throw new Refusal("NOT_FOUND", "You have no such session. It may have ended already.");
}

export async function clearExpiredSessions({ db }: Services): Promise<void> {
  await db.delete(sessions).where(lt(sessions.expiresAt, sql`now()`));
}
