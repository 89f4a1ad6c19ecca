import { and, eq, sql } from "drizzle-orm";
import { requireRow, requireWorkspace } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import type { Statement } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import type { CreatePipelineInput, UploadPipelineInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import { discard, sweepDiscarded } from "../../core/storage.ts";
import { cleanDescription, cleanName, slugTaken, toSlug, withFreeSlug } from "../../core/text.ts";
import type { EventDraft } from "../../events/drafts.ts";
import { commitChange } from "../workspaces/changes.ts";
import { recalling } from "./events.ts";
import { findPipeline } from "./listing.ts";
import { quote } from "./parameter-values.ts";
import { pipelinePrefix } from "./storage.ts";
import { type Pipeline, type PipelineVersion, pipelineRuns, pipelines, pipelineVersions } from "./tables.ts";
import { draftVersion, nextVersion } from "./versions.ts";

interface Uploaded {
  pipelineVersion: PipelineVersion | undefined;
  skipped: string[];
}

export const noSuchPipeline = (): Refusal =>
  new Refusal("PIPELINE_NOT_FOUND", "There is no such pipeline in your workspaces. `pipelines` lists them.");

export const pipelineRemains = (ctx: Context, id: string): Statement =>
  stillThere(ctx, pipelines, id, noSuchPipeline());

function versionUploaded({ id, name }: Pick<Pipeline, "id" | "name">, versionId: string): EventDraft {
  return { type: "PIPELINE_VERSION_UPLOADED", data: { pipelineId: id, name, versionId } };
}

export async function createPipeline(
  ctx: Context,
  input: CreatePipelineInput,
): Promise<Uploaded & { pipeline: Pipeline }> {
  const row = {
    id: crypto.randomUUID(),
    workspaceId: requireWorkspace(ctx, input.workspaceSlug, "EDITOR").id,
    name: cleanName(input.name),
    description: cleanDescription(input.description),
  };
  const chosen = input.code;
  if (chosen && !/^[a-z\d][a-z\d_-]{0,99}$/.test(chosen)) {
    const rule = "A code has at most 100 lower-case letters, digits, hyphens and underscores";
    throw new Refusal("INVALID_INPUT", `${rule}, such as "${toSlug(chosen, "my-pipeline")}".`);
  }
  const draft = input.version && draftVersion(ctx, row, input.version);

  const insert = async (code: string, taken: Refusal) => {
    const version = draft && nextVersion(ctx, draft);
    const [[pipeline], versions] = await commitChange(ctx, {
      workspaceId: row.workspaceId,
      objects: version ? [version.object] : [],
      events: [
        { type: "PIPELINE_CREATED", data: { pipelineId: row.id, name: row.name } },
        ...(version ? [versionUploaded(row, version.id)] : []),
      ],
      writes: [
        ctx.db
          .insert(pipelines)
          .values({ ...row, code })
          .returning(),
        ...(version ? [version.insert] : []),
      ],
      conflicts: { pipelines_code_unique: taken },
    });
    return { pipeline: present(pipeline), pipelineVersion: versions?.[0], skipped: draft?.source.skipped ?? [] };
  };
  return chosen
    ? insert(chosen, new Refusal("ALREADY_EXISTS", `The code "${chosen}" is taken. Upload to it, or choose another.`))
    : withFreeSlug(toSlug(row.name, "pipeline"), (code) => insert(code, slugTaken()));
}

export async function uploadPipeline(ctx: Context, input: UploadPipelineInput): Promise<Uploaded> {
  requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const code = input.pipelineCode || input.code;
  if (!code || (input.code && input.code !== code)) {
    throw new Refusal("INVALID_INPUT", "Name one pipeline, with pipelineCode.");
  }
  const pipeline = await findPipeline(ctx, input.workspaceSlug, code);
  if (!pipeline) {
    const message = `This workspace has no pipeline with the code ${quote(code)}. Check it, or call createPipeline.`;
    throw new Refusal("PIPELINE_NOT_FOUND", message);
  }
  const draft = draftVersion(ctx, pipeline, input);
  const nameTaken = `This pipeline has a version named "${draft.row.name}". Choose another name, or leave it out.`;
  const { db } = ctx;
  const version = nextVersion(ctx, draft);
  const [, [pipelineVersion]] = await commitChange(ctx, {
    workspaceId: pipeline.workspaceId,
    checks: [pipelineRemains(ctx, pipeline.id)],
    objects: [version.object],
    events: [versionUploaded(pipeline, version.id)],
    writes: [
      db
        .update(pipelineVersions)
        .set({ isLatest: false })
        .where(and(eq(pipelineVersions.pipelineId, pipeline.id), sql`${pipelineVersions.isLatest}`)),
      version.insert,
      db.update(pipelines).set({ updatedAt: sql`clock_timestamp()` }).where(eq(pipelines.id, pipeline.id)),
    ],
    conflicts: { pipeline_versions_name_unique: new Refusal("DUPLICATE_PIPELINE_VERSION_NAME", nameTaken) },
  });
  return { pipelineVersion, skipped: draft.source.skipped };
}

export async function deletePipeline(ctx: Context, id: string | undefined): Promise<void> {
  const pipeline = requireRow(ctx, await loadRow(ctx, pipelines, id), "ADMIN", noSuchPipeline());
  const itsRuns = recalling(eq(pipelineRuns.pipelineId, pipeline.id));
  await commitChange(ctx, {
    workspaceId: pipeline.workspaceId,
    checks: [pipelineRemains(ctx, pipeline.id)],
    events: [{ type: "PIPELINE_DELETED", data: { pipelineId: pipeline.id, name: pipeline.name, ...itsRuns } }],
    writes: [
      ctx.db.delete(pipelines).where(eq(pipelines.id, pipeline.id)),
      discard(ctx, pipelinePrefix(pipeline.workspaceId, pipeline.id)),
    ],
  });
  ctx.defer(sweepDiscarded(ctx));
}
