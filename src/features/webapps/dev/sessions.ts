import { eq, sql } from "drizzle-orm";
import { WEBAPP_COOKIE } from "../../../contracts/gateway.ts";
import { LIFETIMES } from "../../../contracts/limits.ts";
import { requireRow, requireUserId } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { commit } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import { loadRow } from "../../../core/loaders.ts";
import { newSecret } from "../../../core/tokens.ts";
import { secondsFromNow } from "../../identity/sessions.ts";
import { sessions } from "../../identity/tables.ts";
import { webappSessions, webapps } from "../tables.ts";
import { noSuchWebapp } from "../webapps.ts";

/**
 * Makes an ordinary webapp cookie, on a short session of its own. The proxy, the sockets and upload URLs therefore
 * treat it as they do a viewer's, and a foreign key ends it with the caller's credential.
 */
export async function startDevSession(ctx: Context, webappId: string): Promise<{ cookie: string; origin: string }> {
  const { db, caller, config } = ctx;
  const webapp = requireRow(ctx, await loadRow(ctx, webapps, webappId), "EDITOR", noSuchWebapp());
  if (webapp.type !== "STATIC") throw new Refusal("TYPE_MISMATCH", "Only a static webapp has an API. Choose another.");
  const parentId = caller.kind === "session" ? caller.sessionId : null;
  const workspaceTokenId = caller.kind === "token" ? caller.tokenId : null;
  if (!parentId && !workspaceTokenId) throw new Refusal("PERMISSION_DENIED", "Use a login or a workspace token.");

  const parentsEnd = db
    .select({ end: sessions.expiresAt })
    .from(sessions)
    .where(eq(sessions.id, sql`${parentId}`));
  const sessionId = crypto.randomUUID();
  const { secret, hash } = newSecret();
  await commit(ctx, [
    db.insert(sessions).values({
      id: sessionId,
      kind: "DEV",
      userId: requireUserId(ctx),
      tokenHash: newSecret().hash,
      parentId,
      workspaceTokenId,
      expiresAt: sql`least(${secondsFromNow(LIFETIMES.devCookie)}, ${parentsEnd})`,
    }),
    db.insert(webappSessions).values({ id: crypto.randomUUID(), sessionId, webappId: webapp.id, tokenHash: hash }),
  ]);
  return { cookie: `${WEBAPP_COOKIE}=${secret}`, origin: config.hosts.webappOrigin(webapp.subdomain) };
}
