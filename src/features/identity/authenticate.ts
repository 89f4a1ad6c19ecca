import { and, eq, type SQL, sql } from "drizzle-orm";
import { parse } from "hono/utils/cookie";
import { CLI_TOKEN_PREFIX } from "../../contracts/cli-login.ts";
import { LIFETIMES } from "../../contracts/limits.ts";
import { ANONYMOUS, type Caller, type SessionCaller, type TokenCaller } from "../../core/caller.ts";
import type { Config } from "../../core/config.ts";
import { type Database, prepared } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { SignedToken, sha256 } from "../../core/tokens.ts";
import { reachableWorkspaces } from "../workspaces/reach.ts";
import { workspaceTokens } from "../workspaces/tables.ts";
import { SESSION_COOKIE, sessionIsLive } from "./sessions.ts";
import { sessions, users } from "./tables.ts";
import { isActive } from "./users.ts";

const ACCESS_PREFIX = "vra_";

/** It only names its session, which is read on every request like any other, so it ends when that does. */
const accessToken = new SignedToken<{ sid: string }>("access", LIFETIMES.accessToken);

export async function signAccessToken(config: Config, sessionId: string): Promise<string> {
  return ACCESS_PREFIX + (await accessToken.sign(config, { sid: sessionId }));
}

const liveSession = (db: Database, which: SQL) =>
  db
    .select({
      sessionId: sessions.id,
      userId: users.id,
      isInstallationAdmin: users.isAdmin,
      workspaces: reachableWorkspaces(),
    })
    .from(sessions)
    .innerJoin(users, eq(users.id, sessions.userId))
    .where(and(which, eq(sessions.kind, sql.placeholder("kind")), sessionIsLive, isActive));

const sessionByHash = prepared((db) =>
  liveSession(db, eq(sessions.tokenHash, sql.placeholder("hash"))).prepare("session_by_hash"),
);

const sessionById = prepared((db) => liveSession(db, eq(sessions.id, sql.placeholder("id"))).prepare("session_by_id"));

const tokenByHash = prepared((db) =>
  db
    .select({
      tokenId: workspaceTokens.id,
      userId: users.id,
      workspaces: reachableWorkspaces(workspaceTokens.workspaceId),
    })
    .from(workspaceTokens)
    .innerJoin(users, eq(users.id, workspaceTokens.userId))
    .where(and(eq(workspaceTokens.tokenHash, sql.placeholder("hash")), isActive))
    .prepare("token_by_hash"),
);

/** The person whose console cookie came with the request. Whatever acts on it must check the Origin first. */
export async function sessionCaller({ db }: Services, request: Request): Promise<SessionCaller | undefined> {
  const secret = parse(request.headers.get("cookie") ?? "", SESSION_COOKIE)[SESSION_COOKIE];
  if (!secret) return undefined;
  const [session] = await sessionByHash(db).execute({ hash: sha256(secret), kind: "BROWSER" });
  return session && { kind: "session", ...session };
}

export function invalidToken(message: string): Refusal {
  const headers = { "www-authenticate": 'Bearer error="invalid_token"' };
  return new Refusal("PERMISSION_DENIED", message, { status: 401, headers });
}

async function accessCaller({ db, config }: Services, token: string): Promise<SessionCaller> {
  const claims = await accessToken.verify(config, token);
  if (!claims) throw invalidToken("This access token has expired, or is not whole. Get one from /api/auth/refresh.");
  const [session] = await sessionById(db).execute({ id: claims.sid, kind: "API" });
  if (!session) throw invalidToken("This access token's session has ended. Sign in again.");
  return { kind: "session", ...session };
}

/** The holder of a bearer token: a workspace token, an access token, or the session that `veranda login` started. */
export async function tokenCaller(services: Services, authorization: string): Promise<TokenCaller | SessionCaller> {
  const { db } = services;
  const secret = /^Bearer +(\S+) *$/i.exec(authorization)?.[1];
  if (secret?.startsWith(ACCESS_PREFIX)) return accessCaller(services, secret.slice(ACCESS_PREFIX.length));
  if (secret?.startsWith(CLI_TOKEN_PREFIX)) {
    const [session] = await sessionByHash(db).execute({ hash: sha256(secret), kind: "CLI" });
    if (session) return { kind: "session", ...session };
    throw invalidToken('This login has expired or was revoked. Run "veranda login".');
  }
  const [token] = secret ? await tokenByHash(db).execute({ hash: sha256(secret) }) : [];
  if (token) return { kind: "token", ...token };
  throw invalidToken("The bearer token is unknown or revoked. Generate a new workspace token.");
}

export function refuseOtherOrigins({ url, headers }: Request): void {
  const origin = headers.get("origin");
  if (origin === null || origin === new URL(url).origin) return;
  throw new Refusal("PERMISSION_DENIED", "Origin not allowed. A webapp calls /graphql/ on its own host.");
}

/**
 * Who is calling the API on the console's host. Webapps are same-site with the console, so SameSite keeps no
 * cookie from them: only the Origin tells their requests from the console's own.
 */
export async function consoleCaller(services: Services, request: Request): Promise<Caller> {
  refuseOtherOrigins(request);
  const authorization = request.headers.get("authorization");
  if (authorization !== null) return tokenCaller(services, authorization);
  const session = await sessionCaller(services, request);
  if (session && !request.headers.has("origin")) {
    const own = new URL(request.url).origin;
    throw new Refusal("PERMISSION_DENIED", `A request with a cookie needs "Origin: ${own}". Or use a workspace token.`);
  }
  return session ?? ANONYMOUS;
}
