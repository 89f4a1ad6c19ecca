import { eq } from "drizzle-orm";
import { Hono } from "hono";
import { LIFETIMES } from "../../contracts/limits.ts";
import { requireUserId } from "../../core/access.ts";
import type { Context, RouteEnv } from "../../core/context.ts";
import { commit } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { receiveUpload } from "../../core/multipart/receive.ts";
import type {
  CreateDatasetVersionFileInput,
  GenerateDatasetUploadUrlInput,
} from "../../core/resolver-types.generated.ts";
import { asUtf8 } from "../files/content-types.ts";
import { deliver } from "../files/delivery.ts";
import { SignedUrl } from "../files/signed-urls.ts";
import { openStored } from "../files/stored.ts";
import type { UploadTarget } from "../files/transfers.ts";
import { type Uploader, uploaderOf } from "../files/uploader.ts";
import { roomFor } from "../quotas/room.ts";
import { findFile } from "./reach.ts";
import { newFileKey } from "./storage-keys.ts";
import { type DatasetFile, datasetFiles } from "./tables.ts";
import {
  addFile,
  contentGrowth,
  mayTakeContent,
  type PlannedFile,
  planFile,
  roomForContent,
  saveContent,
} from "./version-files.ts";

const downloads = new SignedUrl<{ id: string; attachment: boolean }>("dataset-downloads", LIFETIMES.downloadUrl);
const uploads = new SignedUrl<{ file: PlannedFile; by: Uploader }>("dataset-uploads", LIFETIMES.uploadUrl);

/** For a file that the caller has already reached. Null until it is uploaded. */
export async function downloadUrl(ctx: Context, file: DatasetFile, attachment: boolean): Promise<string | null> {
  return file.storageKey ? downloads.sign(ctx, { id: file.id, attachment }, file.uri) : null;
}

export async function prepareFileDownload(ctx: Context, fileId: string): Promise<string> {
  requireUserId(ctx);
  const file = await findFile(ctx, fileId);
  if (!file) throw new Refusal("FILE_NOT_FOUND", "There is no such dataset file in your workspaces. Check the id.");
  const url = await downloadUrl(ctx, file, true);
  if (!url) throw new Refusal("FILE_NOT_UPLOADED", `"${file.uri}" has no content yet. Send it to its upload URL.`);
  return url;
}

async function uploadTarget(ctx: Context, file: PlannedFile): Promise<UploadTarget> {
  const uploadUrl = await uploads.sign(ctx, { file, by: uploaderOf(ctx) }, file.uri);
  return { uploadUrl, headers: { "Content-Type": file.contentType } };
}

export async function generateUploadUrl(ctx: Context, input: GenerateDatasetUploadUrlInput): Promise<UploadTarget> {
  const file = await planFile(ctx, input);
  await commit(ctx, roomForContent(ctx, file));
  return uploadTarget(ctx, file);
}

export async function createFile(
  ctx: Context,
  input: CreateDatasetVersionFileInput,
): Promise<{ file: DatasetFile; uploadUrl: string }> {
  const planned = await planFile(ctx, input);
  return { file: await addFile(ctx, planned), uploadUrl: (await uploadTarget(ctx, planned)).uploadUrl };
}

/** On the storage host. */
export const datasetTransfers = new Hono<RouteEnv>()
  .get(downloads.route, async ({ var: { services }, req }) => {
    const { id, attachment } = await downloads.verify(services.config, req.param("token"));
    return openStored(
      async () => (await services.db.select().from(datasetFiles).where(eq(datasetFiles.id, id)))[0],
      (file) => {
        const contentType = file.isUtf8 ? asUtf8(file.contentType) : file.contentType;
        return deliver(services.bucket, req.raw, { ...file, contentType, path: file.uri }, attachment);
      },
    );
  })
  .on(["PUT", "POST"], uploads.route, async ({ var: { services }, req }) => {
    const { file, by } = await uploads.verify(services.config, req.param("token"));
    return receiveUpload(services, req.raw, {
      target: ["dataset", file.versionId, file.uri, by.userId],
      newKey: newFileKey(file),
      checks: mayTakeContent(services, file, by),
      room: (size) => roomFor(services, file.workspaceId, contentGrowth(file, size)),
      save: (content) => saveContent(services, file, by, content),
    });
  });
