import type { Mismatch } from "../../../contracts/app-routes.ts";
import type { Pass } from "../../../contracts/proxying/send.ts";
import type { ProxyTicket } from "../../../contracts/proxying/ticket.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { type ProxyCaller, permitFor } from "./permits.ts";
import { type CallingApp, opensPlainRoutes, openWorkspaces, requireRoute } from "./rights.ts";
import { findTarget } from "./targets.ts";

export type { ProxyCaller };

export interface Call {
  caller: ProxyCaller;
  appName: string;
  method: string;
  path: string;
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

/** The called app, and the app whose tuples count: one that signed, or another than the called one whose page asks. */
async function partiesOf(services: Services, caller: ProxyCaller, appName: string, isAfresh: boolean) {
  const target = await findTarget(services, appName, isAfresh);
  if (!target) throw noSuchApp();
  let app: CallingApp | undefined = caller.kind === "app" ? caller : undefined;
  if (caller.kind === "person" && caller.hostApp !== appName) {
    const host = await findTarget(services, caller.hostApp, isAfresh);
    app = { name: caller.hostApp, isInstalled: !!host, permissions: host?.permissions ?? [] };
  }
  return { target, app };
}

export async function admit(services: Services, call: Call, isAfresh: boolean): Promise<Pass> {
  const { caller } = call;
  const { target, app } = await partiesOf(services, caller, call.appName, isAfresh);
  const role = caller.kind === "app" ? undefined : openWorkspaces(target, caller.workspaces)[0]?.role;
  const match = target.routes.match(call.method, call.path);
  if ("problem" in match) throw refuseRoute(match, call);
  requireRoute(target, match.permissions, role, app);
  const { base, signer, identity } = await permitFor(services, target, caller, app);
  return { base, signer, identity, path: match.path, forwarded: target.forwarded };
}

export async function ticketFor(services: Services, caller: ProxyCaller, appName: string): Promise<ProxyTicket> {
  const { target, app } = await partiesOf(services, caller, appName, false);
  const { base, grant, identity, permissions } = await permitFor(services, target, caller, app);
  return {
    routes: target.declared,
    permissions,
    opensPlainRoutes: opensPlainRoutes(target, app),
    forwarded: [...target.forwarded],
    base,
    grant,
    identity,
    seconds: services.config.proxySeconds,
  };
}
