import { eq } from "drizzle-orm";
import { Hono } from "hono";
import { LIFETIMES } from "../../contracts/limits.ts";
import { requireWorkspace } from "../../core/access.ts";
import type { Context, RouteEnv } from "../../core/context.ts";
import { commit } from "../../core/database.ts";
import { receiveUpload } from "../../core/multipart/receive.ts";
import type { PrepareObjectDownloadInput, PrepareObjectUploadInput } from "../../core/resolver-types.generated.ts";
import { roomFor } from "../quotas/room.ts";
import { contentTypeOf } from "./content-types.ts";
import { deliver } from "./delivery.ts";
import { requireFilePath } from "./keys.ts";
import { requireFile } from "./objects.ts";
import { SignedUrl } from "./signed-urls.ts";
import { openStored } from "./stored.ts";
import { bucketObjects } from "./tables.ts";
import { stillMayUpload, type Uploader, uploaderOf } from "./uploader.ts";
import { fileGrowth, newStorageKey, type Place, roomForFile, saveFile } from "./writing.ts";

export interface UploadTarget {
  uploadUrl: string;
  headers: Record<string, string>;
}

const downloads = new SignedUrl<{ id: string; attachment: boolean }>("file-downloads", LIFETIMES.downloadUrl);
const uploads = new SignedUrl<Place & { contentType: string; by: Uploader }>("file-uploads", LIFETIMES.uploadUrl);

export async function prepareDownload(ctx: Context, input: PrepareObjectDownloadInput): Promise<string> {
  const { id, path } = await requireFile(ctx, input.workspaceSlug, input.objectKey);
  return downloads.sign(ctx, { id, attachment: input.forceAttachment ?? true }, path);
}

export async function prepareUpload(ctx: Context, input: PrepareObjectUploadInput): Promise<UploadTarget> {
  const { id: workspaceId } = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const place = { workspaceId, path: requireFilePath(input.objectKey) };
  const contentType = contentTypeOf(place.path, input.contentType);
  await commit(ctx, roomForFile(ctx, place));
  const uploadUrl = await uploads.sign(ctx, { ...place, contentType, by: uploaderOf(ctx) }, place.path);
  return { uploadUrl, headers: { "Content-Type": contentType } };
}

/** On the storage host. */
export const fileTransfers = new Hono<RouteEnv>()
  .get(downloads.route, async ({ var: { services }, req }) => {
    const { id, attachment } = await downloads.verify(services.config, req.param("token"));
    return openStored(
      async () => (await services.db.select().from(bucketObjects).where(eq(bucketObjects.id, id)))[0],
      (file) => deliver(services.bucket, req.raw, file, attachment),
    );
  })
  .on(["PUT", "POST"], uploads.route, async ({ var: { services }, req }) => {
    const { workspaceId, path, contentType, by } = await uploads.verify(services.config, req.param("token"));
    const file = { workspaceId, path, contentType };
    const mayUpload = stillMayUpload(services, by, workspaceId, "FILES_WRITE");
    return receiveUpload(services, req.raw, {
      target: ["file", workspaceId, path, contentType, by.userId],
      newKey: newStorageKey(workspaceId),
      checks: [mayUpload, ...roomForFile(services, file)],
      room: (size) => roomFor(services, workspaceId, fileGrowth(file, size)),
      save: (content) => saveFile({ ...services, actor: by }, { ...file, ...content }, [mayUpload]),
    });
  });
