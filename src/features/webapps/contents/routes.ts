import { Hono } from "hono";
import { blobKey, workspacePrefix } from "../../../contracts/storage-keys.ts";
import { requireUserId, requireWorkspace } from "../../../core/access.ts";
import type { Caller } from "../../../core/caller.ts";
import type { RouteEnv } from "../../../core/context.ts";
import { commit } from "../../../core/database.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { receiveUpload } from "../../../core/multipart/receive.ts";
import { withImpliedOrigin } from "../../../core/requests.ts";
import type { Services } from "../../../core/services.ts";
import { discard, sweepDiscarded } from "../../../core/storage.ts";
import { type Content, requireSha256 } from "../../../core/uploads.ts";
import { deliver } from "../../files/delivery.ts";
import { consoleCaller } from "../../identity/authenticate.ts";
import { roomForBlobs } from "../blob-room.ts";
import { blobSizes, writeBlobs } from "../blobs.ts";

const ROUTE = "/api/workspaces/:slug/blobs/:sha256";

/**
 * R2 cannot check the hash of joined parts, and wrong bytes must never stand at a blob's key, where a live site may be
 * reading. So parts are joined elsewhere and copied by a plain write, which R2 does check, at no cost in CPU.
 */
async function saveBlob(services: Services, workspaceId: string, sha256: string, content: Content): Promise<void> {
  if ("body" in content) return writeBlobs(services, workspaceId, [{ ...content, sha256 }]);
  const { body } = present(await services.bucket.get(content.key));
  await writeBlobs(services, workspaceId, [{ sha256, size: content.size, body }]);
  await commit(services, [...content.claims, discard(services, content.key)]);
  services.defer(sweepDiscarded(services));
}

const readingCaller = (services: Services, request: Request): Promise<Caller> =>
  consoleCaller(services, withImpliedOrigin(request, new URL(request.url).origin));

/** On the console's host. */
export const blobRoutes = new Hono<RouteEnv>()
  .onError((error) => {
    // The quota's refusal brings no status out of its transaction.
    const isFull = error instanceof Refusal && error.code === "LIMIT_EXCEEDED";
    throw isFull ? new Refusal(error.code, error.message, { status: 413 }) : error;
  })
  .on(["PUT", "POST"], ROUTE, async ({ var: { services }, req }) => {
    const asking = { caller: await consoleCaller(services, req.raw) };
    const { id } = requireWorkspace(asking, req.param("slug"), "EDITOR");
    const sha256 = req.param("sha256");
    requireSha256(sha256);
    return receiveUpload(services, req.raw, {
      target: [blobKey(id, sha256), requireUserId(asking)],
      newKey: `${workspacePrefix(id)}joined/${crypto.randomUUID()}`,
      checks: [],
      room: (size) => roomForBlobs(services, id, [{ sha256, size }]),
      save: (content) => saveBlob(services, id, sha256, content),
    });
  })
  .get(ROUTE, async ({ var: { services }, req }) => {
    const { id } = requireWorkspace({ caller: await readingCaller(services, req.raw) }, req.param("slug"), "VIEWER");
    const sha256 = req.param("sha256");
    requireSha256(sha256);
    const size = (await blobSizes(services, id, [sha256])).get(sha256);
    const path = req.query("name")?.toWellFormed() || sha256;
    const file = { storageKey: blobKey(id, sha256), contentType: "application/octet-stream", path };
    const response = size === undefined ? null : await deliver(services.bucket, req.raw, { ...file, size }, true);
    if (!response) throw new Refusal("NOT_FOUND", "This workspace has no content of that SHA-256. Check the hash.");
    // These are a user's bytes on the console's origin.
    response.headers.set("content-security-policy", "sandbox; default-src 'none'");
    response.headers.set("cross-origin-resource-policy", "same-origin");
    response.headers.set("x-content-type-options", "nosniff");
    return response;
  });
