import { and, eq, sql } from "drizzle-orm";
import { parse } from "hono/utils/cookie";
import { CLI_TOKEN_PREFIX } from "../../contracts/cli-login.ts";
import { ANONYMOUS, type Caller, type SessionCaller, type TokenCaller } from "../../core/caller.ts";
import { prepared } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { sha256 } from "../../core/tokens.ts";
import { reachableWorkspaces } from "../workspaces/reach.ts";
import { workspaceTokens } from "../workspaces/tables.ts";
import { SESSION_COOKIE, sessionIsLive } from "./sessions.ts";
import { sessions, users } from "./tables.ts";

const sessionByHash = prepared((db) =>
  db
    .select({
      sessionId: sessions.id,
      userId: users.id,
      isInstallationAdmin: users.isAdmin,
      workspaces: reachableWorkspaces(),
    })
    .from(sessions)
    .innerJoin(users, eq(users.id, sessions.userId))
    .where(
      and(eq(sessions.tokenHash, sql.placeholder("hash")), eq(sessions.kind, sql.placeholder("kind")), sessionIsLive),
    )
    .prepare("session_by_hash"),
);

const tokenByHash = prepared((db) =>
  db
    .select({
      tokenId: workspaceTokens.id,
      userId: users.id,
      workspaces: reachableWorkspaces(workspaceTokens.workspaceId),
    })
    .from(workspaceTokens)
    .innerJoin(users, eq(users.id, workspaceTokens.userId))
    .where(eq(workspaceTokens.tokenHash, sql.placeholder("hash")))
    .prepare("token_by_hash"),
);

/** The person whose console cookie came with the request. Whatever acts on it must check the Origin first. */
export async function sessionCaller({ db }: Services, request: Request): Promise<SessionCaller | undefined> {
  const secret = parse(request.headers.get("cookie") ?? "", SESSION_COOKIE)[SESSION_COOKIE];
  if (!secret) return undefined;
  const [session] = await sessionByHash(db).execute({ hash: sha256(secret), kind: "BROWSER" });
  return session && { kind: "session", ...session };
}

function invalidToken(message: string): Refusal {
  const headers = { "www-authenticate": 'Bearer error="invalid_token"' };
  return new Refusal("PERMISSION_DENIED", message, { status: 401, headers });
}

/** The holder of a bearer token: a workspace token, or the session that `veranda login` started. */
export async function tokenCaller({ db }: Services, authorization: string): Promise<TokenCaller | SessionCaller> {
  const secret = /^Bearer +(\S+) *$/i.exec(authorization)?.[1];
  if (secret?.startsWith(CLI_TOKEN_PREFIX)) {
    const [session] = await sessionByHash(db).execute({ hash: sha256(secret), kind: "CLI" });
    if (session) return { kind: "session", ...session };
    throw invalidToken('This login has expired or was revoked. Run "veranda login".');
  }
  const [token] = secret ? await tokenByHash(db).execute({ hash: sha256(secret) }) : [];
  if (token) return { kind: "token", ...token };
  throw invalidToken("The bearer token is unknown or revoked. Generate a new workspace token.");
}

/**
 * Who is calling the API on the console's host. Webapps are same-site with the console, so SameSite keeps no
 * cookie from them: only the Origin tells their requests from the console's own.
 */
export async function consoleCaller(services: Services, request: Request): Promise<Caller> {
  const own = new URL(request.url).origin;
  const origin = request.headers.get("origin");
  if (origin !== null && origin !== own) {
    throw new Refusal("PERMISSION_DENIED", "Origin not allowed. A webapp calls /graphql/ on its own host.");
  }
  const authorization = request.headers.get("authorization");
  if (authorization !== null) return tokenCaller(services, authorization);
  const session = await sessionCaller(services, request);
  if (session && origin === null) {
    throw new Refusal("PERMISSION_DENIED", `A request with a cookie needs "Origin: ${own}". Or use a workspace token.`);
  }
  return session ?? ANONYMOUS;
}
