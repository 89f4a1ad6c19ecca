import { describe, expect, test } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { anonymous, createWorkspace, openWebapp, publish, withToken } from "../support/index.ts";
import { addPipeline, create, FILES, readPipeline, readRun, refused, remove, run, stop, upload } from "./support.ts";

const workspace = await createWorkspace();
const workspaceSlug = workspace.slug;

async function queuedRun() {
  const pipeline = await addPipeline(workspace);
  return { ...pipeline, runId: (await run(workspace.editor, pipeline.id)).run.id };
}

const through = async (user, scopes, home = workspace) =>
  openWebapp(user, await publish(home, { "index.html": "" }, { scopes }));

const READS = ({ id, code, versionId, runId }) => `{
  pipeline(id: "${id}") { id }
  pipelineByCode(workspaceSlug: "${workspaceSlug}", code: "${code}") { id }
  pipelineVersion(id: "${versionId}") { id }
  pipelineRun(id: "${runId}") { id }
  named: pipelines(workspaceSlug: "${workspaceSlug}") { items { id } }
  all: pipelines { items { id } totalItems }
}`;

const WRITES = {
  create: (client) => create(client, { workspaceSlug }),
  upload: (client, { code }) => upload(client, { workspaceSlug, code, files: FILES }),
  run: (client, { id }) => run(client, id),
  stop: (client, { runId }) => stop(client, runId),
  delete: (client, { id }) => remove(client, id),
};

async function tryWrites(client, pipeline, names = Object.keys(WRITES)) {
  const results = [];
  for (const name of names) results.push((await WRITES[name](client, pipeline)).errors[0] ?? "ok");
  return results;
}

const DENIED = "PERMISSION_DENIED";

test.each([
  ["viewer", [DENIED, DENIED, "ok", DENIED, DENIED]],
  ["editor", ["ok", "ok", "ok", "ok", DENIED]],
  ["admin", ["ok", "ok", "ok", "ok", "ok"]],
])("a %s reads all, may write what the role allows, and is told so by `permissions`", async (role, expected) => {
  const pipeline = await queuedRun();
  expect(Object.values(await workspace[role].gql(READS(pipeline)))).not.toContain(null);
  const { permissions } = await readPipeline(
    workspace[role],
    pipeline.id,
    "permissions { createVersion run stopPipeline delete }",
  );
  expect(Object.values(permissions)).toEqual(expected.slice(1).map((each) => each === "ok"));
  expect(await tryWrites(workspace[role], pipeline)).toEqual(expected);
});

describe("from outside the workspace", async () => {
  const other = await createWorkspace();
  await workspace.addMember(other.admin, "ADMIN");
  const { generateWorkspaceToken } = await other.admin.gql(
    `mutation { generateWorkspaceToken(input: { slug: "${other.slug}" }) { token } }`,
  );
  const missing = [...Array(2).fill("WORKSPACE_NOT_FOUND"), ...Array(3).fill("PIPELINE_NOT_FOUND")];

  test.each(
    [
      ["someone signed out", anonymous(), Array(5).fill(DENIED)],
      ["an outsider", workspace.outsider, missing],
      ["a member's token for another workspace", withToken(generateWorkspaceToken.token), missing],
      [
        "a member in another workspace's webapp",
        await through(other.admin, SCOPES, other),
        missing.slice(3),
        ["run", "stop"],
      ],
    ].map(([who, client, errors, writes]) => ({ who, client, errors, writes })),
  )("$who finds nothing and changes nothing", async ({ client, errors, writes }) => {
    const pipeline = await queuedRun();
    expect(await client.gql(READS(pipeline))).toEqual({
      pipeline: null,
      pipelineByCode: null,
      pipelineVersion: null,
      pipelineRun: null,
      named: { items: [] },
      all: { items: [], totalItems: 0 },
    });
    expect(await tryWrites(client, pipeline, writes)).toEqual(errors);
    expect(await readPipeline(workspace.viewer, pipeline.id, "runs { items { status } }")).toEqual({
      runs: { items: [{ status: "queued" }] },
    });
  });
});

describe("through a webapp", () => {
  test("a viewer starts a run and polls it, and only an editor stops it", async () => {
    const scopes = ["PIPELINES_READ", "PIPELINES_RUN"];
    const [viewer, editor] = [await through(workspace.viewer, scopes), await through(workspace.editor, scopes)];
    const { run: started } = await run(viewer, (await addPipeline(workspace)).id);
    expect(await stop(viewer, started.id)).toEqual(refused(DENIED, /EDITOR/));
    expect(await readRun(viewer, started.id, "status")).toEqual({ status: "queued" });
    expect((await stop(editor, started.id)).success).toBe(true);
    expect(await readRun(viewer, started.id, "status")).toEqual({ status: "stopped" });
  });

  test("PIPELINES_RUN alone gives the run's plain fields, and a query that walks on starts nothing", async () => {
    const { id } = await addPipeline(workspace);
    const page = await through(workspace.editor, ["PIPELINES_RUN"]);
    for (const field of ["logs", "messages { message }", "pipeline { id }", "version { id }", "user { id }", "code"]) {
      await expect(run(page, id, {}, field)).rejects.toThrow(/403/);
    }
    expect((await run(page, id, {}, "id status config progress executionDate")).success).toBe(true);
    expect(await readPipeline(workspace.editor, id, "runs { totalItems }")).toEqual({ runs: { totalItems: 1 } });
  });

  test("PIPELINES_READ alone starts nothing, as `permissions` says", async () => {
    const { id } = await addPipeline(workspace);
    const page = await through(workspace.admin, ["PIPELINES_READ"]);
    const selection = `permissions { createVersion delete run schedule stopPipeline update }
      currentVersion { permissions { delete update } }`;
    expect(JSON.stringify(await readPipeline(page, id, selection))).not.toContain("true");
    expect(JSON.stringify(await readPipeline(workspace.admin, id, selection))).not.toContain("false");
    await expect(run(page, id)).rejects.toThrow(/403.*PIPELINES_RUN/);
  });

  test("no scope opens source code, or creates, uploads or deletes", async () => {
    const pipeline = await queuedRun();
    const page = await through(workspace.admin, SCOPES);
    for (const field of ["code", "version { zipfile }", "version { files { content } }"]) {
      await expect(readRun(page, pipeline.runId, field)).rejects.toThrow(/403.*closed to webapps/);
    }
    for (const name of ["create", "upload", "delete"]) {
      await expect(WRITES[name](page, pipeline)).rejects.toThrow(/403.*closed to webapps/);
    }
  });
});
