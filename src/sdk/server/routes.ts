import { RouteTable } from "../../contracts/app-routes.ts";
import type { App, AppContext, Identity, RouteContext } from "../context.ts";
import { HttpError } from "../errors.ts";
import type { Manifest } from "../manifest/builder.ts";

function paramsOf(pattern: string, path: string): Record<string, string> {
  const segments = path.split("/").map(decodeURIComponent);
  const entries = pattern.split("/").flatMap((part, place) => {
    if (part === "*") return [["*", segments.slice(place).join("/")]];
    return part.startsWith(":") ? [[part.slice(1), segments[place]]] : [];
  });
  return Object.fromEntries(entries);
}

function responseOf(result: unknown): Response {
  if (result instanceof Response) return result;
  return result === undefined ? new Response(null, { status: 204 }) : Response.json(result);
}

/**
 * Gives a request to its route's handler. The table is the proxy's own, so both read a path alike. Permissions are
 * checked again, since the proxy goes by the installed manifest, and this code may be newer.
 */
export function createRouter({ definition, handlers }: Manifest, app: App, ctx: AppContext) {
  const routes = definition.api?.routes ?? [];
  const table = new RouteTable(routes);
  return async (request: Request, identity: Identity): Promise<Response> => {
    const match = table.match(request.method, new URL(request.url).pathname);
    if ("problem" in match) throw new HttpError(404, "The app declares no such route.", "ROUTE_NOT_DECLARED");
    const lacking = match.permissions.find((name) => !identity.permissions.includes(name));
    if (lacking) throw new HttpError(403, `This route needs the permission "${lacking}".`, "PERMISSION_DENIED");
    const params = paramsOf(routes[match.place]?.path ?? "", match.path);
    // Not a spread, which would read `db` in an app that has none.
    const context = Object.defineProperties({ identity, params }, Object.getOwnPropertyDescriptors(ctx));
    const handler = handlers[match.place] ?? app.fetch?.bind(app);
    return responseOf(await handler?.(request, context as RouteContext));
  };
}
