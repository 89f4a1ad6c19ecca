import { and, desc, eq, sql } from "drizzle-orm";
import { LIMITS } from "../../contracts/limits.ts";
import { requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { batched } from "../../core/loaders.ts";
import type { NewObject } from "../../core/new-objects.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import type { CreatePipelineVersionInput } from "../../core/resolver-types.generated.ts";
import { cleanDescription, cleanName } from "../../core/text.ts";
import { declareParameters, versionConfig } from "./parameters.ts";
import { packSource, type Source } from "./source.ts";
import { sourceKey } from "./storage.ts";
import { type Pipeline, type PipelineVersion, pipelineVersions } from "./tables.ts";

/** A checked upload, of which nothing is stored yet. */
export interface Draft {
  row: Omit<PipelineVersion, "id" | "number" | "isLatest" | "createdAt">;
  source: Source;
}

function cleanTimeout(seconds: number | null | undefined): number | null {
  if (seconds == null || (seconds >= 1 && seconds <= LIMITS.pipelineTimeoutSeconds)) return seconds ?? null;
  const message = `A timeout is 1 to ${LIMITS.pipelineTimeoutSeconds} seconds, not ${seconds}. Set it within that, or leave it out.`;
  throw new Refusal("INVALID_TIMEOUT_VALUE", message);
}

export function draftVersion(
  ctx: Context,
  pipeline: Pick<Pipeline, "id" | "workspaceId">,
  input: CreatePipelineVersionInput,
): Draft {
  const parameters = declareParameters(input.parameters ?? []);
  const facts = {
    workspaceId: pipeline.workspaceId,
    pipelineId: pipeline.id,
    name: input.name?.trim() ? cleanName(input.name, "The version's name") : null,
    description: cleanDescription(input.description ?? null, "The version's description"),
    externalLink: cleanDescription(input.externalLink ?? null, "externalLink"),
    parameters,
    config: versionConfig(parameters, input.config),
    timeout: cleanTimeout(input.timeout),
    userId: requireUserId(ctx),
  };
  const source = packSource(input);
  return { row: { ...facts, entryPoint: source.entryPoint, zipBytes: source.zip.length }, source };
}

/** The object and the statement that add a draft as the next version, at a moment when no version is latest. */
export function nextVersion({ db }: Context, draft: Draft) {
  // Each attempt has its own id, because the object of a refused attempt is deleted in the background.
  const row = { ...draft.row, id: crypto.randomUUID() };
  const object: NewObject = { key: sourceKey(row), body: draft.source.zip };
  const ofPipeline = eq(pipelineVersions.pipelineId, row.pipelineId);
  const number = sql`(select coalesce(max(${pipelineVersions.number}), 0) + 1 from ${pipelineVersions} where ${ofPipeline})`;
  const insert = db
    .insert(pipelineVersions)
    .values({ ...row, number, isLatest: true, createdAt: sql`clock_timestamp()` })
    .returning();
  return { id: row.id, object, insert };
}

export async function latestVersion(ctx: Context, pipelineId: string): Promise<PipelineVersion | null> {
  const version = await batched(ctx, "latestPipelineVersion", pipelineId, async (ids) => {
    const rows = await ctx.db
      .select()
      .from(pipelineVersions)
      .where(and(isAnyOf(pipelineVersions.pipelineId, ids), sql`${pipelineVersions.isLatest}`));
    return new Map(rows.map((row) => [row.pipelineId, row]));
  });
  return version ?? null;
}

export function listVersions(ctx: Context, pipelineId: string, request: PageRequest): Promise<Page<PipelineVersion>> {
  const orderBy = [desc(pipelineVersions.number)];
  return childPageOf(
    ctx,
    { name: "pipelineVersions", table: pipelineVersions, parent: "pipelineId", orderBy },
    pipelineId,
    request,
  );
}
