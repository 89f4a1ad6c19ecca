import { Hono } from "hono";
import { DATA_API } from "../../../contracts/tables/rest.ts";
import type { Caller } from "../../../core/caller.ts";
import { Refusal } from "../../../core/errors.ts";
import { disclose } from "../../../core/failures.ts";
import { withImpliedOrigin } from "../../../core/requests.ts";
import type { Services } from "../../../core/services.ts";
import { consoleCaller } from "../../identity/authenticate.ts";
import { runCaller } from "../../pipelines/run-caller.ts";
import { webappViewer } from "../../webapps/proxy.ts";
import { refusalOf } from "../catalog.ts";
import { exportRoute } from "../imports/export-route.ts";
import { admit, type DataEnv } from "./asking.ts";
import { fileRoutes } from "./file-routes.ts";
import { openApiDocument } from "./openapi.ts";
import { rowRoutes } from "./row-routes.ts";

/** A sibling webapp is same-site, so only these keep it from embedding or framing a reply. */
const HEADERS = Object.entries({
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
});

/** In GraphQL's shape, as on every route, but with the code and the fields that a mutation's result would have. */
function failure(error: unknown, requestId: string): Response {
  const { code, message, status, options } = disclose(refusalOf(error) ?? error, requestId);
  const extensions = { code, fieldErrors: [], ...options.fields, requestId };
  return Response.json({ errors: [{ message, extensions }] }, { status, headers: options.headers ?? {} });
}

const api = new Hono<DataEnv>({ strict: false })
  .basePath(DATA_API)
  .onError((error, c) => failure(error, c.env.services.requestId))
  .get("/openapi.json", async (c) =>
    c.json(await openApiDocument(...(await admit(c, ["TABLES_READ", "TABLES_WRITE"])))),
  )
  .route("/", fileRoutes)
  // Routes such as /:table/_export go before these, which would take the name for an id.
  .route("/", exportRoute)
  .route("/", rowRoutes);

api.all("*", ({ req }) => {
  const allowed = ["GET", "POST", "PATCH", "DELETE"].filter((method) =>
    api.router.match(method, req.path)[0].some(([[, route]]) => route.method === method),
  );
  if (allowed.length === 0) throw new Refusal("NOT_FOUND", `There is no such route. See ${DATA_API}/openapi.json.`);
  const allow = allowed.join(", ");
  throw new Refusal("INVALID_INPUT", `This address takes only ${allow}.`, { status: 405, headers: { allow } });
});

async function answer(services: Services, request: Request, authenticate: () => Promise<Caller>): Promise<Response> {
  const response = await api.fetch(request, { services, authenticate });
  for (const [name, value] of HEADERS) response.headers.set(name, value);
  return response;
}

/** On the console's host: for a session, a token or a pipeline's run. */
export function answerConsoleData(services: Services, request: Request): Promise<Response> {
  const asked = withImpliedOrigin(request, new URL(request.url).origin);
  return answer(services, request, async () => (await runCaller(services, asked)) ?? consoleCaller(services, asked));
}

export function answerWebappData(services: Services, siteName: string, request: Request): Promise<Response> {
  const asked = withImpliedOrigin(request, services.config.hosts.webappOrigin(siteName));
  return answer(services, request, () => webappViewer(services, siteName, asked));
}
