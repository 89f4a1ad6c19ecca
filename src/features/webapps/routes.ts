import { Hono } from "hono";
import { createContext, type RouteEnv } from "../../core/context.ts";
import { consoleCaller } from "../identity/authenticate.ts";
import { uploadContent } from "./deploys.ts";
import { startHandOff } from "./hand-off.ts";

/** On the console's host. */
export const webappRoutes = new Hono<RouteEnv>()
  .get("/webapps/:id/auth-token", (c) => startHandOff(c.var.services, c.req.param("id"), c.req.raw))
  .put("/api/workspaces/:slug/blobs/:sha256", async (c) => {
    const { services } = c.var;
    const ctx = createContext(services, await consoleCaller(services, c.req.raw), c.req.raw);
    await uploadContent(ctx, c.req.param("slug"), c.req.param("sha256"), c.req.raw);
    return c.body(null, 201);
  });
