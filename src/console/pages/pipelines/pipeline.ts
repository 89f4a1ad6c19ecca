import { pathTo } from "../../../contracts/console-paths.ts";
import { type Result, request } from "../../api/request.ts";

const PIPELINE = /* GraphQL */ `query Pipeline($slug: String!, $code: String!) {
  pipelineByCode(workspaceSlug: $slug, code: $code) {
    id code name description schedule
    permissions { run update schedule delete createVersion }
    currentVersion { id config timeout parameters { code name type help required multiple choices default } }
  }
}`;
export const RUN_UPDATED = /* GraphQL */ `subscription RunUpdated($slug: String!, $runId: UUID, $after: String) {
  pipelineRunUpdated(workspaceSlug: $slug, runId: $runId, after: $after) { cursor }
}`;

export type Pipeline = NonNullable<Result<typeof PIPELINE>["pipelineByCode"]>;
export type Parameter = NonNullable<Pipeline["currentVersion"]>["parameters"][number];

export interface PipelineProps {
  pipeline: Pipeline;
  reload(): void;
}

export const loadPipeline = async (slug: string, code: string) =>
  (await request(PIPELINE, { slug, code })).pipelineByCode;

export const pipelinesCrumb = (workspace: string) => ({
  label: "Pipelines",
  href: pathTo("/workspaces/:workspace/pipelines", { workspace }),
});

export const pipelineHref = (workspace: string, pipeline: string) =>
  pathTo("/workspaces/:workspace/pipelines/:pipeline", { workspace, pipeline });

export const runHref = (workspace: string, pipeline: string, run: string) =>
  pathTo("/workspaces/:workspace/pipelines/:pipeline/runs/:run", { workspace, pipeline, run });

/** "45 s", "3 min 20 s", "2 h 5 min". */
export function formatDuration(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  if (minutes === 0) return seconds === 0 ? "under 1 s" : `${seconds} s`;
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
