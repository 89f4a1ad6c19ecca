import { beforeAll, expect, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import {
  type Progress,
  planUpload,
  uploadDatasetFile,
  uploadSite,
  uploadWorkspaceFile,
} from "../../src/transfer/index.ts";
import { PART_BYTES } from "../../src/transfer/sending.ts";
import { workspaceWithDataset } from "../datasets/support.ts";
import { filesOf } from "../files/support.ts";
import { runningIn } from "../pipelines/support.ts";
import { anonymous, consoleUrl, createWorkspace, request, sql } from "../support/index.ts";
import { blobPath, connect, fileOf, noise, sha256, startParts } from "./support.ts";

let ws: Awaited<ReturnType<typeof createWorkspace>>;
beforeAll(async () => {
  ws = await createWorkspace();
});

const answer = (status: number, text = "") => ({ status, text: expect.stringContaining(text) });
const hashOf = async (response: Promise<Response>) => sha256(await (await response).bytes());

test("a site's upload that is broken off sends only the missing files and parts the next time", async () => {
  const map = noise(PART_BYTES + 1000);
  const files = [fileOf("index.html", "home"), fileOf("copy.html", "home"), fileOf("map.pmtiles", map)];
  const abort = new AbortController();
  const stalling = connect(ws.editor, ({ url }) => url.endsWith("part=2") && Promise.reject(new Error("Lost")));
  const onProgress = ({ phase, bytes }: Progress) => phase === "uploading" && bytes > PART_BYTES && abort.abort();
  await expect(uploadSite(stalling, ws.slug, files, { signal: abort.signal, onProgress })).rejects.toThrow(/abort/);
  expect(await planUpload(stalling, ws.slug, files)).toMatchObject({ missing: [{ path: "map.pmtiles" }] });

  const sizes = [];
  const steps = [];
  const counting = connect(ws.editor, ({ method, body }) => method === "PUT" && sizes.push(body.length));
  const plan = await uploadSite(counting, ws.slug, files, { onProgress: (step) => steps.push(step) });
  expect(sizes).toEqual([1000]);
  expect(plan.files.map((file) => file.sha256)).toEqual(["home", "home", map].map(sha256));
  expect(steps.at(-1)).toEqual({
    phase: "uploading",
    files: 1,
    totalFiles: 1,
    bytes: map.length,
    totalBytes: map.length,
  });
  expect(await hashOf(ws.viewer.fetch(blobPath(ws.slug, map)))).toBe(sha256(map));
});

test("a workspace's file outlasts its URL, and a dataset's file is listed once it is whole", async () => {
  const { workspace, api, version } = await workspaceWithDataset();
  const content = noise(PART_BYTES + 1);
  const file = fileOf("scans/é.tif", content);
  let spoiled = 0;
  const expiring = connect(workspace.editor, (outgoing) => {
    if (outgoing.url.endsWith("part=2") && spoiled++ === 0)
      outgoing.url = outgoing.url.replace("uploads/", "uploads/x");
  });
  await uploadWorkspaceFile(expiring, { workspaceSlug: workspace.slug }, file);
  expect(spoiled).toBe(2);
  const files = filesOf(workspace.viewer, workspace.slug);
  expect(await files.find(file.path)).toMatchObject({ size: content.length, contentType: "image/tiff" });
  expect(await hashOf(files.download(file.path))).toBe(sha256(content));

  await uploadDatasetFile(connect(workspace.editor), { versionId: version.id }, file);
  const listed = (await api.version(version.id)).files.items.at(-1);
  expect(listed).toMatchObject({ uri: file.path, size: content.length });
  expect(await hashOf(request(listed.downloadUrl))).toBe(sha256(content));
  await expect(uploadDatasetFile(expiring, { versionId: version.id }, file)).rejects.toThrow("already has");
});

test("a small file that is damaged on its way is refused too, and replaces nothing", async () => {
  const { workspace, version } = await workspaceWithDataset();
  const place = { workspaceSlug: workspace.slug };
  await uploadWorkspaceFile(connect(workspace.editor), place, fileOf("sums.csv", "old"));
  const damaging = connect(workspace.editor, ({ body }) => body.reverse());
  const mismatch = { status: 400, message: expect.stringMatching(/"sums\.csv".*SHA-256/) };
  const file = fileOf("sums.csv", "new");
  await expect(uploadWorkspaceFile(damaging, place, file)).rejects.toMatchObject(mismatch);
  await expect(uploadDatasetFile(damaging, { versionId: version.id }, file)).rejects.toMatchObject(mismatch);
  const misspelt = connect(workspace.editor, (outgoing) => {
    outgoing.url += "x";
  });
  await expect(uploadWorkspaceFile(misspelt, place, file)).rejects.toThrow(/64 lower-case hex digits/);
  const read = `{ readFileContent(workspaceSlug: "${workspace.slug}", filePath: "sums.csv") { content } }`;
  expect(await workspace.viewer.gql(read)).toEqual({ readFileContent: { content: "old" } });

  const posing = { method: "PUT", body: "other" };
  expect((await ws.editor.fetch(`${blobPath(ws.slug, "new")}?sha256=${sha256("other")}`, posing)).status).toBe(400);
});

test("wrong lists and parts are refused, and every request can be repeated", async () => {
  const files = filesOf(ws.editor, ws.slug);
  await files.write("a.bin", "old");
  const parts = await startParts(request, (await files.prepareUpload("a.bin")).uploadUrl);
  expect(await parts.start({ size: LIMITS.fileBytes + 1 })).toEqual(answer(413, "2 GiB"));
  expect(await parts.start({ partSize: 1000 })).toEqual(answer(400, "5 MiB"));
  expect(await parts.start({ size: 1 })).toEqual(answer(400, "make 1 parts"));
  expect(await parts.start({ parts: ["x", "y"] })).toEqual(answer(400, "SHA-256"));
  for (const part of [0, 3, "1e0", ""]) expect(await parts.put(part, "x")).toEqual(answer(400, "from 1 to 2"));
  expect(await parts.put(2, "short")).toEqual(answer(400, "has 10 bytes"));
  expect(await parts.put(2, "ten bytes!")).toEqual(answer(400, "does not match"));
  expect(await parts.put(1)).toEqual(answer(204));
  expect(await parts.missing()).toEqual([2]);
  expect(await parts.complete()).toEqual(answer(409, "parts first: 2"));
  expect((await files.read("a.bin")).content).toBe("old");

  expect([await parts.put(2), await parts.put(2, "ten bytes!")]).toEqual([answer(204), answer(204)]);
  expect(await Promise.all([parts.complete(), parts.complete()])).toEqual([answer(201), answer(201)]);
  expect(await hashOf(files.download("a.bin"))).toBe(sha256(parts.content));
  await files.write("a.bin", "newer", true);
  expect(await parts.complete()).toEqual(answer(201));
  expect((await files.read("a.bin")).content).toBe("newer");
  expect(await parts.missing()).toEqual([1, 2]);
});

test("parts that do not make up a blob's hash neither create it nor harm it", async () => {
  const [stored, absent] = [noise(20), noise(20)];
  await ws.editor.fetch(blobPath(ws.slug, stored), { method: "PUT", body: stored });
  for (const content of [stored, absent]) {
    const parts = await startParts(ws.editor.fetch, blobPath(ws.slug, content), noise(30));
    await parts.putAll();
    expect(await parts.complete()).toEqual(answer(400, "do not match"));
    expect(await parts.complete()).toEqual(answer(410));
  }
  expect(await hashOf(ws.editor.fetch(blobPath(ws.slug, stored)))).toBe(sha256(stored));
  expect((await ws.editor.fetch(blobPath(ws.slug, absent))).status).toBe(404);
});

test("an upload is its sender's alone, for its one place", async () => {
  const content = noise(10);
  const path = blobPath(ws.slug, content);
  const { upload } = await startParts(ws.editor.fetch, path, content);
  const other = await createWorkspace();
  await other.addMember(ws.editor, "EDITOR");
  for (const [client, url, status] of [
    [anonymous(), path, 401],
    [ws.outsider, path, 404],
    [ws.viewer, path, 403],
    [ws.admin, path, 410],
    [ws.editor, blobPath(other.slug, content), 410],
    [ws.editor, (await filesOf(ws.editor, ws.slug).prepareUpload("b")).uploadUrl, 410],
  ]) {
    expect((await client.fetch(`${url}?upload=${upload}&part=1`, { method: "PUT", body: content })).status).toBe(
      status,
    );
    expect((await client.fetch(`${url}?upload=${upload}`, { method: "POST", body: "" })).status).toBe(status);
  }
});

test("rights and a version's lock are checked again at the end", async () => {
  const { workspace, api, dataset, version } = await workspaceWithDataset();
  const files = filesOf(workspace.editor, workspace.slug);
  const content = noise(10);
  const [inDataset, inFiles, asBlob] = await Promise.all([
    startParts(request, (await api.uploadUrl(version.id, "late")).uploadUrl, content),
    startParts(request, (await files.prepareUpload("late")).uploadUrl, content),
    startParts(workspace.editor.fetch, blobPath(workspace.slug, content), content),
  ]);
  for (const parts of [inDataset, inFiles, asBlob]) expect(await parts.put(1)).toEqual(answer(204));
  await api.addVersion({ datasetId: dataset.id, name: "v2" });
  expect(await inDataset.complete()).toEqual(answer(409, "locked"));
  await sql("update memberships set role = 'VIEWER' where user_id = $1", [workspace.editor.id]);
  expect([await inFiles.complete(), await asBlob.complete()]).toEqual([answer(403), answer(403)]);
  expect(await files.find("late")).toBeNull();
});

test("a run uploads in parts on the API's own host", async () => {
  const run = await runningIn(ws);
  const { uploadUrl } = await filesOf(run, ws.slug).prepareUpload("result.txt");
  expect(new URL(uploadUrl).origin).toBe(consoleUrl());
  const parts = await startParts(request, uploadUrl, Buffer.from("result"));
  expect([await parts.put(1), await parts.complete()]).toEqual([answer(204), answer(201)]);
  expect((await filesOf(ws.viewer, ws.slug).read("result.txt")).content).toBe("result");
});
