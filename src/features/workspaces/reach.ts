import { and, eq, notExists, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { requireUserId } from "../../core/access.ts";
import { ROLES, type Role, type WorkspaceAccess } from "../../core/caller.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf, refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { users } from "../identity/tables.ts";
import { isActive } from "../identity/users.ts";
import { memberships, workspaces } from "./tables.ts";

// For queries that join `users`: these say where that user may go, so that a sign-in check is one round trip.

/** The user's role in a workspace, or null. */
export function roleIn(workspaceId: PgColumn): SQL<Role | null> {
  return sql`case when not ${isActive} then null when ${users.isAdmin} then 'ADMIN' else (
    select ${memberships.role} from ${memberships}
    where ${memberships.workspaceId} = ${workspaceId} and ${memberships.userId} = ${users.id}
  ) end`;
}

/** The user's workspaces, or only the given one among them. */
export function reachableWorkspaces(only?: PgColumn | SQL): SQL<WorkspaceAccess[]> {
  const confined = only ? sql`${workspaces.id} = ${only}` : sql`true`;
  return sql`(select coalesce(json_agg(reach), '[]') from (
    select ${workspaces.id}, ${workspaces.slug}, 'ADMIN' as role from ${workspaces} where ${users.isAdmin} and ${confined}
    union all
    select ${workspaces.id}, ${workspaces.slug}, ${memberships.role}
    from ${memberships} join ${workspaces} on ${workspaces.id} = ${memberships.workspaceId}
    where not ${users.isAdmin} and ${memberships.userId} = ${users.id} and ${confined}
  ) as reach)`;
}

/**
 * The check for a change to who may enter a workspace. It reads the caller's role afresh, under the workspace's lock:
 * a request knows only the role it began with, so a dismissed admin could let themselves back in.
 */
export function holdRole(ctx: Context, workspaceId: string, needed: Role): Statement {
  const { db } = ctx;
  const holder = db
    .select({ id: users.id })
    .from(users)
    .innerJoin(workspaces, eq(workspaces.id, workspaceId))
    .where(and(eq(users.id, requireUserId(ctx)), isAnyOf(roleIn(workspaces.id), ROLES.slice(ROLES.indexOf(needed)))));
  return refuseIf(ctx, notExists(holder), new Refusal("PERMISSION_DENIED", "Your role changed a moment ago. Reload."));
}

/** Keeps the rest of a request in step with a change that it made to its own caller's rights. */
export function setReach(ctx: Context, workspaceId: string, access: WorkspaceAccess | undefined): void {
  if (ctx.caller.kind === "anonymous") return;
  const others = ctx.caller.workspaces.filter((workspace) => workspace.id !== workspaceId);
  ctx.caller.workspaces = access ? [...others, access] : others;
}
