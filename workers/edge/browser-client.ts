import { planDelivery } from "../../src/contracts/conditional.ts";
import { CLIENT, LOADER, SUPERSET_PAGE } from "./browser-client.generated.ts";

export const CLIENT_PATH = "/_veranda/client.js";
export const SUPERSET_SCRIPT_PATH = "/_veranda/superset.js";
export const LOADER_PATH = "/_veranda/loader.js";

const SCRIPTS = new Map([
  [CLIENT_PATH, CLIENT],
  [LOADER_PATH, LOADER],
  [SUPERSET_SCRIPT_PATH, SUPERSET_PAGE],
]);

/** Veranda's own scripts are the same for every webapp and hold no secret, so they need neither a site nor a session. */
export function serveScript(request: Request, path: string): Response | undefined {
  const script = SCRIPTS.get(path);
  if (!script) return undefined;
  const { etag, source } = script;
  const headers = {
    "content-type": "text/javascript; charset=utf-8",
    "cache-control": "public, no-cache",
    "x-content-type-options": "nosniff",
    etag,
  };
  // A size of 0 leaves ranges out.
  const { status } = planDelivery((name) => request.headers.get(name), etag, 0);
  return new Response(status === 200 && request.method === "GET" ? source : null, { status, headers });
}
