import { and, eq, not, sql } from "drizzle-orm";
import * as v from "valibot";
import { AppName } from "../../../contracts/app-manifest.ts";
import { CallName } from "../../../contracts/app-permissions.ts";
import { requireInstallationAdmin } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { isAnyOf } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import { commitWithEvents } from "../../../events/outbox.ts";
import { INSTALLATION } from "../../../events/types.ts";
import { workspaces } from "../../workspaces/tables.ts";
import { workspaceGrants } from "./tables.ts";

export interface WorkspaceGrant {
  object: string;
  workspaceSlugs: string[];
}

export function listWorkspaceGrants(ctx: Context, object?: string | null): Promise<WorkspaceGrant[]> {
  requireInstallationAdmin(ctx, "sees what is open to workspaces");
  const workspaceSlugs = sql<string[]>`jsonb_agg(${workspaces.slug} order by ${workspaces.slug})`;
  return ctx.db
    .select({ object: workspaceGrants.object, workspaceSlugs })
    .from(workspaceGrants)
    .innerJoin(workspaces, eq(workspaces.id, workspaceGrants.workspaceId))
    .where(object == null ? undefined : eq(workspaceGrants.object, object))
    .groupBy(workspaceGrants.object)
    .orderBy(workspaceGrants.object);
}

function checkObject(object: string): void {
  const [, kind, name] = /^(app|hook|activity):(\S+)$/.exec(object) ?? [];
  if (v.is(kind === "app" ? AppName : CallName, name)) return;
  throw new Refusal(
    "INVALID_INPUT",
    "The object must look like app:org.example.notes, hook:note.created or activity:pdf.render.",
  );
}

/** Opens the object to exactly these workspaces. */
export async function setWorkspaceGrant(ctx: Context, object: string, slugs: string[]): Promise<WorkspaceGrant> {
  const [before] = await listWorkspaceGrants(ctx, object);
  checkObject(object);
  const { db } = ctx;
  const isChosen = isAnyOf(workspaces.slug, slugs);
  const found = await db
    .select({ id: workspaces.id, slug: workspaces.slug })
    .from(workspaces)
    .where(isChosen)
    .orderBy(workspaces.slug);
  const grant = { object, workspaceSlugs: found.map(({ slug }) => slug) };
  const unknown = slugs.find((slug) => !grant.workspaceSlugs.includes(slug));
  if (unknown !== undefined) {
    throw new Refusal(
      "WORKSPACE_NOT_FOUND",
      `There is no workspace ${JSON.stringify(unknown.slice(0, 100))}. Check the slug.`,
    );
  }
  if (grant.workspaceSlugs.join() === (before?.workspaceSlugs ?? []).join()) return grant;

  const ids = found.map(({ id }) => id);
  await commitWithEvents(ctx, INSTALLATION, {
    events: [{ type: "WORKSPACE_GRANT_UPDATED", data: grant }],
    writes: [
      db
        .delete(workspaceGrants)
        .where(and(eq(workspaceGrants.object, object), not(isAnyOf(workspaceGrants.workspaceId, ids)))),
      db
        .insert(workspaceGrants)
        .select(sql`select ${object}, unnest(${sql.param(ids)}::uuid[])`)
        .onConflictDoNothing(),
    ],
  });
  return grant;
}
