import { type Result, request } from "../../api/request.ts";

const RUN = /* GraphQL */ `query PipelineRun($id: UUID!) {
  pipelineRun(id: $id) {
    id status progress config executionDate duration waitingReason
    user { displayName } stoppedBy { displayName }
    version { id versionName parameters { code name } }
    pipeline { code name workspace { slug } permissions { run stopPipeline } }
    messages { message priority timestamp }
    outputs { __typename ... on BucketObject { key size } ... on GenericOutput { title: name kind: type uri } }
    datasetVersions { id name dataset { id name } }
  }
}`;
const LOG = /* GraphQL */ `query RunLog($id: UUID!) { pipelineRun(id: $id) { logs } }`;
const LOG_URL = /* GraphQL */ `query RunLogUrl($id: UUID!) { pipelineRun(id: $id) { logsUrl } }`;

export type Run = NonNullable<Result<typeof RUN>["pipelineRun"]>;

export async function loadRun(slug: string, id: string): Promise<Run | null> {
  if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(id)) return null;
  const { pipelineRun } = await request(RUN, { id });
  return pipelineRun?.pipeline.workspace.slug === slug ? pipelineRun : null;
}

/** Apart from the rest, since it waits for the node. */
export const loadLog = async (id: string) => (await request(LOG, { id })).pipelineRun?.logs ?? null;

export const locateLog = async (id: string) => (await request(LOG_URL, { id })).pipelineRun?.logsUrl;
