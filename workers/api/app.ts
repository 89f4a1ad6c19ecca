import { Hono } from "hono";
import { JWKS_PATH, PROXY_PREFIX } from "../../src/contracts/app-proxy.ts";
import { DATA_API } from "../../src/contracts/tables/rest.ts";
import type { RouteEnv } from "../../src/core/context.ts";
import { isUpgrade } from "../../src/core/requests.ts";
import type { Services } from "../../src/core/services.ts";
import { answerProxy } from "../../src/features/apps/proxy/console-host.ts";
import { answerJwks } from "../../src/features/apps/proxy/identity.ts";
import { answerRpc } from "../../src/features/apps/rpc/transport.ts";
import { openStream } from "../../src/features/apps/streams/upgrade.ts";
import { answerManifest } from "../../src/features/apps/ui/manifest-route.ts";
import { healthRoutes } from "../../src/features/health/routes.ts";
import { authRoutes } from "../../src/features/identity/api/routes.ts";
import { consoleCaller } from "../../src/features/identity/authenticate.ts";
import { runCaller } from "../../src/features/pipelines/run-caller.ts";
import { answerConsoleData } from "../../src/features/tables/rest/api.ts";
import { webappRoutes } from "../../src/features/webapps/routes.ts";
import { answerGraphql } from "../../src/graphql/http.ts";
import { answerMcp } from "../../src/mcp/endpoint.ts";
import { agentApi } from "./agent-api.ts";
import { consolePages } from "./console-pages.ts";
import { failureFor } from "./entrance.ts";
import { operatorApi } from "./operator-api.ts";
import { runStorage } from "./storage-host.ts";

/** The console's host. */
export const app = new Hono<RouteEnv & { Bindings: { services: Services; ASSETS: Fetcher } }>({ strict: false });

app.onError((error, c) => failureFor(c.req.raw, error, c.env.services.requestId));

app.use(async (c, next) => {
  c.set("services", c.env.services);
  const secure = c.var.services.config.hosts.secureAddress(new URL(c.req.url));
  return secure ? c.redirect(secure, 308) : next();
});

app.route("/", healthRoutes);

app.all("/graphql", async ({ var: { services }, req: { raw } }) =>
  answerGraphql(services, raw, async () => (await runCaller(services, raw)) ?? consoleCaller(services, raw)),
);

app.all(`${DATA_API}/*`, (c) => answerConsoleData(c.var.services, c.req.raw));

app.all(`${PROXY_PREFIX}*`, (c) => answerProxy(c.var.services, c.req.raw));
app.get(JWKS_PATH, (c) => answerJwks(c.var.services));

app.all("/mcp", (c) => answerMcp(c.var.services, c.req.raw));

app.all("/:service{veranda\\.v1\\.\\w+}/:method", ({ var: { services }, req: { raw } }) =>
  isUpgrade(raw) ? openStream(services, raw) : answerRpc(services, raw),
);

app.get("/manifests/:file{.+\\.json}", (c) => answerManifest(c.var.services, c.req.param("file"), c.req.raw));

app.route("/", authRoutes);
app.route("/", webappRoutes);
app.route("/", agentApi);
app.route("/", operatorApi);
app.route("/", runStorage);
app.route("/", consolePages);
