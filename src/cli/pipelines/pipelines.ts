import { LIMITS } from "../../contracts/limits.ts";
import { connectToWorkspace, type InWorkspace } from "../account/connect.ts";
import { CliError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { localTime } from "../terminal.ts";

const PIPELINES = /* GraphQL */ `query Pipelines($workspaceSlug: String, $page: Int) {
  pipelines(workspaceSlug: $workspaceSlug, page: $page, perPage: 1000) {
    totalPages
    items { id code name schedule currentVersion { versionNumber } runs(perPage: 1) { items { id status executionDate } } }
  }
}`;
const SEARCH = /* GraphQL */ `query FindPipeline($workspaceSlug: String!, $text: String!, $perPage: Int) {
  pipelineByCode(workspaceSlug: $workspaceSlug, code: $text) { id code }
  pipelines(workspaceSlug: $workspaceSlug, name: $text, perPage: $perPage) { items { id code name } }
}`;

/** By its code, or else by its name in any letter case. */
export async function findPipeline({ api, workspaceSlug }: InWorkspace, text: string) {
  const { pipelineByCode, pipelines } = await api.request(SEARCH, { workspaceSlug, text, perPage: LIMITS.pageRows });
  const named = pipelines.items.filter(({ name }) => name?.toLowerCase() === text.toLowerCase());
  if (pipelineByCode || named.length < 2) return pipelineByCode ?? named[0];
  const codes = named.map(({ code }) => code).join(", ");
  throw new CliError(`Several pipelines are called "${text}". Give a code: ${codes}.`, { kind: "usage" });
}

export async function requirePipeline(place: InWorkspace, text: string) {
  const pipeline = await findPipeline(place, text);
  if (pipeline) return pipeline;
  const message = `The workspace ${place.workspaceSlug} has no pipeline "${text}". "veranda pipelines list" shows them.`;
  throw new CliError(message, { code: "PIPELINE_NOT_FOUND" });
}

export async function list(run: Invocation) {
  const { api, workspaceSlug } = await connectToWorkspace(run);
  const pipelines = [];
  for (let page = 1, last = 1; page <= last; page++) {
    const { totalPages, items } = (await api.request(PIPELINES, { workspaceSlug, page })).pipelines;
    last = totalPages;
    for (const { currentVersion, runs, ...pipeline } of items) {
      pipelines.push({ ...pipeline, version: currentVersion?.versionNumber ?? null, lastRun: runs.items[0] ?? null });
    }
  }
  run.out.table(
    ["CODE", "NAME", "VERSION", "SCHEDULE", "LAST RUN"],
    pipelines.map(({ code, name, version, schedule, lastRun }) => [
      code,
      name,
      version,
      schedule,
      lastRun && `${localTime(lastRun.executionDate)} ${lastRun.status}`,
    ]),
    `The workspace ${workspaceSlug} has no pipelines yet. "veranda pipelines push" makes one.`,
  );
  return { pipelines };
}
