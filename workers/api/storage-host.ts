import { Hono } from "hono";
import { cors } from "hono/cors";
import type { RouteEnv } from "../../src/core/context.ts";
import { Refusal } from "../../src/core/errors.ts";
import { errorResponse } from "../../src/core/failures.ts";
import type { Services } from "../../src/core/services.ts";
import { datasetTransfers } from "../../src/features/datasets/transfers.ts";
import { RUN_STORAGE_PATH } from "../../src/features/files/signed-urls.ts";
import { fileTransfers } from "../../src/features/files/transfers.ts";
import { logTransfers } from "../../src/features/pipelines/logs.ts";
import { attachmentTransfers } from "../../src/features/tables/attachments/downloading.ts";

/** The host of signed URLs. The URL is the only credential and no cookie is read, so any origin may call it. */
export const storageHost = new Hono<RouteEnv & { Bindings: { services: Services } }>();

/** The statuses of refusals raised inside a transaction, which bring only a code and a message out of it. */
const STATUSES: Record<string, number> = {
  ALREADY_EXISTS: 409,
  INVALID_PATH: 409,
  LOCKED_VERSION: 409,
  LIMIT_EXCEEDED: 413,
  FILE_UPLOAD_FAILED: 503,
};

storageHost.onError((error, c) => {
  const status = error instanceof Refusal && STATUSES[error.code];
  return errorResponse(status ? new Refusal(error.code, error.message, { status }) : error, c.env.services.requestId);
});

storageHost.use(
  cors({ origin: "*", allowMethods: ["GET", "HEAD", "PUT", "POST"], exposeHeaders: ["*"], maxAge: 3600 }),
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
storageHost.route("/", logTransfers);
storageHost.route("/", attachmentTransfers);

storageHost.all("*", () => {
  throw new Refusal(
    "NOT_FOUND",
    "This host takes a GET of a download URL, or a PUT or POST to an upload URL, as the API gave it.",
  );
});

/**
 * The same URLs as a run gets them. Here a user's bytes come from the console's origin, and anyone can move a URL
 * here, so whatever it asks for, a browser gets nothing that it could show or run.
 */
export const runStorage = new Hono<RouteEnv>().all(`${RUN_STORAGE_PATH}/*`, async ({ var: { services }, req }) => {
  const url = new URL(req.url);
  url.pathname = url.pathname.slice(RUN_STORAGE_PATH.length);
  const response = await storageHost.fetch(new Request(url, req.raw), { services });
  const { headers } = response;
  headers.set(
    "content-disposition",
    headers.get("content-disposition")?.replace(/^inline/, "attachment") ?? "attachment",
  );
  headers.set("content-security-policy", "sandbox; default-src 'none'");
  if (response.status < 400) headers.set("content-type", "application/octet-stream");
  return response;
});
