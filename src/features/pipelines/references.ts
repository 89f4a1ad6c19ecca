import { and, eq, or, sql } from "drizzle-orm";
import type { Context } from "../../core/context.ts";
import { isAnyOf } from "../../core/database.ts";
import { datasetLinks, datasets } from "../datasets/tables.ts";
import { findObject } from "../files/objects.ts";
import { type Parameter, type ParameterType, quoteAll, type RunConfig } from "./parameter-values.ts";
import { problemWith, refuseProblems } from "./parameters.ts";
import type { PipelineVersion } from "./tables.ts";

// File and dataset parameters name things that the run will read. They are looked up in the pipeline's workspace,
// and not in all the caller's, because that is all the run can reach.

async function knownFiles(ctx: Context, workspaceId: string, paths: string[]): Promise<Set<string>> {
  const objects = await Promise.all(paths.map((path) => findObject(ctx, workspaceId, path)));
  return new Set(paths.filter((_, index) => objects[index]?.type === "FILE"));
}

async function knownDatasets({ db }: Context, workspaceId: string, names: string[]): Promise<Set<string>> {
  if (names.length === 0) return new Set();
  const isNamed = or(isAnyOf(datasets.slug, names), isAnyOf(sql`${datasets.id}::text`, names));
  const found = await db
    .select({ id: datasets.id, slug: datasets.slug })
    .from(datasetLinks)
    .innerJoin(datasets, eq(datasets.id, datasetLinks.datasetId))
    .where(and(eq(datasetLinks.workspaceId, workspaceId), isNamed));
  return new Set(found.flatMap(({ id, slug }) => [id, slug]));
}

export async function checkReferences(
  ctx: Context,
  { workspaceId, parameters }: PipelineVersion,
  config: RunConfig,
): Promise<void> {
  const namesIn = ({ code }: Parameter): string[] =>
    Object.hasOwn(config, code) ? [config[code]].flat().map(String) : [];
  const ofType = (type: ParameterType): Parameter[] => parameters.filter((parameter) => parameter.type === type);
  const problems = (type: ParameterType, known: Set<string>, fix: string) =>
    ofType(type).flatMap((parameter) => {
      const missing = namesIn(parameter).filter((name) => !known.has(name));
      const problem = `names ${quoteAll(missing)}, and this workspace has no such ${type}: ${fix}`;
      return missing.length > 0 ? [problemWith(parameter.code, problem)] : [];
    });

  const [files, linked] = await Promise.all([
    knownFiles(ctx, workspaceId, ofType("file").flatMap(namesIn)),
    knownDatasets(ctx, workspaceId, ofType("dataset").flatMap(namesIn)),
  ]);
  refuseProblems("INVALID_CONFIG", [
    ...problems("file", files, "give a file's path from the root, such as data/visits.csv"),
    ...problems("dataset", linked, "give the slug or id of one that it owns or has linked in"),
  ]);
}
