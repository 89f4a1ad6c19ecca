import { and, eq, exists, ne, notExists, sql } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import { requireUserId } from "../../core/access.ts";
import type { WorkspaceAccess } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { slugTaken, toSlug, withFreeSlug } from "../../core/text.ts";
import { differing, type EventDraft } from "../../events/drafts.ts";
import { commitChange } from "../workspaces/changes.ts";
import { countChanges } from "./history.ts";
import type { Settings } from "./settings.ts";
import { defaultSubdomains } from "./subdomains.ts";
import { subdomainClaims, type Webapp, webapps, webappVersions } from "./tables.ts";
import { loadSnapshot, type Snapshot } from "./versions.ts";

// The two transactions that publish. Each writes the version, the pointer and the settings together.

export interface Change {
  settings?: Settings;
  subdomain?: string | undefined;
  /** Files to publish as a new version, or the id of an earlier one. */
  publish?: (Snapshot & { message: string }) | string | undefined;
  /** More for the same transaction. */
  along?: ((webapp: Pick<Webapp, "id" | "name" | "publishedVersionId">) => Companion) | undefined;
}

export interface Companion {
  checks: Statement[];
  events: EventDraft[];
  writes: Statement[];
}

export const ALONE: Companion = { checks: [], events: [], writes: [] };

export const together = (first: Companion, second: Companion): Companion => ({
  checks: [...first.checks, ...second.checks],
  events: [...first.events, ...second.events],
  writes: [...first.writes, ...second.writes],
});

const nameTaken = (): Refusal =>
  new Refusal("ALREADY_EXISTS", "This workspace has a webapp of that name. Update it, or choose another name.");
const subdomainTaken = (): Refusal =>
  new Refusal(
    "SUBDOMAIN_ALREADY_TAKEN",
    "That subdomain is in use, or once belonged to another workspace. Choose another.",
  );

function claim(ctx: Context, workspaceId: string, subdomain: string): Statement[] {
  const foreign = and(eq(subdomainClaims.subdomain, subdomain), ne(subdomainClaims.workspaceId, workspaceId));
  return [
    ctx.db.insert(subdomainClaims).values({ subdomain, workspaceId }).onConflictDoNothing(),
    refuseIf(ctx, exists(ctx.db.select().from(subdomainClaims).where(foreign)), subdomainTaken()),
  ];
}

/** The version that a change leaves published, and the row for it if it is new. The same files make no new version. */
async function versionFor(
  ctx: Context,
  webapp: Pick<Webapp, "id" | "workspaceId" | "publishedVersionId">,
  publish: Change["publish"],
): Promise<{ versionId: string | null; writes: Statement[] }> {
  const baseVersionId = webapp.publishedVersionId;
  if (typeof publish !== "object") return { versionId: publish ?? baseVersionId, writes: [] };
  const live = await loadSnapshot(ctx, webapp.id, baseVersionId);
  const { shards, fileCount, size, message } = publish;
  if (live.shards.join() === shards.join()) return { versionId: baseVersionId, writes: [] };
  const id = crypto.randomUUID();
  const row = {
    id,
    webappId: webapp.id,
    shards,
    fileCount,
    size,
    message,
    baseVersionId,
    authorId: requireUserId(ctx),
  };
  const counts = await countChanges(ctx, webapp.workspaceId, live, publish);
  // Dated under the lock, so that versions sort in the order in which they were published.
  const insert = ctx.db.insert(webappVersions).values({ ...row, ...counts, createdAt: sql`clock_timestamp()` });
  return { versionId: id, writes: [insert] };
}

export async function insertWebapp(
  ctx: Context,
  workspace: WorkspaceAccess,
  { settings, publish, along }: Change & { settings: Settings & { name: string } },
): Promise<Webapp> {
  const [id, workspaceId] = [crypto.randomUUID(), workspace.id];
  const { versionId, writes } = await versionFor(ctx, { id, workspaceId, publishedVersionId: null }, publish);
  const scopes = settings.scopes ?? [];
  const row = { ...settings, id, workspaceId, scopes, publishedVersionId: versionId, createdById: requireUserId(ctx) };
  const companion = along?.(row) ?? ALONE;
  return withFreeSlug(toSlug(settings.name, "webapp"), async (slug) => {
    for (const subdomain of defaultSubdomains(workspace.slug, slug, ctx.config.hosts)) {
      try {
        const [[webapp]] = await commitChange(ctx, {
          workspaceId,
          checks: companion.checks,
          events: [{ type: "WEBAPP_CREATED", data: { webappId: id, name: row.name, versionId } }, ...companion.events],
          writes: [
            ctx.db
              .insert(webapps)
              .values({ ...row, slug, subdomain })
              .returning(),
            ...writes,
            ...companion.writes,
            ...claim(ctx, workspaceId, subdomain),
          ],
          conflicts: {
            webapps_name_unique: nameTaken(),
            webapps_slug_unique: slugTaken(),
            webapps_subdomain_unique: subdomainTaken(),
          },
        });
        return present(webapp);
      } catch (error) {
        if (!(error instanceof Refusal && error.code === "SUBDOMAIN_ALREADY_TAKEN")) throw error;
      }
    }
    throw slugTaken();
  });
}

