import { Hono } from "hono";
import type { HealthReport } from "../../contracts/health.ts";
import { Recent } from "../../contracts/proxying/recent.ts";
import type { RouteEnv } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { sessionCaller, tokenCaller } from "../identity/authenticate.ts";
import { isOperator } from "../operator/authenticate.ts";
import { checkSchema, requireBindings, requireMigrated } from "./readiness.ts";
import { checkHealth, VERSION } from "./report.ts";
import { inTime } from "./timing.ts";

const silentDatabase = (message: string) =>
  new Refusal("INTERNAL_ERROR", `The database gave ${message}. Check Neon's status.`, { status: 503 });

/** Anyone may ask, so strangers share a report for a second. */
const shared = new Recent<HealthReport>(1);

async function maySeeDetails(services: Services, request: Request): Promise<boolean> {
  if (await isOperator(services, request)) return true;
  const authorization = request.headers.get("authorization");
  const caller = await (authorization ? tokenCaller(services, authorization) : sessionCaller(services, request));
  return caller?.kind === "session" && caller.isInstallationAdmin;
}

const summaryOf = ({ status, checks }: HealthReport) => ({
  status,
  checks: checks.map(({ name, status, critical }) => ({ name, status, critical })),
});

export const healthRoutes = new Hono<RouteEnv>()
  .get("/health", async (c) => {
    requireBindings(c.var.services);
    requireMigrated(await inTime(checkSchema(c.var.services), silentDatabase));
    return c.json({ status: "ok" });
  })
  // For a monitor that must let Neon sleep.
  .get("/health/live", (c) => {
    requireBindings(c.var.services);
    return c.json({ status: "ok" });
  })
  .get("/admin/health", async (c) => {
    const { services } = c.var;
    // A monitor with a lapsed credential, or an admin while Postgres is down, still gets the summary.
    const isTrusted = await inTime(maySeeDetails(services, c.req.raw)).catch(() => false);
    const report = await (isTrusted ? checkHealth(services) : shared.get(services, "", () => checkHealth(services)));
    return c.json(isTrusted ? report : summaryOf(report), report.status === "down" ? 503 : 200);
  })
  .get("/server_info", (c) => {
    const { consoleOrigin } = c.var.services.config.hosts;
    return c.json({ name: "veranda", version: VERSION, graphqlUrl: `${consoleOrigin}/graphql` });
  });

export const operatorHealthRoutes = new Hono<RouteEnv>().get("/health", async (c) =>
  c.json(await checkHealth(c.var.services)),
);
