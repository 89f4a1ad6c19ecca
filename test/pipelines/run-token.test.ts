import { execFile } from "node:child_process";
import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { csv, datasetsOf, workspaceWithDataset } from "../datasets/support.ts";
import { filesOf, pausedUpload } from "../files/support.ts";
import { allFields, operationsForEveryField } from "../graphql/every-field.ts";
import { openFields } from "../graphql/scope-table.ts";
import { connect, TRANSPORTS } from "../live/transports.ts";
import { consoleUrl, createWorkspace, eventually, publish, request, sql } from "../support/index.ts";
import { readRun, refused, runningIn, stop } from "./support.ts";

const workspace = await createWorkspace();
const own = await runningIn(workspace);
const files = filesOf(own, workspace.slug);
const byAddress = consoleUrl().replace("veranda.localhost", "127.0.0.1");

test("the gate opens files, datasets, tables and reporting, and no other field of the schema", async () => {
  const reporting = ["logPipelineMessage", "updatePipelineProgress", "addPipelineOutput", "updatePipelineHeartbeat"];
  const expected = [
    ...[
      ...openFields(["FILES_READ", "FILES_WRITE", "DATASETS_READ", "DATASETS_WRITE", "TABLES_READ", "TABLES_WRITE"]),
    ].filter((field) => !/^(Subscription|WebappPublication)\.|currentCursor/.test(field)),
    ...[...reporting, "generateDatasetUploadUrl", "prepareVersionFileDownload"].flatMap((name) => [
      `Mutation.${name}`,
      ...["success", "errors", "message"].map((field) => `${name[0].toUpperCase()}${name.slice(1)}Result.${field}`),
    ]),
    "GenerateDatasetUploadUrlResult.uploadUrl",
    "GenerateDatasetUploadUrlResult.headers",
    "PrepareVersionFileDownloadResult.downloadUrl",
  ];
  const closed = new Set();
  for (const query of operationsForEveryField()) {
    const { status, errors } = await own.raw(query);
    if (status === 403) for (const [field] of errors[0].message.matchAll(/\w+\.\w+/g)) closed.add(field);
    else expect(errors[0].message).toContain("$never");
  }
  expect(allFields.filter((field) => !closed.has(field)).sort()).toEqual(expected.sort());
});

