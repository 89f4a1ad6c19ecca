import { and, desc, eq, exists, gt, lt, ne, type SQL, sql } from "drizzle-orm";
import { serialize } from "hono/utils/cookie";
import { LIFETIMES } from "../../contracts/limits.ts";
import { requireSession } from "../../core/access.ts";
import { ANONYMOUS } from "../../core/caller.ts";
import { clearRows } from "../../core/chores.ts";
import type { Context } from "../../core/context.ts";
import { requireExchange } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { newSecret } from "../../core/tokens.ts";
import type { EventDraft } from "../../events/drafts.ts";
import { type Acting, commitWithEvents } from "../../events/outbox.ts";
import { type EventData, INSTALLATION } from "../../events/types.ts";
import { reachableWorkspaces } from "../workspaces/reach.ts";
import { cliLogins, resetLinks, type Session, sessions, users } from "./tables.ts";
import { isDeactivated } from "./users.ts";

export const SESSION_COOKIE = "__Host-veranda_session";

export const sessionIsLive = gt(sessions.expiresAt, sql`now()`);

export const secondsFromNow = (seconds: number): SQL => sql`now() + make_interval(secs => ${seconds})`;

export function insertSession(ctx: Context, session: Omit<typeof sessions.$inferInsert, "expiresAt">): Statement {
  const userAgent = requireExchange(ctx).userAgent?.slice(0, 300) ?? null;
  return ctx.db.insert(sessions).values({ ...session, userAgent, expiresAt: secondsFromNow(LIFETIMES.session) });
}

export const deactivated = (): Refusal =>
  new Refusal("ACCOUNT_DEACTIVATED", "This account is deactivated. Ask an installation admin.", { status: 403 });

/** The update takes the user's lock, so a deactivation comes wholly before the new session or wholly after it. */
export function noteSignIn(ctx: Context, userId: string): [Statement, Statement] {
  return [
    ctx.db.update(users).set({ lastLogin: sql`now()` }).where(eq(users.id, userId)),
    refuseIf(ctx, isDeactivated(ctx, userId), deactivated()),
  ];
}

/** The ids of the workspaces whose hubs may hold the user's sockets. */
export function hubsOf(userId: string): SQL {
  return sql`(select jsonb_path_query_array(${reachableWorkspaces()}::jsonb, '$[*].id')
    from ${users} where ${eq(users.id, userId)})`;
}

function setSessionCookie(ctx: Context, value: string, maxAge: number): void {
  requireExchange(ctx).cookies.push(
    serialize(SESSION_COOKIE, value, { path: "/", secure: true, httpOnly: true, sameSite: "Lax", maxAge }),
  );
}

interface Besides extends Pick<EventData["SESSION_ENDED"], "reason"> {
  checks?: Statement[];
  events?: EventDraft[];
  writes?: Statement[];
  conflicts?: Record<string, Refusal> | undefined;
}

/**
 * Ends those of a user's sessions that match, and tells the hubs that may hold their sockets. Returns whether any did.
 *
 * @param more What the same transaction checks first, and writes too.
 */
export async function endSessions(ctx: Acting, userId: string, which: SQL, more: Besides = {}): Promise<boolean> {
  const { db } = ctx;
  const doomed = and(eq(sessions.userId, userId), which);
  const data = { userId, workspaceIds: hubsOf(userId), ...(more.reason && { reason: more.reason }) };
  const [ended] = await commitWithEvents(ctx, INSTALLATION, {
    checks: more.checks ?? [],
    events: [
      { type: "SESSION_ENDED", data, when: exists(db.select().from(sessions).where(doomed)) },
      ...(more.events ?? []),
    ],
    writes: [db.delete(sessions).where(doomed).returning({ id: sessions.id }), ...(more.writes ?? [])],
    conflicts: more.conflicts,
  });
  return ended.length > 0;
}

/**
 * The statements that start a session, and a function to call once they are committed. The session that the
 * browser had ends, or its webapp cookies would go on acting as the previous person.
 */
export function newSession(
  ctx: Context,
  userId: string,
): { statements: [Statement, ...Statement[]]; begin(): Promise<void> } {
  const { caller } = ctx;
  const { secret, hash } = newSecret();
  return {
    statements: [...noteSignIn(ctx, userId), insertSession(ctx, { userId, tokenHash: hash, kind: "BROWSER" })],
    async begin() {
      if (caller.kind === "session") await endSessions(ctx, caller.userId, eq(sessions.id, caller.sessionId));
      setSessionCookie(ctx, secret, LIFETIMES.session);
    },
  };
}

export async function endOwnSession(ctx: Context): Promise<void> {
  const { userId, sessionId } = requireSession(ctx);
  await endSessions(ctx, userId, eq(sessions.id, sessionId));
}

export async function signOut(ctx: Context): Promise<void> {
  if (ctx.caller.kind !== "session") return;
  await endOwnSession(ctx);
  if (ctx.exchange) setSessionCookie(ctx, "", 0);
  ctx.caller = ANONYMOUS;
}

export async function listSessions({ db, caller }: Context): Promise<Session[]> {
  if (caller.kind !== "session") return [];
  return db
    .select()
    .from(sessions)
    .where(and(eq(sessions.userId, caller.userId), ne(sessions.kind, "DEV"), sessionIsLive))
    .orderBy(desc(sessions.createdAt));
}

export async function revokeSession(ctx: Context, id: string): Promise<void> {
  const { userId, sessionId } = requireSession(ctx);
  if (id === sessionId) return signOut(ctx);
  if (await endSessions(ctx, userId, eq(sessions.id, id))) return;
  throw new Refusal("NOT_FOUND", "You have no such session. It may have ended already.");
}

export async function revokeOtherSessions(ctx: Context): Promise<void> {
  const { userId, sessionId } = requireSession(ctx);
  await endSessions(ctx, userId, ne(sessions.id, sessionId));
}

export async function clearExpiredSessions(services: Services): Promise<void> {
  for (const table of [sessions, cliLogins, resetLinks]) {
    await clearRows(services, table, lt(table.expiresAt, sql`now()`));
  }
}
