import { and, eq, type SQL, sql } from "drizzle-orm";
import type { Embed, Site, ViewerStanding } from "../../contracts/gateway.ts";
import { appIdOf, type SiteKind, siteKind } from "../../contracts/hosts.ts";
import type { WebappCaller } from "../../core/caller.ts";
import { type Database, prepared } from "../../core/database.ts";
import type { Services } from "../../core/services.ts";
import { sha256 } from "../../core/tokens.ts";
import { findAppSite } from "../apps/ui/site.ts";
import { sessionIsLive } from "../identity/sessions.ts";
import { sessions, users } from "../identity/tables.ts";
import { roleIn } from "../workspaces/reach.ts";
import { workspaces } from "../workspaces/tables.ts";
import { supersetInstances, webappDomains, webappDrafts, webappSessions, webapps, webappVersions } from "./tables.ts";

// A webapp as seen from its host name: what it serves, and who is looking.

const name = sql.placeholder("name");

/** Postgres reads 32 hex digits as a UUID. */
const ofPreview = (column: string): SQL =>
  sql`(select ${sql.raw(column)} from ${webappDrafts} where id = ${name}::uuid
    union all select ${sql.raw(column)} from ${webappVersions} where id = ${name}::uuid)`;

const IS_NAMED: Record<SiteKind, SQL> = {
  subdomain: eq(webapps.subdomain, name),
  domain: sql`${webapps.id} = (select webapp_id from ${webappDomains} where hostname = ${name} and verified_at is not null)`,
  preview: sql`${webapps.id} = ${ofPreview("webapp_id")}`,
};

function forEachKind<Query>(build: (db: Database, kind: SiteKind) => Query) {
  const queries = prepared((db) => ({
    subdomain: build(db, "subdomain"),
    domain: build(db, "domain"),
    preview: build(db, "preview"),
  }));
  return (db: Database, siteName: string): Query => queries(db)[siteKind(siteName)];
}

const siteQuery = forEachKind((db, kind) =>
  db
    .select({
      id: webapps.id,
      slug: webapps.slug,
      workspaceId: workspaces.id,
      workspaceSlug: workspaces.slug,
      isPublic: webapps.isPublic,
      shards: sql<
        string[]
      >`coalesce(to_jsonb(${kind === "preview" ? ofPreview("shards") : webappVersions.shards}), '[]')`,
      earlier: sql<string[][]>`(select coalesce(jsonb_agg(earlier.shards order by place), '[]')
        from unnest(${webapps.earlierVersionIds}) with ordinality as given(id, place)
        join ${webappVersions} as earlier on earlier.id = given.id)`,
      singlePage: webapps.singlePage,
      usesTables: sql<boolean>`not ${webapps.isPublic} and ${webapps.scopes}::text[] && '{TABLES_READ,TABLES_WRITE}'`,
      embed: sql<Embed | null>`case when ${webapps.type} <> 'STATIC' then jsonb_build_object('title', ${webapps.name},
        'url', coalesce(${webapps.iframeUrl}, ${supersetInstances.url}), 'dashboardId', ${webapps.supersetDashboardId}) end`,
    })
    .from(webapps)
    .innerJoin(workspaces, eq(workspaces.id, webapps.workspaceId))
    .leftJoin(webappVersions, eq(webappVersions.id, webapps.publishedVersionId))
    .leftJoin(supersetInstances, eq(supersetInstances.id, webapps.supersetInstanceId))
    .where(IS_NAMED[kind])
    .prepare(`site_by_${kind}`),
);

const visitQuery = forEachKind((db, kind) =>
  db
    .select({
      webappId: webapps.id,
      type: webapps.type,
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
    .where(IS_NAMED[kind])
    .prepare(`visit_by_${kind}`),
);

export async function findSite(services: Services, siteName: string): Promise<Site | null> {
  const appId = appIdOf(siteName);
  if (appId) return findAppSite(services, appId);
  const [site] = await siteQuery(services.db, siteName).execute({ name: siteName });
  if (!site) return null;
  return siteKind(siteName) === "preview" ? { ...site, isPublic: false, earlier: [] } : site;
}

export type Visit = { webappId: string; isPublic: boolean; isStatic: boolean } & (
  | { standing: "member"; caller: WebappCaller }
  | { standing: Exclude<ViewerStanding, "member"> }
);

/** The webapp, its scopes, the session and the membership as they are now, in one round trip. */
export async function findVisit({ db }: Services, siteName: string, cookie: string): Promise<Visit | undefined> {
  const [row] = await visitQuery(db, siteName).execute({ name: siteName, hash: sha256(cookie) });
  if (!row) return undefined;
  const { isPublic, webappId, scopes, sessionId, userId, role } = row;
  const webapp = { webappId, isPublic, isStatic: row.type === "STATIC" };
  if (!sessionId || !userId) return { ...webapp, standing: "signed-out" };
  if (!role) return { ...webapp, standing: "outsider" };
  const workspace = { id: row.workspaceId, slug: row.workspaceSlug, role };
  return {
    ...webapp,
    standing: "member",
    caller: { kind: "webapp", userId, sessionId, webappId, scopes, workspaces: [workspace] },
  };
}
