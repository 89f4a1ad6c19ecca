import { and, eq, sql } from "drizzle-orm";
import type { Site, ViewerStanding } from "../../contracts/gateway.ts";
import type { WebappCaller } from "../../core/caller.ts";
import { prepared } from "../../core/database.ts";
import type { Services } from "../../core/services.ts";
import { sha256 } from "../../core/tokens.ts";
import { sessionIsLive } from "../identity/sessions.ts";
import { sessions, users } from "../identity/tables.ts";
import { roleIn } from "../workspaces/reach.ts";
import { workspaces } from "../workspaces/tables.ts";
import { webappSessions, webapps, webappVersions } from "./tables.ts";

// A webapp as seen from its host name: what it serves, and who is looking.

const siteBySubdomain = prepared((db) =>
  db
    .select({
      id: webapps.id,
      slug: webapps.slug,
      workspaceId: workspaces.id,
      workspaceSlug: workspaces.slug,
      isPublic: webapps.isPublic,
      shards: webappVersions.shards,
      earlier: sql<string[][]>`(select coalesce(jsonb_agg(earlier.shards order by place), '[]')
        from unnest(${webapps.earlierVersionIds}) with ordinality as given(id, place)
        join ${webappVersions} as earlier on earlier.id = given.id)`,
      singlePage: webapps.singlePage,
    })
    .from(webapps)
    .innerJoin(workspaces, eq(workspaces.id, webapps.workspaceId))
    .innerJoin(webappVersions, eq(webappVersions.id, webapps.publishedVersionId))
    .where(eq(webapps.subdomain, sql.placeholder("subdomain")))
    .prepare("site_by_subdomain"),
);

const visitBySubdomain = prepared((db) =>
  db
    .select({
      webappId: webapps.id,
      isPublic: webapps.isPublic,
      scopes: webapps.scopes,
      workspaceId: workspaces.id,
      workspaceSlug: workspaces.slug,
      sessionId: sessions.id,
      userId: users.id,
      role: roleIn(webapps.workspaceId),
    })
    .from(webapps)
    .innerJoin(workspaces, eq(workspaces.id, webapps.workspaceId))
    .leftJoin(
      webappSessions,
      and(eq(webappSessions.webappId, webapps.id), eq(webappSessions.tokenHash, sql.placeholder("hash"))),
    )
    .leftJoin(sessions, and(eq(sessions.id, webappSessions.sessionId), sessionIsLive))
    .leftJoin(users, eq(users.id, sessions.userId))
    .where(eq(webapps.subdomain, sql.placeholder("subdomain")))
    .prepare("visit_by_subdomain"),
);

export async function findSite({ db }: Services, subdomain: string): Promise<Site | null> {
  const [site] = await siteBySubdomain(db).execute({ subdomain });
  return site ?? null;
}

export type Visit = { webappId: string; isPublic: boolean } & (
  | { standing: "member"; caller: WebappCaller }
  | { standing: Exclude<ViewerStanding, "member"> }
);

/** The webapp, its scopes, the session and the membership as they are now, in one round trip. */
export async function findVisit({ db }: Services, subdomain: string, cookie: string): Promise<Visit | undefined> {
  const [row] = await visitBySubdomain(db).execute({ subdomain, hash: sha256(cookie) });
  if (!row) return undefined;
  const { isPublic, webappId, scopes, sessionId, userId, role } = row;
  if (!sessionId || !userId) return { webappId, isPublic, standing: "signed-out" };
  if (!role) return { webappId, isPublic, standing: "outsider" };
  const workspace = { id: row.workspaceId, slug: row.workspaceSlug, role };
  return {
    webappId,
    isPublic,
    standing: "member",
    caller: { kind: "webapp", userId, sessionId, webappId, scopes, workspaces: [workspace] },
  };
}
