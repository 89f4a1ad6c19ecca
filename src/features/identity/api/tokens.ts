import { createHash } from "node:crypto";
import { and, eq, sql } from "drizzle-orm";
import { LIFETIMES } from "../../../contracts/limits.ts";
import type { Context } from "../../../core/context.ts";
import { commit } from "../../../core/database.ts";
import { newSecret, sha256 } from "../../../core/tokens.ts";
import { invalidToken, signAccessToken } from "../authenticate.ts";
import { type Credentials, withPassword } from "../passwords.ts";
import { endSessions, insertSession, noteSignIn, secondsFromNow, sessionIsLive } from "../sessions.ts";
import { sessions } from "../tables.ts";

// A refresh token is two secrets. The first lasts and finds the session, and the second changes with each refresh.
// So every spent token is recognised, though none is stored.

const REFRESH_PREFIX = "vrf_";
const REFRESH_TOKEN = new RegExp(`^${REFRESH_PREFIX}([\\w-]{43})([\\w-]{43})$`);

/** Named as in RFC 6749, section 5.1, which clients' libraries know. */
export interface TokenPair {
  access_token: string;
  token_type: "Bearer";
  expires_in: number;
  refresh_token: string;
}

async function pairFor({ config }: Context, sessionId: string, lasting: string, turn: string): Promise<TokenPair> {
  return {
    access_token: await signAccessToken(config, sessionId),
    token_type: "Bearer",
    expires_in: LIFETIMES.accessToken,
    refresh_token: REFRESH_PREFIX + lasting + turn,
  };
}

export async function issueTokens(ctx: Context, credentials: Credentials): Promise<TokenPair> {
  const [id, lasting, turn] = [crypto.randomUUID(), newSecret(), newSecret()];
  await withPassword(ctx, credentials, (userId, unchanged) =>
    commit(ctx, [
      unchanged,
      ...noteSignIn(ctx, userId),
      insertSession(ctx, { id, userId, kind: "API", tokenHash: lasting.hash, refreshHash: turn.hash }),
    ]),
  );
  return pairFor(ctx, id, lasting.secret, turn.secret);
}

function readRefreshToken(token: string) {
  const [, lasting, turn] = REFRESH_TOKEN.exec(token.trim()) ?? [];
  if (!lasting || !turn) throw invalidToken(`This is not a whole refresh token. One starts with ${REFRESH_PREFIX}.`);
  return { lasting, turn, itsSession: and(eq(sessions.tokenHash, sha256(lasting)), eq(sessions.kind, "API")) };
}

const turnAfter = (turn: string, salt: string): string =>
  createHash("sha256")
    .update(salt + turn)
    .digest("base64url");

/**
 * A client whose reply was lost, or which refreshes twice at once, repeats a spent token in good faith. The stored
 * salt derives the same successor again, so for a minute all of them get one and the same new token.
 */
export async function refreshTokens(ctx: Context, token: string): Promise<TokenPair> {
  const { db } = ctx;
  const { lasting, turn, itsSession } = readRefreshToken(token);
  const salt = newSecret().secret;
  const isFresh = sql<boolean>`${sessions.refreshedAt} > ${secondsFromNow(-LIFETIMES.refreshRetry)}`;
  const [, [row]] = await commit(ctx, [
    db
      .update(sessions)
      .set({ refreshHash: sha256(turnAfter(turn, salt)), refreshSalt: salt, refreshedAt: sql`now()` })
      .where(and(itsSession, eq(sessions.refreshHash, sha256(turn)))),
    db.select({ session: sessions, isFresh }).from(sessions).where(and(itsSession, sessionIsLive)),
  ]);
  if (!row) throw invalidToken("This refresh token's session has ended. Sign in again.");
  const { id, userId, refreshSalt, refreshHash } = row.session;
  const next = turnAfter(turn, refreshSalt ?? "");
  if (row.isFresh && sha256(next) === refreshHash) return pairFor(ctx, id, lasting, next);

  await endSessions({ ...ctx, actor: {} }, userId, eq(sessions.id, id), { reason: "REFRESH_TOKEN_REUSED" });
  throw invalidToken("This refresh token was used before, so its session has been ended. Sign in again.");
}

/** For a tool whose access token has expired. A session that has ended already is no failure. */
export async function revokeTokens(ctx: Context, token: string): Promise<void> {
  const [session] = await ctx.db.select().from(sessions).where(readRefreshToken(token).itsSession);
  if (!session) return;
  const { id, userId } = session;
  await endSessions({ ...ctx, actor: { userId } }, userId, eq(sessions.id, id));
}
