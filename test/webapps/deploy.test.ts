import { randomUUID } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { anonymous, createWorkspace, request } from "../support/index.ts";
import { deploy, describeWebapp, prepare, served, sha256, upload } from "./operations.ts";

let ws: Awaited<ReturnType<typeof createWorkspace>>;
beforeAll(async () => {
  ws = await createWorkspace();
});

async function send(name: string, contents: Record<string, string>, more = {}) {
  for (const content of new Set(Object.values(contents))) await upload(ws.editor, ws.slug, content);
  const files = Object.entries(contents).map(([path, content]) => ({ path, sha256: sha256(content) }));
  return deploy(ws.editor, { workspaceSlug: ws.slug, name, files, isPublic: true, ...more });
}

test("the server asks only for contents that this workspace lacks", async () => {
  const other = await createWorkspace();
  const [known, unknown] = [randomUUID(), randomUUID()];
  expect((await upload(ws.editor, ws.slug, known)).status).toBe(201);
  const hashes = [sha256(known), sha256(unknown), sha256(unknown)];
  expect((await prepare(ws.editor, { workspaceSlug: ws.slug, hashes })).missing).toEqual([sha256(unknown)]);
  expect((await prepare(other.editor, { workspaceSlug: other.slug, hashes })).missing).toEqual(hashes.slice(0, 2));

  const files = [{ path: "index.html", sha256: sha256(known) }];
  const stolen = await deploy(other.editor, { workspaceSlug: other.slug, name: "Copy", files });
  expect(stolen.errors).toEqual(["CONTENT_MISSING"]);
});

test("bytes that do not match their hash are not kept", async () => {
  const hashes = [sha256(randomUUID())];
  const response = await upload(ws.editor, ws.slug, "other bytes", hashes[0]);
  expect(response.status).toBe(400);
  expect(await response.text()).toContain("do not match");
  expect((await prepare(ws.editor, { workspaceSlug: ws.slug, hashes })).missing).toEqual(hashes);
  expect((await upload(ws.editor, ws.slug, "x", "not-a-hash")).status).toBe(400);
});

test("an upload over 100 MB is refused before its body is sent", async () => {
  const abort = new AbortController();
  const body = new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(10)) });
  const response = await ws.editor.fetch(`/api/workspaces/${ws.slug}/blobs/${sha256("")}`, {
    method: "PUT",
    headers: { "content-length": "100000001" },
    body,
    signal: abort.signal,
  });
  expect(response.status).toBe(413);
  expect(await response.text()).toContain("100 MB");
  abort.abort();
});

test("a deploy replaces the whole site, and keeps the settings that it leaves out", async () => {
  const first = await send("Atlas", { "index.html": "first", "old.js": "" }, { allowedOperations: ["USER_READ"] });
  expect(first.created).toBe(true);
  expect(await (await request(`${first.webapp.url}old.js`)).text()).toBe("");

  const second = await send("atlas", { "index.html": "second" }, { message: "Tidy up" });
  expect(second).toMatchObject({ created: false, webapp: { name: "Atlas", allowedOperations: ["USER_READ"] } });
  await send("atlas", { "index.html": "second" });
  expect(await describeWebapp(ws.viewer, ws.slug, "atlas", "files { path } versions { items { message } }")).toEqual({
    files: [{ path: "index.html" }],
    versions: { items: [{ message: "Tidy up" }, { message: "Deploy" }] },
  });
});

test("first deploys that race for one name make one webapp", async () => {
  const results = await Promise.all(["a", "b", "c"].map((text) => send("Raced", { "index.html": text })));
  expect(results.filter((result) => result.created)).toHaveLength(1);
  expect(new Set(results.map((result) => result.webapp.id)).size).toBe(1);
});

test("a site of 50,000 files is served, and one more file is refused", async () => {
  const contents = Object.fromEntries(Array.from({ length: 49_999 }, (_, n) => [`tiles/${n}.txt`, `tile ${n % 3}`]));
  const { webapp } = await send("Tiles", { ...contents, "index.html": "map" });
  await served(webapp, "/tiles/49997.txt", "tile 2");
  const refused = await send("Tiles", { ...contents, "index.html": "map", "more.txt": "map" });
  expect(refused).toMatchObject({ errors: ["LIMIT_EXCEEDED"], message: expect.stringContaining("50000") });
});

test("each step needs an editor of the workspace", async () => {
  for (const [client, status, error] of [
    [ws.viewer, 403, "PERMISSION_DENIED"],
    [ws.outsider, 404, "WORKSPACE_NOT_FOUND"],
    [anonymous(), 401, "PERMISSION_DENIED"],
  ] as const) {
    expect((await upload(client, ws.slug, "x")).status).toBe(status);
    expect((await prepare(client, { workspaceSlug: ws.slug, hashes: [] })).errors).toEqual([error]);
    expect((await deploy(client, { workspaceSlug: ws.slug, name: "No", files: [] })).errors).toEqual([error]);
  }
});
