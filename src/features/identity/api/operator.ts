import { Hono } from "hono";
import * as v from "valibot";
import type { RouteEnv } from "../../../core/context.ts";
import { createOperatorResetLink } from "../reset-links.ts";
import { readFields } from "./routes.ts";

const Account = v.object({ email: v.string() });

/** Mounted on the operator's API, which has checked the caller. */
export const operatorUserRoutes = new Hono<RouteEnv>().post("/users/reset-link", async (c) => {
  const { email } = await readFields(c.req.raw, Account);
  return c.json(await createOperatorResetLink(c.var.services, email), 200, { "cache-control": "no-store" });
});
