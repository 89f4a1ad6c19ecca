import { Hono } from "hono";
import type { RouteEnv } from "../../core/context.ts";
import { blobRoutes } from "./contents/routes.ts";
import { startHandOff } from "./hand-off.ts";

/** On the console's host. */
export const webappRoutes = new Hono<RouteEnv>()
  .get("/webapps/:id/auth-token", (c) => startHandOff(c.var.services, c.req.param("id"), c.req.raw))
  .route("/", blobRoutes);