test("it opens no other route, and nothing on a webapp's host", async () => {
  const blob = `/api/workspaces/${workspace.slug}/blobs/${hash("sha256", "x")}`;
  const { url } = await publish(workspace, { "index.html": "" }, { scopes: ["FILES_READ"] });
  const headers = { origin: new URL(url).origin, "content-type": "application/json" };
  const body = JSON.stringify({ query: "{ __typename }" });
  const answers = await Promise.all([
    own.fetch(blob, { method: "PUT", body: "x" }),
    own.fetch(AGENT_PATHS.desired),
    own.fetch(new URL("/graphql/", url), { method: "POST", headers, body }),
    own.fetch("/graphql", { headers: { connection: "upgrade", upgrade: "websocket" } }),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
});

test.each(TRANSPORTS)("it opens no subscription over %s", async (transport) => {
  const connection = connect(transport, { url: consoleUrl(), token: own.token });
  onTestFinished(() => connection.close());
  const result = await connection.run("subscription { fileChanged { key } }");
  expect(JSON.stringify(result)).toMatch(/run's token does not allow|token is unknown/);
});

test("it finds nothing of another workspace, though its author belongs to both", async () => {
  const other = await workspaceWithDataset();
  await other.workspace.addMember(workspace.viewer, "ADMIN");
  await filesOf(other.workspace.editor, other.workspace.slug).write("a.txt", "a");
  const [theirs, datasets] = [filesOf(own, other.workspace.slug), datasetsOf(own)];
  expect(await theirs.find("a.txt")).toBeNull();
  expect((await theirs.write("b.txt", "b")).errors).toEqual([expect.stringMatching(/NOT_FOUND/)]);
  expect(await datasets.dataset(other.dataset.id)).toBeNull();
  expect(await datasets.addVersion({ datasetId: other.dataset.id, name: "v2" })).toMatchObject(
    refused("DATASET_NOT_FOUND"),
  );
  expect(await datasets.downloadUrl(other.file.id)).toMatchObject(refused("FILE_NOT_FOUND"));
});

test("a viewer's run writes datasets, in the viewer's name and its own", async () => {
  const datasets = datasetsOf(own);
  const { dataset } = await datasets.create({ workspaceSlug: workspace.slug, name: "Made", files: [csv("a.csv")] });
  const { version } = await datasets.addVersion({ datasetId: dataset.id, name: "second" });
  const { uploadUrl } = await datasets.uploadUrl(version.id, "b.csv");
  expect((await request(uploadUrl, { method: "PUT", body: "b" })).status).toBe(201);
  const { file } = await datasets.addFile(version.id, "b.csv");
  expect(await (await request(file.downloadUrl)).text()).toBe("b");
  await datasetsOf(workspace.editor).addVersion({ datasetId: dataset.id, name: "not the run's" });

  const author = { id: workspace.viewer.id };
  expect(
    (await readRun(workspace.viewer, own.id, "datasetVersions { name createdBy { id } }")).datasetVersions,
  ).toEqual([
    { name: "v1", createdBy: author },
    { name: "second", createdBy: author },
  ]);
  const log = await workspace.admin.gql(`{ workspace(slug: "${workspace.slug}") {
    auditLog(types: [DATASET_CREATED, DATASET_FILE_UPLOADED]) { items { actor { id } runId } }
  } }`);
  expect(log.workspace.auditLog.items).toEqual(Array(2).fill({ actor: author, runId: own.id }));
});

test("the demo pipeline works with it", async () => {
  const demo = `${import.meta.dirname}/../../examples/demo`;
  const name = "synthetic-clinic-visits.csv";
  await files.write(name, readFileSync(`${demo}/files/${name}`, "utf8"));
  const { id, token } = await runningIn(workspace);
  const env = { HEXA_SERVER_URL: byAddress, HEXA_TOKEN: token, HEXA_WORKSPACE: workspace.slug, HEXA_RUN_ID: id };
  await promisify(execFile)(process.execPath, [`${demo}/pipeline/pipeline.mjs`], { env });
  expect(await readRun(workspace.viewer, id, "datasetVersions { files { items { uri } } }")).toEqual({
    datasetVersions: [{ files: { items: [{ uri: "districts-2025.csv" }] } }],
  });
});

describe("signed URLs", () => {
  test("are on the origin that the run called, where nothing can be shown or run", async () => {
    await files.upload("page.html", "<script>1</script>");
    await files.upload("paper.pdf", "%PDF");
    const query = `mutation { prepareObjectDownload(
      input: { workspaceSlug: "${workspace.slug}", objectKey: "page.html", forceAttachment: false }
    ) { downloadUrl } }`;
    const headers = { origin: null, "content-type": "application/json" };
    const answer = await own.fetch(`${byAddress}/graphql/`, {
      method: "POST",
      headers,
      body: JSON.stringify({ query }),
    });
    const { downloadUrl } = (await answer.json()).data.prepareObjectDownload;
    expect(downloadUrl).toContain(`${byAddress}/api/storage/`);
    expect(await (await request(downloadUrl, { headers: { range: "bytes=1-6" } })).text()).toBe("script");

    const persons = await filesOf(workspace.editor, workspace.slug).prepareDownload("paper.pdf", false);
    for (const url of [downloadUrl, `${consoleUrl()}/api/storage${new URL(persons.downloadUrl).pathname}`]) {
      expect(Object.fromEntries((await request(url)).headers)).toMatchObject({
        "content-type": "application/octet-stream",
        "content-disposition": expect.stringMatching(/^attachment; filename=/),
        "content-security-policy": "sandbox; default-src 'none'",
        "x-content-type-options": "nosniff",
      });
    }
    expect((await workspace.admin.fetch("/api/storage/file-downloads/none/page.html")).status).toBe(403);
  });

  test("for uploads end with the run, also in the middle of one", async () => {
    const brief = await runningIn(workspace);
    const datasets = datasetsOf(brief);
    const { dataset } = await datasets.create({ workspaceSlug: workspace.slug, name: "Late", files: [csv("a.csv")] });
    const forDataset = await datasets.uploadUrl(dataset.latestVersion.id, "late.csv");
    const paused = pausedUpload((await filesOf(brief, workspace.slug).prepareUpload("late.bin")).uploadUrl);
    await eventually(
      async () => (await sql("select from pending_objects where strpos(key, $1) > 0", [workspace.id])).length > 0,
    );
    await stop(workspace.editor, brief.id);
    expect((await paused.finish()).status).toBe(403);
    const late = await request(forDataset.uploadUrl, { method: "PUT", body: "x" });
    expect([late.status, await late.text()]).toEqual([403, expect.stringMatching(/no longer running/)]);
    expect(await files.find("late.bin")).toBeNull();
  });
});
