import type { SQL } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import type { Scope } from "../contracts/scopes.ts";
import {
  type Caller,
  ROLES,
  type Role,
  type SessionCaller,
  type SignedInCaller,
  type WorkspaceAccess,
} from "./caller.ts";
import { isAnyOf } from "./database.ts";
import { Refusal } from "./errors.ts";

// Roles are checked here, by the feature functions. Scopes are checked before any of them runs, by the gate.

interface Asking {
  caller: Caller;
}

const signInFirst = (): Refusal =>
  new Refusal("PERMISSION_DENIED", "Sign in, or send a workspace token as a bearer token.", { status: 401 });

export function findWorkspace({ caller }: Asking, slug: string): WorkspaceAccess | undefined {
  return caller.workspaces.find((workspace) => workspace.slug === slug);
}

export function accessTo({ caller }: Asking, workspaceId: string): WorkspaceAccess | undefined {
  return caller.workspaces.find((workspace) => workspace.id === workspaceId);
}

export function hasRole(asking: Asking, workspaceId: string, needed: Role): boolean {
  const access = accessTo(asking, workspaceId);
  return access !== undefined && ROLES.indexOf(access.role) >= ROLES.indexOf(needed);
}

/** For `permissions` fields: whether the role suffices and, from a webapp, the scope. No scope means no webapp may. */
export function may(asking: Asking, workspaceId: string, needed: Role, scope?: Scope): boolean {
  const { caller } = asking;
  if (caller.kind === "webapp" && !(scope && caller.scopes.includes(scope))) return false;
  return hasRole(asking, workspaceId, needed);
}

/** The row, if it belongs to a workspace that the caller can reach. */
export function ifVisible<Row extends { workspaceId: string }>(
  asking: Asking,
  row: Row | null | undefined,
): Row | null {
  return row && accessTo(asking, row.workspaceId) ? row : null;
}

/** The ids of the caller's workspaces, or of the one among them that has `slug`. */
export function reachableIds({ caller }: Asking, slug?: string | null): string[] {
  return caller.workspaces.filter((workspace) => slug == null || workspace.slug === slug).map(({ id }) => id);
}

/** A condition for rows of the caller's workspaces, or of the one among them that has `slug`. */
export function inWorkspaces(asking: Asking, column: PgColumn, slug?: string | null): SQL {
  return isAnyOf(column, reachableIds(asking, slug));
}

export function requireSignedIn({ caller }: Asking): SignedInCaller {
  if (caller.userId === null) throw signInFirst();
  return caller;
}

export function requireUserId(asking: Asking): string {
  return requireSignedIn(asking).userId;
}

export function requireInstallationAdmin({ caller }: Asking, doing: string): void {
  if (caller.kind === "session" && caller.isInstallationAdmin) return;
  const fix = caller.kind === "token" ? "A token is not enough, whoever made it." : "Ask one.";
  throw new Refusal("PERMISSION_DENIED", `Only a signed-in installation admin ${doing}. ${fix}`);
}

/** For what only a person may do: a leaked token must not lead to the account, or to more tokens. */
export function requireSession({ caller }: Asking): SessionCaller {
  if (caller.kind === "session") return caller;
  throw new Refusal("PERMISSION_DENIED", "Sign in to do this. A token is not enough.");
}

export function requireRole(asking: Asking, workspaceId: string, needed: Role): void {
  if (hasRole(asking, workspaceId, needed)) return;
  const access = accessTo(asking, workspaceId);
  throw new Refusal(
    "PERMISSION_DENIED",
    access
      ? `This needs the ${needed} role in "${access.slug}", and yours is ${access.role}. Ask one of its admins.`
      : "This belongs to another workspace. Ask one of its members.",
  );
}

/** A workspace out of the caller's reach looks the same as one that does not exist. */
export function requireWorkspace(asking: Asking, slug: string, needed: Role): WorkspaceAccess {
  requireSignedIn(asking);
  const workspace = findWorkspace(asking, slug);
  if (!workspace) throw new Refusal("WORKSPACE_NOT_FOUND", `You have no workspace "${slug}". Check the slug.`);
  requireRole(asking, workspace.id, needed);
  return workspace;
}

/** The row, if the caller has the role in its workspace. Out of their reach it is `missing`, as if it did not exist. */
export function requireRow<Row extends { workspaceId: string }>(
  asking: Asking,
  row: Row | null | undefined,
  needed: Role,
  missing: Refusal,
): Row {
  requireSignedIn(asking);
  const visible = ifVisible(asking, row);
  if (!visible) throw missing;
  requireRole(asking, visible.workspaceId, needed);
  return visible;
}
