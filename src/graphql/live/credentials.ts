import { and, eq, sql } from "drizzle-orm";
import { requireSignedIn } from "../../core/access.ts";
import type { Caller, SignedInCaller } from "../../core/caller.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { INSTALLATION } from "../../events/types.ts";
import { sessionIsLive } from "../../features/identity/sessions.ts";
import { sessions, users } from "../../features/identity/tables.ts";
import { webapps } from "../../features/webapps/tables.ts";
import { reachableWorkspaces } from "../../features/workspaces/reach.ts";
import { workspaces, workspaceTokens } from "../../features/workspaces/tables.ts";

/** What a long-lived connection remembers of its sign-in: the ids of rows, never a secret or a right. */
export interface Credential {
  sessionId?: string;
  tokenId?: string;
  webappId?: string;
}

export interface Standing {
  caller: SignedInCaller;
  /** In milliseconds since 1970. */
  expiresAt: number;
}

// These become the reason of a close frame, which holds 123 bytes.
const ended = (reason: string): Refusal => new Refusal("PERMISSION_DENIED", reason);
export const sessionEnded = (): Refusal => ended("Your session has ended. Sign in again.");

export function credentialOf(given: Caller): Credential {
  const caller = requireSignedIn({ caller: given });
  if (caller.kind === "run") throw ended("A run's token opens no socket. Send an HTTP POST.");
  if (caller.kind === "token") return { tokenId: caller.tokenId };
  return { sessionId: caller.sessionId, ...(caller.kind === "webapp" && { webappId: caller.webappId }) };
}

const keyOf = ({ sessionId, tokenId, webappId }: Credential): string => `${sessionId ?? tokenId}${webappId ?? ""}`;

function lookUp({ db }: Services, credentials: Credential[], hub: string | undefined) {
  const ids = (name: keyof Credential) => sql`${sql.param(credentials.map((each) => each[name] ?? null))}::uuid[]`;
  const only = sql`coalesce(${workspaceTokens.workspaceId}, ${webapps.workspaceId}, ${hub ?? null}::uuid, ${workspaces.id})`;
  return db
    .select({
      userId: users.id,
      isAdmin: users.isAdmin,
      expiresAt: sessions.expiresAt,
      scopes: webapps.scopes,
      isPublic: webapps.isPublic,
      workspaces: reachableWorkspaces(only),
    })
    .from(
      sql`unnest(${ids("sessionId")}, ${ids("tokenId")}, ${ids("webappId")})
        with ordinality as given(session_id, token_id, webapp_id, place)`,
    )
    .leftJoin(sessions, and(eq(sessions.id, sql`given.session_id`), sessionIsLive))
    .leftJoin(workspaceTokens, eq(workspaceTokens.id, sql`given.token_id`))
    .leftJoin(webapps, eq(webapps.id, sql`given.webapp_id`))
    .leftJoin(users, eq(users.id, sql`coalesce(${sessions.userId}, ${workspaceTokens.userId})`))
    .orderBy(sql`given.place`);
}

type Row = Awaited<ReturnType<typeof lookUp>>[number];

function judgeRow({ sessionId, tokenId, webappId }: Credential, row: Row, hub: string | undefined): Standing | Refusal {
  const { userId, scopes, workspaces } = row;
  if (!userId) return tokenId ? ended("The token was revoked. Generate a new one.") : sessionEnded();
  if (webappId && !scopes) return ended("This webapp was deleted.");
  if (row.isPublic) return ended("This webapp is now public, and a public webapp has no API.");
  if (workspaces.length === 0 && (webappId || (hub && hub !== INSTALLATION))) {
    return ended("You are no longer a member of this workspace, or it was deleted. Ask one of its admins.");
  }
  const expiresAt = row.expiresAt?.getTime() ?? Number.POSITIVE_INFINITY;
  const signedIn = { userId, workspaces };
  if (!sessionId) return { expiresAt, caller: { kind: "token", tokenId: tokenId ?? "", ...signedIn } };
  if (webappId && scopes) return { expiresAt, caller: { kind: "webapp", sessionId, webappId, scopes, ...signedIn } };
  return { expiresAt, caller: { kind: "session", sessionId, isInstallationAdmin: row.isAdmin === true, ...signedIn } };
}

/**
 * What each credential stands for now, or why it no longer counts, in one round trip.
 *
 * @param hub Confines each caller to this hub's workspace.
 */
export async function verifyCredentials(
  services: Services,
  credentials: readonly Credential[],
  hub?: string,
): Promise<(Standing | Refusal)[]> {
  const distinct = [...new Map(credentials.map((credential) => [keyOf(credential), credential])).values()];
  const rows = await lookUp(services, distinct, hub);
  const verdicts = new Map(distinct.map((each, place) => [keyOf(each), judgeRow(each, rows[place] as Row, hub)]));
  return credentials.map((credential) => verdicts.get(keyOf(credential)) ?? sessionEnded());
}

export async function verifyCredential(services: Services, credential: Credential): Promise<Standing | Refusal> {
  return (await verifyCredentials(services, [credential]))[0] ?? sessionEnded();
}
