import { and, eq, exists, ne, notExists, sql } from "drizzle-orm";
import { requireUserId } from "../../core/access.ts";
import type { WorkspaceAccess } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { slugTaken, toSlug, withFreeSlug } from "../../core/text.ts";
import type { EventDraft } from "../../events/drafts.ts";
import { differing } from "../../events/drafts.ts";
import { commitChange } from "../workspaces/changes.ts";
import type { Settings } from "./settings.ts";
import { defaultSubdomains } from "./subdomains.ts";
import { subdomainClaims, type Webapp, webapps, webappVersions } from "./tables.ts";
import type { StoredVersion } from "./versions.ts";

// The two transactions that publish. Each writes the version, the pointer and the settings together.

/** How often a change starts again after losing a race with another change to the same webapp. */
const ATTEMPTS = 12;
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 3000;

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

export function insertWebapp(
  ctx: Context,
  workspace: WorkspaceAccess,
  settings: Settings & { name: string },
  version: StoredVersion,
): Promise<Webapp> {
  const id = crypto.randomUUID();
  const row = {
    ...settings,
    id,
    workspaceId: workspace.id,
    scopes: settings.scopes ?? [],
    publishedVersionId: version.id,
    createdById: requireUserId(ctx),
  };
  return withFreeSlug(toSlug(settings.name, "webapp"), async (slug) => {
    for (const subdomain of defaultSubdomains(workspace.slug, slug, ctx.config.hosts)) {
      try {
        const [[webapp]] = await commitChange(ctx, {
          workspaceId: workspace.id,
          events: [{ type: "WEBAPP_CREATED", data: { webappId: id, name: row.name, versionId: version.id } }],
          writes: [
            ctx.db
              .insert(webapps)
              .values({ ...row, slug, subdomain })
              .returning(),
            ctx.db.insert(webappVersions).values({ ...version, webappId: id }),
            ...claim(ctx, workspace.id, subdomain),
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

export interface Change {
  settings: Settings;
  subdomain?: string | undefined;
  /** A new version to publish, or the id of an earlier one. */
  publish?: StoredVersion | string | undefined;
}

function eventsOf(
  webapp: Webapp,
  to: Settings & { subdomain: string | undefined },
  versionId = webapp.publishedVersionId,
): [EventDraft, ...EventDraft[]] {
  const data = { webappId: webapp.id, name: to.name ?? webapp.name };
  const changedFields = differing(eq(webapps.id, webapp.id), {
    name: [webapps.name, to.name],
    description: [webapps.description, to.description],
    icon: [webapps.icon, to.icon],
    subdomain: [webapps.subdomain, to.subdomain],
    isPublic: [webapps.isPublic, to.isPublic],
    allowedOperations: [webapps.scopes, to.scopes],
  });
  const updated: EventDraft = { type: "WEBAPP_UPDATED", data, changedFields };
  if (versionId === webapp.publishedVersionId) return [updated];
  return [updated, { type: "WEBAPP_PUBLISHED", data: { ...data, versionId } }];
}

/** Refused with SAVE_FAILED if it publishes, and another version was published since `webapp` was read. */
export async function changeWebapp(
  ctx: Context,
  webapp: Webapp,
  { settings, subdomain, publish }: Change,
): Promise<Webapp> {
  const { db } = ctx;
  const isThis = eq(webapps.id, webapp.id);
  const unchanged = and(isThis, publish ? eq(webapps.publishedVersionId, webapp.publishedVersionId) : undefined);
  const publishedVersionId = typeof publish === "object" ? publish.id : publish;
  const [[changed]] = await commitChange(ctx, {
    workspaceId: webapp.workspaceId,
    checks: [
      refuseIf(
        ctx,
        notExists(db.select({ id: webapps.id }).from(webapps).where(unchanged)),
        new Refusal("SAVE_FAILED", "Others are changing this webapp at the same moment. Try again."),
      ),
    ],
    events: eventsOf(webapp, { ...settings, subdomain }, publishedVersionId),
    writes: [
      db
        .update(webapps)
        .set({ ...settings, subdomain, publishedVersionId, updatedAt: sql`now()` })
        .where(isThis)
        .returning(),
      // Dated under the lock, so that versions sort in the order in which they were published.
      ...(typeof publish === "object"
        ? [db.insert(webappVersions).values({ ...publish, webappId: webapp.id, createdAt: sql`clock_timestamp()` })]
        : []),
      ...(subdomain ? claim(ctx, webapp.workspaceId, subdomain) : []),
    ],
    conflicts: { webapps_name_unique: nameTaken(), webapps_subdomain_unique: subdomainTaken() },
  });
  return present(changed);
}

/** Runs a read-then-publish step again while it is refused with one of the codes that mean a lost race. */
export async function retryRaces<Result>(codes: readonly string[], step: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof Refusal && codes.includes(error.code)) || attempt === ATTEMPTS) throw error;
    }
    // Losers who all start again at once race again, and only one wins each round.
    await scheduler.wait(Math.random() * Math.min(FIRST_WAIT_MS * 2 ** (attempt - 1), LONGEST_WAIT_MS));
  }
}
