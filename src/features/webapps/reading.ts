import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { SiteFile } from "../../contracts/manifest.ts";
import { sitePath } from "../../contracts/site-files.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { type Page, type PageRequest, pageOfList } from "../../core/paging.ts";
import type { QueryReadWebappFileArgs, WebappFilesArgs } from "../../core/resolver-types.generated.ts";
import {
  asText,
  describeContent,
  NO_CONTENT,
  type SourceNode,
  sourceTree,
  splitLines,
} from "../../core/source-files.ts";
import { readBlob } from "./blobs.ts";
import { byPath } from "./file-changes.ts";
import type { Webapp } from "./tables.ts";
import { findFile, loadSnapshot, readManifest } from "./versions.ts";
import { findWebapp, noSuchWebapp } from "./webapps.ts";

// A webapp's source, for its authors' tools.

interface TextRange {
  path: string;
  content: string;
  startLine: number;
  endLine: number;
  totalLines: number;
}

async function readContent(ctx: Context, webapp: Webapp, file: SiteFile): Promise<Uint8Array> {
  await ctx.budget.spendReads(1, file.size);
  return readBlob(ctx, webapp.workspaceId, file.sha256);
}

async function readFiles(ctx: Context, webapp: Webapp, ref: string | null | undefined): Promise<SiteFile[]> {
  const { shards, fileCount } = await loadSnapshot(ctx, webapp.id, ref ?? webapp.publishedVersionId);
  ctx.budget.expectNodes(fileCount);
  await ctx.budget.spendReads(shards.length);
  return readManifest(ctx, webapp.workspaceId, shards);
}

export async function listManifest(
  ctx: Context,
  webapp: Webapp,
  ref: string | null | undefined,
  request: PageRequest,
): Promise<Page<SiteFile>> {
  return pageOfList((await readFiles(ctx, webapp, ref)).sort(byPath), request);
}

export async function listSource(ctx: Context, webapp: Webapp, args: WebappFilesArgs): Promise<SourceNode[]> {
  const files = new Map((await readFiles(ctx, webapp, args.ref)).map((file) => [file.path, file]));
  return sourceTree([...files.keys()], async (path) => {
    const file = files.get(path);
    if (!file || file.size > LIMITS.textFileBytes) return NO_CONTENT;
    return describeContent(await readContent(ctx, webapp, file), args.includeBinaryContent ?? false);
  });
}

export async function readText(
  ctx: Context,
  webapp: Webapp,
  givenPath: string,
  ref?: string | null,
): Promise<{ path: string; text: string }> {
  const path = sitePath(givenPath);
  const file = await findFile(ctx, webapp, await loadSnapshot(ctx, webapp.id, ref ?? webapp.publishedVersionId), path);
  if (!file) throw new Refusal("PATH_NOT_FOUND", `This version has no file "${path}". Its \`files\` lists them.`);
  if (file.size > LIMITS.textFileBytes) {
    const message = `"${path}" is over ${formatBytes(LIMITS.textFileBytes)}. Download it from the webapp's own address.`;
    throw new Refusal("FILE_TOO_LARGE", message);
  }
  const text = asText(await readContent(ctx, webapp, file));
  if (text === undefined) {
    throw new Refusal("BINARY_FILE", `"${path}" is not UTF-8 text. Read it with files(includeBinaryContent: true).`);
  }
  return { path, text };
}

export async function readSourceFile(ctx: Context, args: QueryReadWebappFileArgs): Promise<TextRange> {
  const webapp = await findWebapp(ctx, args.workspaceSlug, args.webappSlug);
  if (!webapp) throw noSuchWebapp();
  const { path, text } = await readText(ctx, webapp, args.path, args.ref);
  const lines = splitLines(text);
  const startLine = args.startLine ?? 1;
  if (startLine < 1 || (args.endLine ?? startLine) < startLine) {
    throw new Refusal("INVALID_RANGE", "Lines count from 1, and endLine cannot come before startLine.");
  }
  const endLine = Math.min(args.endLine ?? lines.length, lines.length);
  return { path, content: lines.slice(startLine - 1, endLine).join(""), startLine, endLine, totalLines: lines.length };
}
