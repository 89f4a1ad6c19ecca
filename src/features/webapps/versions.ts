import { desc } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import { decodeShard, encodeManifest, type SiteFile, shardIndex } from "../../contracts/manifest.ts";
import { selectSiteFiles, versionProblem } from "../../contracts/site-files.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import { mapInParallel } from "../../core/parallel.ts";
import { bytesOf, type InlineFile } from "../../core/source-files.ts";
import { sha256 } from "../../core/tokens.ts";
import { readBlob, storeBlobs } from "./blobs.ts";
import { ruleWarnings } from "./rule-warnings.ts";
import { type Webapp, type WebappVersion, webappDrafts, webappVersions } from "./tables.ts";

/** A file of a version in the making. One that came inline still has its bytes to be stored. */
export type NewFile = SiteFile & { bytes?: Uint8Array };

/** Files whose blobs are all stored, so that a row is all it takes to make them a version or a draft. */
export type Snapshot = Pick<WebappVersion, "shards" | "fileCount" | "size">;

const NO_FILES: Snapshot = { shards: [], fileCount: 0, size: 0 };

export function selectFiles<File extends { path: string }>(
  given: readonly File[],
): { files: File[]; skipped: string[] } {
  const selection = selectSiteFiles(given);
  if (selection.problem) throw new Refusal(selection.problem.code, selection.problem.message);
  return selection;
}

export function newFile(path: string, bytes: Uint8Array): NewFile {
  return { path, sha256: sha256(bytes), size: bytes.length, bytes };
}

export function decodeInlineFiles(given: readonly InlineFile[]): { files: NewFile[]; skipped: string[] } {
  if (given.length > LIMITS.inlineFiles) {
    const message = `One request carries at most ${LIMITS.inlineFiles} files. Send several, or use "veranda deploy".`;
    throw new Refusal("LIMIT_EXCEEDED", message);
  }
  const { files, skipped } = selectFiles(given);
  return { files: files.map((file) => newFile(file.path, bytesOf(file))), skipped };
}

/** Checks a whole site, and stores its manifest and whatever bytes came with it. `isPublic` is as the change leaves it. */
export async function storeSnapshot(
  ctx: Context,
  { workspaceId, isPublic }: Pick<Webapp, "workspaceId" | "isPublic">,
  files: NewFile[],
): Promise<{ snapshot: Snapshot; warnings: string[] }> {
  const problem = versionProblem(files);
  if (problem) throw new Refusal(problem.code, problem.message);
  const shards = encodeManifest(files);
  const contents = files.flatMap((file) => (file.bytes ? [file.bytes] : []));
  // A full workspace can still delete a webapp's file, or publish what it has already uploaded.
  const hashes = await storeBlobs(ctx, workspaceId, [...shards, ...contents], { isFree: contents.length === 0 });
  const size = files.reduce((sum, file) => sum + file.size, 0);
  return {
    snapshot: { shards: hashes.slice(0, shards.length), fileCount: files.length, size },
    warnings: await ruleWarnings(ctx, workspaceId, files, isPublic),
  };
}

const noSuchVersion = (): Refusal =>
  new Refusal("VERSION_NOT_FOUND", "This webapp has no such version. Take an id from its `versions`.");

export async function findVersion(ctx: Context, webappId: string, id: string | null): Promise<WebappVersion | null> {
  const version = await loadRow(ctx, webappVersions, id);
  return version?.webappId === webappId ? version : null;
}

export async function loadVersion(ctx: Context, webappId: string, id: string): Promise<WebappVersion> {
  const version = await findVersion(ctx, webappId, id);
  if (version) return version;
  throw noSuchVersion();
}

/** The files of the version or draft whose id is `ref`. Null stands for no version, and so for no files. */
export async function loadSnapshot(ctx: Context, webappId: string, ref: string | null): Promise<Snapshot> {
  if (ref === null) return NO_FILES;
  const row = (await loadRow(ctx, webappVersions, ref)) ?? (await loadRow(ctx, webappDrafts, ref));
  if (row?.webappId === webappId) return row;
  throw noSuchVersion();
}

export async function readManifest(ctx: Context, workspaceId: string, shards: readonly string[]): Promise<SiteFile[]> {
  return (await mapInParallel(shards, async (hash) => decodeShard(await readBlob(ctx, workspaceId, hash)))).flat();
}

export async function findFile(
  ctx: Context,
  { workspaceId }: Webapp,
  { shards }: Snapshot,
  path: string,
): Promise<SiteFile | undefined> {
  const index = shardIndex(path, shards.length);
  return (await readManifest(ctx, workspaceId, shards.slice(index, index + 1))).find((file) => file.path === path);
}

export function listVersions(ctx: Context, webappId: string, request: PageRequest): Promise<Page<WebappVersion>> {
  const orderBy = [desc(webappVersions.createdAt)];
  return childPageOf(
    ctx,
    { name: "webappVersions", table: webappVersions, parent: "webappId", orderBy },
    webappId,
    request,
  );
}
