import { and, desc, eq, isNotNull, sql } from "drizzle-orm";
import { assetPath } from "../../../contracts/app-ui.ts";
import type { Site } from "../../../contracts/gateway.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import type { WorkspaceAccess } from "../../../core/caller.ts";
import { prepared } from "../../../core/database.ts";
import type { Services } from "../../../core/services.ts";
import { sha256 } from "../../../core/tokens.ts";
import { sessionIsLive } from "../../identity/sessions.ts";
import { sessions, users } from "../../identity/tables.ts";
import { reachableWorkspaces } from "../../workspaces/reach.ts";
import { workspaceGrants } from "../access/tables.ts";
import { servingManifest } from "../lifecycle.ts";
import { readStandings } from "../store.ts";
import { apps } from "../tables.ts";
import { planOf } from "./plan.ts";
import { appBundles, appUiSessions } from "./tables.ts";

// An app as seen from its host name: what it serves, and who is looking.

/** The bundle in force, and those that tabs which are still open may have been loaded from. */
async function bundlesOf({ db }: Services, appName: string, servingId = "") {
  const { id, shards, styles, namedAt } = appBundles;
  const rows = await db
    .select({ id, shards, styles })
    .from(appBundles)
    .where(and(eq(appBundles.appName, appName), isNotNull(namedAt)))
    .orderBy(desc(eq(id, servingId)), desc(namedAt))
    .limit(LIMITS.earlierVersions + 1);
  return { serving: rows.find((row) => row.id === servingId), others: rows.filter((row) => row.id !== servingId) };
}

export async function findAppSite(services: Services, appId: string): Promise<Site | null> {
  const [standing] = await readStandings(services, and(eq(apps.id, appId), eq(apps.state, "INSTALLED")));
  const manifest = standing && servingManifest(standing);
  const plan = manifest && planOf(manifest);
  if (!manifest || !plan) return null;
  const { serving, others } = await bundlesOf(services, manifest.name, manifest.ui?.bundle);
  return {
    id: appId,
    slug: manifest.name,
    workspaceId: "",
    workspaceSlug: "",
    isPublic: false,
    shards: serving?.shards ?? [],
    earlier: others.map(({ shards }) => shards),
    singlePage: false,
    embed: null,
    app: { ...plan, styles: plan.isDev ? [] : (serving?.styles ?? []).map(assetPath) },
  };
}

export interface Visitor {
  userId: string;
  appName: string;
  /** All that they can reach, since a page may call another app, which is open to others. */
  workspaces: WorkspaceAccess[];
  /** Whether the app is open to one of those. */
  isMember: boolean;
}

const visitorQuery = prepared((db) =>
  db
    .select({
      userId: users.id,
      appName: apps.name,
      workspaces: reachableWorkspaces(),
      openTo: sql<string[]>`(select coalesce(json_agg(${workspaceGrants.workspaceId}), '[]') from ${workspaceGrants}
        where ${workspaceGrants.object} = 'app:' || ${apps.name})`,
    })
    .from(appUiSessions)
    .innerJoin(apps, eq(apps.id, appUiSessions.appId))
    .innerJoin(sessions, and(eq(sessions.id, appUiSessions.sessionId), sessionIsLive))
    .innerJoin(users, eq(users.id, sessions.userId))
    .where(and(eq(appUiSessions.tokenHash, sql.placeholder("hash")), eq(apps.id, sql.placeholder("appId"))))
    .prepare("app_visitor"),
);

/** Undefined unless the cookie is this app's, and its session lives. */
export async function findVisitor({ db }: Services, appId: string, cookie: string): Promise<Visitor | undefined> {
  const [row] = await visitorQuery(db).execute({ appId, hash: sha256(cookie) });
  if (!row) return undefined;
  const { openTo, ...visitor } = row;
  return { ...visitor, isMember: visitor.workspaces.some(({ id }) => openTo.includes(id)) };
}
