import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { csv } from "../datasets/support.ts";
import { filesOf, mutate, refused } from "../files/support.ts";
import * as pipelines from "../pipelines/support.ts";
import {
  admin,
  anonymous,
  createWorkspace,
  openWebapp,
  publish,
  request,
  sql,
  stackAddress,
} from "../support/index.ts";
import { blobPath, noise, sha256, startParts } from "../uploads/support.ts";

const FULL = refused("LIMIT_EXCEEDED", /storage quota/);
const STORAGE = `query ($slug: String!) { workspace(slug: $slug) {
  storage { usedBytes quotaBytes fileBytes datasetBytes webappBytes pipelineBytes logBytes } } }`;

async function setScene(quota?: number) {
  const [workspace, root] = await Promise.all([createWorkspace(), admin()]);
  const { slug: workspaceSlug, editor, viewer } = workspace;
  const setQuota = (bytes, client = root) => mutate(client, "setWorkspaceQuota", { workspaceSlug, bytes });
  const storage = async () => (await viewer.gql(STORAGE, { slug: workspaceSlug })).workspace.storage;
  const files = filesOf(editor, workspaceSlug);
  const addDataset = (name, given = []) =>
    mutate(editor, "createDataset", { workspaceSlug, name, files: given }, "dataset { id latestVersion { id } }");
  const putBlob = (body) => editor.fetch(blobPath(workspaceSlug, body), { method: "PUT", body });
  const putFile = async (key, body) => request((await files.prepareUpload(key)).uploadUrl, { method: "PUT", body });
  if (quota !== undefined) await setQuota(quota);
  return { workspace, workspaceSlug, editor, setQuota, storage, files, addDataset, putBlob, putFile };
}

const datasetUploadUrl = async (editor, versionId, uri) =>
  (await mutate(editor, "generateDatasetUploadUrl", { versionId, uri, contentType: "text/csv" }, "uploadUrl"))
    .uploadUrl;

test("usage follows each kind as it is added, replaced and deleted", async () => {
  const { workspace, editor, storage, files, addDataset, putBlob } = await setScene();
  await files.write("a/one", "12345");
  await files.write("a/two", "123");
  await files.write("a/one", "1", true);
  const { dataset } = await addDataset("Counts", [csv("a.csv", "1234567")]);
  const url = await datasetUploadUrl(editor, dataset.latestVersion.id, "b.csv");
  for (const body of ["12345", "12"]) await request(url, { method: "PUT", body });
  for (const body of ["same", "same"]) await putBlob(body);
  const pipeline = await pipelines.addPipeline(workspace);
  const { run } = await pipelines.run(editor, pipeline.id);
  await sql("update pipeline_runs set log_bytes = 11 where id = $1", [run.id]);
  const [{ zip_bytes: zip }] = await sql("select zip_bytes from pipeline_versions where id = $1", [pipeline.versionId]);
  const kinds = { fileBytes: 4, datasetBytes: 9, webappBytes: 4, pipelineBytes: zip, logBytes: 11 };
  expect(await storage()).toEqual({ ...kinds, usedBytes: 28 + zip, quotaBytes: null });

  await sql("update storage_usage set bytes = bytes * 2 where workspace_id = $1", [workspace.id]);
  await sql("select recount_storage()");
  expect(await storage()).toMatchObject(kinds);

  await files.delete("a/");
  await mutate(editor, "deleteDataset", { id: dataset.id });
  expect(await pipelines.remove(workspace.admin, pipeline.id)).toMatchObject({ success: true });
  await sql("delete from blobs where workspace_id = $1", [workspace.id]);
  expect(Object.values(await storage())).toEqual([0, null, 0, 0, 0, 0, 0]);
});

test("the last byte fits, one more does not, and whatever does not grow a full workspace still works", async () => {
  const { files, setQuota, storage } = await setScene(10);
  expect(await files.write("a", "x".repeat(11))).toMatchObject(refused("LIMIT_EXCEEDED", /needs 11 B.* 10 B left/));
  expect((await files.write("a", "x".repeat(10))).success).toBe(true);
  expect(await files.write("b", "x")).toMatchObject(FULL);
  await setQuota(0);
  const harmless = [
    () => files.write("a", "y".repeat(10), true),
    () => files.write("a", "y", true),
    () => files.write("empty", ""),
    () => files.createFolder("c"),
    () => files.delete("a"),
  ];
  for (const change of harmless) expect((await change()).success).toBe(true);
  expect((await storage()).usedBytes).toBe(0);
});

