import { planDelivery } from "../../src/contracts/conditional.ts";
import { ETAG, SOURCE } from "./browser-client.generated.ts";

export const CLIENT_PATH = "/_veranda/client.js";

const headers = {
  "content-type": "text/javascript; charset=utf-8",
  "cache-control": "public, no-cache",
  "x-content-type-options": "nosniff",
  etag: ETAG,
};

/** It is the same for every webapp and holds no secret, so it needs neither a site nor a session. */
export function serveClient(request: Request): Response {
  // A size of 0 leaves ranges out.
  const { status } = planDelivery((name) => request.headers.get(name), ETAG, 0);
  return new Response(status === 200 && request.method === "GET" ? SOURCE : null, { status, headers });
}
