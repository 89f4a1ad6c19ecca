import { Buffer } from "node:buffer";
import { unzipSync } from "fflate";
import { LIMITS } from "../../contracts/limits.ts";
import { workspacePrefix } from "../../contracts/storage-keys.ts";
import type { Context } from "../../core/context.ts";
import { present } from "../../core/errors.ts";
import { describeContent, NO_CONTENT, type SourceNode, sourceTree } from "../../core/source-files.ts";
import type { PipelineVersion } from "./tables.ts";

// What a pipeline keeps in R2. It is all under one prefix, which is discarded with the pipeline.

type Owned = Pick<PipelineVersion, "id" | "workspaceId" | "pipelineId">;

export function pipelinePrefix(workspaceId: string, pipelineId: string): string {
  return `${workspacePrefix(workspaceId)}pipelines/${pipelineId}/`;
}

export function sourceKey(version: Owned): string {
  return `${pipelinePrefix(version.workspaceId, version.pipelineId)}versions/${version.id}.zip`;
}

export function logKey(run: Owned): string {
  return `${pipelinePrefix(run.workspaceId, run.pipelineId)}runs/${run.id}.log`;
}

export async function readContent({ bucket, budget }: Context, key: string, size: number): Promise<Uint8Array> {
  await budget.spendReads(1, size);
  return present(await bucket.get(key)).bytes();
}

export async function readZipAsBase64(ctx: Context, version: PipelineVersion): Promise<string> {
  return Buffer.from(await readContent(ctx, sourceKey(version), version.zipBytes)).toString("base64");
}

export async function listSource(ctx: Context, version: PipelineVersion): Promise<SourceNode[]> {
  const zip = await readContent(ctx, sourceKey(version), version.zipBytes);
  const paths: string[] = [];
  unzipSync(zip, {
    filter({ name }) {
      paths.push(name);
      return false;
    },
  });
  ctx.budget.expectNodes(paths.length);

  // Unpacked in one pass, when the first content is asked for.
  let contents: Record<string, Uint8Array> | undefined;
  return sourceTree(paths, async (path) => {
    if (ctx.budget.refusal) throw ctx.budget.refusal;
    contents ??= unzipSync(zip, {
      filter({ originalSize }) {
        if (originalSize > LIMITS.textFileBytes) return false;
        ctx.budget.spendContent(originalSize);
        return true;
      },
    });
    const bytes = contents[path];
    return bytes ? describeContent(bytes, false) : NO_CONTENT;
  });
}