test("every way of adding bytes is refused in a full workspace, and leaves nothing", async () => {
  const { workspace, workspaceSlug, editor, setQuota, storage, addDataset, putBlob, putFile, files } = await setScene();
  const { dataset } = await addDataset("Counts", [csv("a.csv")]);
  const pipeline = await pipelines.addPipeline(workspace);
  const webapp = await publish(workspace, { "index.html": "Hello", "extra.txt": "More" });
  const { usedBytes } = await storage();
  await setQuota(usedBytes);

  const source = { static: [{ path: "index.html", content: "New" }] };
  const results = await Promise.all([
    addDataset("Other", [csv("a.csv")]),
    mutate(editor, "createDatasetVersion", { datasetId: dataset.id, name: "v2", files: [csv("a.csv")] }),
    pipelines.create(editor, { workspaceSlug, name: "Other", version: { files: pipelines.FILES } }),
    pipelines.upload(editor, {
      workspaceSlug,
      pipelineCode: pipeline.code,
      files: [{ path: "pipeline.mjs", content: "1" }],
    }),
    mutate(editor, "createWebapp", { workspaceSlug, name: "Other", source }),
  ]);
  expect(results).toMatchObject(results.map(() => FULL));

  const datasetUrl = await datasetUploadUrl(editor, dataset.latestVersion.id, "b.csv");
  const list = JSON.stringify({ size: 3, partSize: LIMITS.minPartBytes, parts: [sha256("abc")] });
  const responses = await Promise.all([
    putFile("a", "abc"),
    putBlob("abc"),
    request(datasetUrl, { method: "PUT", body: "abc" }),
    request((await files.prepareUpload("a")).uploadUrl, { method: "POST", body: list }),
    request(datasetUrl, { method: "POST", body: list }),
    editor.fetch(blobPath(workspaceSlug, "abc"), { method: "POST", body: list }),
  ]);
  for (const response of responses) {
    expect([response.status, await response.text()]).toEqual([413, expect.stringContaining("storage quota")]);
  }
  expect((await storage()).usedBytes).toBe(usedBytes);

  expect((await putBlob("Hello")).status, "content that is there needs no room").toBe(201);
  const fewer = { workspaceSlug, webappId: webapp.id, files: [{ path: "index.html", sha256: sha256("Hello") }] };
  expect((await mutate(editor, "deployWebapp", fewer)).success).toBe(true);
  expect((await mutate(workspace.admin, "deleteWorkspace", { slug: workspaceSlug })).success).toBe(true);
});

test("an upload that cannot fit is refused before its bytes have come", async () => {
  const { files } = await setScene(1000);
  const neverEnding = new ReadableStream({ start: (body) => body.enqueue(noise(10)) });
  const leaving = new AbortController();
  const init = { method: "PUT", headers: { "content-length": "1001" }, body: neverEnding, signal: leaving.signal };
  const response = await request((await files.prepareUpload("large")).uploadUrl, init);
  expect([response.status, await response.text()]).toEqual([413, expect.stringContaining("needs 1001 B")]);
  leaving.abort();
});

test("an upload in parts that lost its room is finished once there is room again", async () => {
  const { files } = await setScene(100);
  const parts = await startParts(request, (await files.prepareUpload("joined")).uploadUrl, noise(60));
  await parts.putAll();
  await files.write("meanwhile", "x".repeat(60));
  expect((await parts.complete()).status).toBe(413);
  await files.delete("meanwhile");
  expect((await parts.complete()).status).toBe(201);
});

test("a blob that was announced as small reserves its real size", async () => {
  const { editor, workspaceSlug, putBlob, storage } = await setScene(100);
  const content = noise(101);
  expect((await editor.fetch(blobPath(workspaceSlug, content), { method: "PUT", body: "x" })).status).toBe(400);
  expect([(await putBlob(content)).status, (await storage()).usedBytes]).toEqual([413, 1]);
});

test("of files and blobs that race for the room, exactly as many as fit are stored", async () => {
  const { putBlob, putFile, storage } = await setScene(750);
  const racing = Array.from({ length: 24 }, (_, index) =>
    index % 2 ? putBlob(noise(100)) : putFile(`${index}`, noise(100)),
  );
  const statuses = (await Promise.all(racing)).map(({ status }) => status).sort();
  expect(statuses).toEqual([...Array(7).fill(201), ...Array(17).fill(413)]);
  expect((await storage()).usedBytes).toBe(700);
});

test("counting waits for no other transaction, and 20,000 rows take one counter", async () => {
  const { workspace, putBlob, storage } = await setScene();
  const other = new pg.Client(stackAddress().databaseUrl);
  await other.connect();
  onTestFinished(() => other.end());
  await putBlob("first");
  await other.query(`begin; insert into blobs (workspace_id, sha256, size)
    select '${workspace.id}', n, 10 from generate_series(1, 20000) as n`);
  expect((await putBlob("second")).status).toBe(201);
  await other.query("commit");
  expect((await storage()).webappBytes).toBe(200_011);
  expect(await sql("select from storage_usage where workspace_id = $1", [workspace.id])).toHaveLength(2);
  await sql("delete from blobs where workspace_id = $1", [workspace.id]);
});

test("only an installation admin sets a quota, and only members see the usage", async () => {
  const { workspace, workspaceSlug: slug, setQuota, storage } = await setScene();
  for (const client of [anonymous(), workspace.outsider, workspace.viewer, workspace.admin]) {
    expect(await setQuota(1, client)).toMatchObject(refused("PERMISSION_DENIED"));
  }
  expect(await setQuota(-1)).toMatchObject(refused("INVALID_INPUT"));
  expect((await storage()).quotaBytes).toBeNull();
  expect(await (await createWorkspace()).admin.gql(STORAGE, { slug })).toEqual({ workspace: null });
  const page = await openWebapp(
    workspace.admin,
    await publish(workspace, { "index.html": "" }, { scopes: [...SCOPES] }),
  );
  expect((await page.raw(STORAGE, { slug })).status).toBe(403);
  await setQuota(5e12);
  expect((await storage()).quotaBytes).toBe(5e12);
});
