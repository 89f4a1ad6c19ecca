import { includesPermission, type Permission } from "../../../contracts/app-permissions.ts";
import { type AppCaller, ROLES, type WorkspaceAccess } from "../../../core/caller.ts";
import { forbidden, requirePermission } from "../access/authority.ts";
import type { Target } from "./targets.ts";

// Who may call a route, as pure functions.

export type CallingApp = Pick<AppCaller, "name" | "isInstalled" | "permissions">;

const rank = (role: WorkspaceAccess["role"]): number => ROLES.indexOf(role);
const tuple = (object: string): Permission => ({ relation: "call", object: `route:${object}` });

/** Those of a user's workspaces that the app is open to, highest role first. There must be one. */
export function openWorkspaces({ name, openTo }: Target, workspaces: readonly WorkspaceAccess[]): WorkspaceAccess[] {
  const open = workspaces.filter(({ id }) => openTo.has(id));
  if (open.length > 0) return open.sort((a, b) => rank(b.role) - rank(a.role) || (a.slug < b.slug ? -1 : 1));
  throw forbidden("APP_NOT_OPEN", `"${name}" is open to none of your workspaces. Ask an admin to open it to one.`);
}

type Role = WorkspaceAccess["role"];

const reaches = (role: Role | undefined, needed: Role | undefined): boolean =>
  !role || (needed !== undefined && rank(needed) <= rank(role));

/** A page that calls another app has both a role and an app, and holds what both do. */
export function heldPermissions(target: Target, role: Role | undefined, app: CallingApp | undefined): string[] {
  const isGranted = (name: string) => !app || includesPermission(app.permissions, tuple(`${target.name}/${name}`));
  return target.routePermissions
    .filter((each) => reaches(role, each.role) && isGranted(each.name))
    .map(({ name }) => name);
}

export const opensPlainRoutes = ({ name }: Target, app: CallingApp | undefined): boolean =>
  !app || includesPermission(app.permissions, tuple(name));

export function requireRoute(
  target: Target,
  required: string[],
  role: Role | undefined,
  app: CallingApp | undefined,
): void {
  const lacking = target.routePermissions.find((each) => required.includes(each.name) && !reaches(role, each.role));
  if (lacking) {
    const who = lacking.role ? `takes the role ${lacking.role}. Yours is ${role}` : "only apps can hold";
    throw forbidden("ROLE_TOO_LOW", `This route requires "${lacking.name}", which ${who}.`);
  }
  if (!app) return;
  if (required.length === 0) requirePermission(app, tuple(target.name));
  for (const each of required) requirePermission(app, tuple(`${target.name}/${each}`));
}
