import { desc } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import { decodeShard, encodeManifest, type SiteFile } from "../../contracts/manifest.ts";
import { selectSiteFiles, versionProblem } from "../../contracts/site-files.ts";
import { requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { childPageOf, type PageRequest } from "../../core/paging.ts";
import { mapInParallel } from "../../core/parallel.ts";
import { bytesOf, type InlineFile } from "../../core/source-files.ts";
import { sha256 } from "../../core/tokens.ts";
import { readBlob, storeBlobs } from "./blobs.ts";
import { type Webapp, type WebappVersion, webappVersions } from "./tables.ts";

/** A file of a version in the making. One that came inline still has its bytes to be stored. */
export type DraftFile = SiteFile & { bytes?: Uint8Array };

/** A version whose blobs are all stored, so that a row is all it takes to publish it. */
export type StoredVersion = Omit<WebappVersion, "webappId" | "createdAt">;

export function selectFiles<File extends { path: string }>(
  given: readonly File[],
): { files: File[]; skipped: string[] } {
  const selection = selectSiteFiles(given);
  if (selection.problem) throw new Refusal(selection.problem.code, selection.problem.message);
  return selection;
}

export function decodeInlineFiles(given: readonly InlineFile[]): { files: DraftFile[]; skipped: string[] } {
  if (given.length > LIMITS.inlineFiles) {
    const message = `One request carries at most ${LIMITS.inlineFiles} files. Send several, or use "veranda deploy".`;
    throw new Refusal("LIMIT_EXCEEDED", message);
  }
  const { files, skipped } = selectFiles(given);
  const decode = (file: InlineFile): DraftFile => {
    const bytes = bytesOf(file);
    return { path: file.path, sha256: sha256(bytes), size: bytes.length, bytes };
  };
  return { files: files.map(decode), skipped };
}

export async function storeVersion(
  ctx: Context,
  workspaceId: string,
  files: DraftFile[],
  message: string,
): Promise<StoredVersion> {
  const problem = versionProblem(files);
  if (problem) throw new Refusal(problem.code, problem.message);
  const shards = encodeManifest(files);
  const hashes = await storeBlobs(ctx, workspaceId, [
    ...shards,
    ...files.flatMap((file) => (file.bytes ? [file.bytes] : [])),
  ]);
  return {
    id: crypto.randomUUID(),
    shards: hashes.slice(0, shards.length),
    fileCount: files.length,
    size: files.reduce((sum, file) => sum + file.size, 0),
    message,
    authorId: requireUserId(ctx),
  };
}

export function sameFiles(a: Pick<WebappVersion, "shards">, b: Pick<WebappVersion, "shards">): boolean {
  return a.shards.join() === b.shards.join();
}

/** One of this webapp's versions: by default the published one. */
export async function loadVersion(ctx: Context, webapp: Webapp, id?: string | null): Promise<WebappVersion> {
  const version = await loadRow(ctx, webappVersions, id ?? webapp.publishedVersionId);
  if (version?.webappId === webapp.id) return version;
  throw new Refusal("VERSION_NOT_FOUND", "This webapp has no such version. Take an id from its `versions`.");
}

export async function readManifest(ctx: Context, workspaceId: string, shards: readonly string[]): Promise<SiteFile[]> {
  return (await mapInParallel(shards, async (hash) => decodeShard(await readBlob(ctx, workspaceId, hash)))).flat();
}

export async function listVersions(ctx: Context, webappId: string, request: PageRequest): Promise<WebappVersion[]> {
  const { items } = await childPageOf(
    ctx,
    { name: "webappVersions", table: webappVersions, parent: "webappId", orderBy: [desc(webappVersions.createdAt)] },
    webappId,
    request,
  );
  return items;
}