function updateEvent(webapp: Webapp, to: Settings & { subdomain: string | undefined }): EventDraft {
  const changedFields = differing(eq(webapps.id, webapp.id), {
    name: [webapps.name, to.name],
    description: [webapps.description, to.description],
    icon: [webapps.icon, to.icon],
    subdomain: [webapps.subdomain, to.subdomain],
    isPublic: [webapps.isPublic, to.isPublic],
    allowedOperations: [webapps.scopes, to.scopes],
    singlePage: [webapps.singlePage, to.singlePage],
    iframeUrl: [webapps.iframeUrl, to.iframeUrl],
    supersetInstanceId: [webapps.supersetInstanceId, to.supersetInstanceId],
    supersetDashboardId: [webapps.supersetDashboardId, to.supersetDashboardId],
  });
  return { type: "WEBAPP_UPDATED", data: { webappId: webapp.id, name: to.name ?? webapp.name }, changedFields };
}

/** Going public forgets the earlier versions, whose files were never meant for everyone. */
function earlierVersions({ publishedVersionId }: Webapp, versionId: string | null, isPublic = false) {
  const { earlierVersionIds } = webapps;
  const kept =
    publishedVersionId === null || versionId === publishedVersionId
      ? earlierVersionIds
      : sql`(${publishedVersionId}::uuid || array_remove(${earlierVersionIds}, ${versionId}::uuid))[1:${LIMITS.earlierVersions}]`;
  return sql`case when ${isPublic} and not ${webapps.isPublic} then '{}' else ${kept} end`;
}

/** Refused with SAVE_FAILED if it publishes, and another version was published since `webapp` was read. */
export async function changeWebapp(
  ctx: Context,
  webapp: Webapp,
  { settings = {}, subdomain, publish, along }: Change,
): Promise<Webapp> {
  const { db } = ctx;
  const { versionId, writes } = await versionFor(ctx, webapp, publish);
  const isMoved = versionId !== null && versionId !== webapp.publishedVersionId;
  const name = settings.name ?? webapp.name;
  const companion = along?.({ ...webapp, name }) ?? ALONE;
  const isThis = eq(webapps.id, webapp.id);
  const stillLive = sql`${webapps.publishedVersionId} is not distinct from ${webapp.publishedVersionId}`;
  const unchanged = and(isThis, publish ? stillLive : undefined);
  const [[changed]] = await commitChange(ctx, {
    workspaceId: webapp.workspaceId,
    checks: [
      refuseIf(
        ctx,
        notExists(db.select({ id: webapps.id }).from(webapps).where(unchanged)),
        new Refusal("SAVE_FAILED", "Others are changing this webapp at the same moment. Try again."),
      ),
      ...companion.checks,
    ],
    events: [
      updateEvent(webapp, { ...settings, subdomain }),
      ...(isMoved ? [{ type: "WEBAPP_PUBLISHED", data: { webappId: webapp.id, name, versionId } } as const] : []),
      ...companion.events,
    ],
    writes: [
      db
        .update(webapps)
        .set({
          ...settings,
          subdomain,
          publishedVersionId: isMoved ? versionId : undefined,
          earlierVersionIds: earlierVersions(webapp, versionId, settings.isPublic),
          updatedAt: sql`now()`,
        })
        .where(isThis)
        .returning(),
      ...writes,
      ...companion.writes,
      ...(subdomain ? claim(ctx, webapp.workspaceId, subdomain) : []),
    ],
    conflicts: { webapps_name_unique: nameTaken(), webapps_subdomain_unique: subdomainTaken() },
  });
  return present(changed);
}
