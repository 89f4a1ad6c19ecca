import { Hono } from "hono";
import { cors } from "hono/cors";
import type { RouteEnv } from "../../src/core/context.ts";
import { Refusal } from "../../src/core/errors.ts";
import { errorResponse } from "../../src/core/failures.ts";
import type { Services } from "../../src/core/services.ts";
import { datasetTransfers } from "../../src/features/datasets/transfers.ts";
import { fileTransfers } from "../../src/features/files/transfers.ts";

/** The host of signed URLs. The URL is the only credential and no cookie is read, so any origin may call it. */
export const storageHost = new Hono<RouteEnv & { Bindings: { services: Services } }>();

/** The statuses of refusals raised inside a transaction, which bring only a code and a message out of it. */
const STATUSES: Record<string, number> = {
  ALREADY_EXISTS: 409,
  INVALID_PATH: 409,
  LOCKED_VERSION: 409,
  FILE_UPLOAD_FAILED: 503,
};

storageHost.onError((error, c) => {
  const status = error instanceof Refusal && STATUSES[error.code];
  return errorResponse(status ? new Refusal(error.code, error.message, { status }) : error, c.env.services.requestId);
});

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
storageHost.route("/", datasetTransfers);

storageHost.all("*", () => {
  throw new Refusal(
    "NOT_FOUND",
    "This host takes a GET of a download URL, or a PUT to an upload URL, as the API gave it.",
  );
});
