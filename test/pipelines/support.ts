import { hash, randomBytes } from "node:crypto";
import { zipSync } from "fflate";
import { mutate } from "../files/support.ts";
import { sql, withToken } from "../support/index.ts";

export { refused } from "../files/support.ts";

const PROBLEMS = "parameterErrors { parameter message }";

export const FILES = [{ path: "pipeline.mjs", content: "console.log('hello');\n" }];

export const create = (client, input, selection = "pipeline { id code } pipelineVersion { id }") =>
  mutate(client, "createPipeline", { name: "Monthly report", ...input }, `${PROBLEMS} details skipped ${selection}`);

export const upload = (client, input, selection = "id versionNumber") =>
  mutate(client, "uploadPipeline", input, `${PROBLEMS} details skipped pipelineVersion { ${selection} }`);

export const remove = (client, id) => mutate(client, "deletePipeline", { id });

export const run = (client, id, input = {}, selection = "id status config") =>
  mutate(client, "runPipeline", { id, config: {}, ...input }, `${PROBLEMS} run { ${selection} }`);

export const stop = (client, runId) => mutate(client, "stopPipeline", { runId });

export const readRun = async (client, id, selection) =>
  (await client.gql(`query ($id: UUID!) { pipelineRun(id: $id) { ${selection} } }`, { id })).pipelineRun;

export const readPipeline = async (client, id, selection) =>
  (await client.gql(`query ($id: UUID!) { pipeline(id: $id) { ${selection} } }`, { id })).pipeline;

/** A pipeline with one version. */
export async function addPipeline(workspace, version = {}, input = {}) {
  const result = await create(workspace.editor, {
    workspaceSlug: workspace.slug,
    version: { files: FILES, ...version },
    ...input,
  });
  if (!result.success) throw new Error(result.message);
  return { ...result.pipeline, versionId: result.pipelineVersion.id };
}

export function zipOf(files) {
  const entries = Object.entries(files).map(([path, content]) => [path, Buffer.from(content)]);
  return Buffer.from(zipSync(Object.fromEntries(entries))).toString("base64");
}

/** Starts a run as a node's claim would, for tests on the shared stack, which has no node. */
export async function startByHand(id: string) {
  const token = `vrr_${randomBytes(32).toString("base64url")}`;
  const start = "update pipeline_runs set status = 'running', started_at = now(), token_hash = $2 where id = $1";
  await sql(start, [id, hash("sha256", token)]);
  return Object.assign(withToken(token), { id, token });
}

/** A client with the token of a new run, which a viewer started. */
export async function runningIn(workspace) {
  return startByHand((await run(workspace.viewer, (await addPipeline(workspace)).id)).run.id);
}
