import { Hono } from "hono";
import { cors } from "hono/cors";
import type { RouteEnv } from "../../src/core/context.ts";
import { Refusal } from "../../src/core/errors.ts";
import { errorResponse } from "../../src/core/failures.ts";
import type { Services } from "../../src/core/services.ts";
import { fileTransfers } from "../../src/features/files/transfers.ts";

/** The host of signed URLs. The URL is the only credential and no cookie is read, so any origin may call it. */
export const storageHost = new Hono<RouteEnv & { Bindings: { services: Services } }>();

storageHost.onError((error, c) => errorResponse(error, c.env.services.requestId));

storageHost.use(
  cors({ origin: "*", allowMethods: ["GET", "HEAD", "PUT"], exposeHeaders: ["*"], maxAge: 3600 }),
  async (c, next) => {
    c.set("services", c.env.services);
    await next();
    c.header("cross-origin-resource-policy", "cross-origin");
    c.header("referrer-policy", "no-referrer");
    c.header("x-content-type-options", "nosniff");
  },
);

storageHost.route("/", fileTransfers);

storageHost.all("*", () => {
  throw new Refusal(
    "NOT_FOUND",
    "This host takes a GET of a download URL, or a PUT to an upload URL, as the API gave it.",
  );
});
