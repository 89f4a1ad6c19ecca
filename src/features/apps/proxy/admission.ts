import type { Mismatch } from "../../../contracts/app-routes.ts";
import type { WorkspaceAccess } from "../../../core/caller.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { identityToken } from "./identity.ts";
import { type CallingApp, heldPermissions, openWorkspaces } from "./rights.ts";
import { type Destination, findTarget } from "./targets.ts";

interface User {
  userId: string;
  /** All that the user can reach. The proxy picks those that the called app is open to. */
  workspaces: readonly WorkspaceAccess[];
}

export type ProxyCaller =
  /** On the UI host of the app `hostApp`, whose cookie and Origin have been checked. */
  (User & { kind: "person"; hostApp: string }) | (User & { kind: "token" }) | (CallingApp & { kind: "app" });

export interface Call {
  caller: ProxyCaller;
  appName: string;
  method: string;
  path: string;
}

/** What a request that may go on needs for its way. */
export interface Pass {
  destination: Destination;
  path: string;
  forwarded: ReadonlySet<string>;
  identity: string;
}

export const noSuchApp = (): Refusal =>
  new Refusal("APP_NOT_FOUND", "No installed app has this name. Paths look like /api/apps/org.example.notes/notes.");

function refuseRoute(mismatch: Mismatch, { appName, method }: Call): Refusal {
  if (mismatch.problem === "method") {
    const allow = mismatch.allowed.join(", ");
    const message = `"${appName}" declares this path for ${allow}, and not for ${method}.`;
    return new Refusal("METHOD_NOT_DECLARED", message, { status: 405, headers: { allow } });
  }
  if (mismatch.problem === "undeclared") {
    const message = `"${appName}" declares no such route. Check the path, or add it to api.routes in the manifest.`;
    return new Refusal("ROUTE_NOT_DECLARED", message, { status: 404 });
  }
  const cause = "The path has a doubled or encoded slash, a dot segment, a control character or a broken %-escape.";
  return new Refusal("PATH_AMBIGUOUS", `${cause} Put such text in the query.`);
}

export async function admit(services: Services, call: Call, isAfresh: boolean): Promise<Pass> {
  const { caller, appName } = call;
  const target = await findTarget(services, appName, isAfresh);
  if (!target) throw noSuchApp();
  const workspaces = caller.kind === "app" ? [] : openWorkspaces(target, caller.workspaces);
  const match = target.routes.match(call.method, call.path);
  if ("problem" in match) throw refuseRoute(match, call);

  const callingApp = caller.kind === "app" ? caller.name : caller.kind === "person" ? caller.hostApp : undefined;
  let app: CallingApp | undefined = caller.kind === "app" ? caller : undefined;
  if (caller.kind === "person" && caller.hostApp !== appName) {
    const host = await findTarget(services, caller.hostApp, isAfresh);
    app = { name: caller.hostApp, isInstalled: !!host, permissions: host?.permissions ?? [] };
  }
  const permissions = heldPermissions(target, match.permissions, workspaces[0]?.role, app);

  const { destination, forwarded } = target;
  if (destination instanceof Refusal) throw destination;
  const sub = caller.kind === "app" ? `app:${caller.name}` : caller.userId;
  const rights = { aud: appName, sub, kind: caller.kind, workspaces, permissions, callingApp };
  return { destination, path: match.path, forwarded, identity: await identityToken(services, rights) };
}
