import { randomBytes } from "node:crypto";
import { PassThrough } from "node:stream";
import { beforeAll, expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { runningIn } from "../pipelines/support.ts";
import { admin, consoleUrl, eventually, openWebapp, publish, request, sql } from "../support/index.ts";
import { failed, restOf } from "./rest-support.ts";
import { grant, workspaceWithTables } from "./support.ts";

const fields = { photo: { type: "file" }, small: { type: "file", maxBytes: 4 }, text: { type: "text" } };
const TABLES = {
  visits: { kind: "history", fields },
  others: { fields },
  fixed: { fields, operations: ["get", "list"] },
};
const PHOTO = "visits/_files?field=photo&name=";

let made: Awaited<ReturnType<typeof workspaceWithTables>>;
let api: ReturnType<typeof restOf>;
beforeAll(async () => {
  made = await workspaceWithTables(TABLES);
  const webapp = await publish(made.workspace, { "index.html": "" }, { scopes: ["TABLES_READ", "TABLES_WRITE"] });
  await grant(made.workspace.editor, webapp, Object.keys(TABLES));
  api = restOf(await openWebapp(made.workspace.editor, webapp));
});

const upload = async (name: string, body: unknown, headers?: object) =>
  (await api.post(PHOTO + encodeURIComponent(name), body, headers)).body;
const download = async (path: string, init?: RequestInit, through = api) =>
  request(String((await through.get(path)).headers.get("location")), init);

test("a file is uploaded, put in a row, and downloaded from the storage host, also as it was earlier", async () => {
  const bytes = randomBytes(300_000);
  const name = `puits "é" <b>'.jpg`;
  const photo = await upload(name, bytes);
  expect(photo).toEqual({ id: expect.any(String), name, size: bytes.length, contentType: "image/jpeg" });
  const { body: row } = await api.post("visits", { photo: photo.id });
  expect(row.photo).toEqual(photo);

  const path = `visits/${row.id}/files/photo`;
  const response = await download(path);
  expect(new URL(response.url).hostname).toMatch(/^storage\./);
  expect(response.headers.get("content-disposition")).toMatch(/^attachment; filename="puits ___ <b>'.jpg"/);
  expect(Buffer.from(await response.arrayBuffer()).equals(bytes)).toBe(true);
  expect((await download(path, { headers: { range: "bytes=0-9" } })).status).toBe(206);
  expect((await request(response.url.replace("/attachments/", "/attachments/x"))).status).toBe(403);

  await api.patch(`visits/${row.id}`, { version: 1, photo: await upload("empty", "") });
  expect(await (await download(path)).text()).toBe("");
  const earlier = await download(`${path}?asOf=${row.createdAt}`, { method: "HEAD" });
  expect(earlier.headers.get("content-length")).toBe("300000");
  expect(await api.get(`visits/${row.id}/files/small`)).toMatchObject(failed(404, "FILE_NOT_FOUND"));
  expect(await api.get(`visits/${row.id}/files/text`)).toMatchObject(failed(400, "INVALID_INPUT", "field"));
});

test("a page is shown only in a sandbox, and never on the console's origin", async () => {
  const { body: row } = await api.post("visits", {
    photo: await upload("a", "<script></script>", { "content-type": "text/html" }),
  });
  const path = `visits/${row.id}/files/photo?inline=true`;
  const { headers } = await download(path, { method: "HEAD" });
  expect(headers.get("content-disposition")).toMatch(/^inline/);
  expect(headers.get("content-security-policy")).toMatch(/^sandbox(?!.*allow-same-origin)/);

  const forRun = await download(path, {}, restOf(await runningIn(made.workspace)));
  expect([new URL(forRun.url).origin, await forRun.text()]).toEqual([consoleUrl(), "<script></script>"]);
  expect(forRun.headers.get("content-type")).toBe("application/octet-stream");
});

test.each<[string, object, object?]>([
  ["visits/_files?field=small&name=a", failed(413, "LIMIT_EXCEEDED", "small")],
  ["visits/_files?field=text&name=a", failed(400, "INVALID_INPUT", "field")],
  ["visits/_files?name=a", failed(400, "INVALID_INPUT", "field")],
  ["fixed/_files?field=photo&name=a", failed(403, "PERMISSION_DENIED")],
  ["countries/_files?field=name&name=a", failed(403, "PERMISSION_DENIED")],
  ...["", "a/b", "a%00", "..", "x".repeat(1100)].map((name): [string, object] => [
    PHOTO + name,
    failed(400, "INVALID_INPUT", "name"),
  ]),
  [`${PHOTO}a`, failed(400, "INVALID_INPUT"), { "content-type": "text/plain, text/html" }],
  [`${PHOTO}a`, failed(415, "INVALID_INPUT"), { "content-type": "multipart/form-data; boundary=x" }],
  [`${PHOTO}a`, failed(411, "INVALID_INPUT"), { "transfer-encoding": "chunked" }],
])("an upload is refused with its cause (%#)", async (path, expected, headers) => {
  expect(await api.post(path, "12345", headers)).toMatchObject(expected);
});

test("a row takes only a file that fits, of its own table, from the last day, and then keeps it", async () => {
  const { id } = await upload("a", "12345");
  expect(await api.post("visits", { small: id })).toMatchObject(failed(400, "INVALID_INPUT", "small"));
  expect(await api.post("others", { photo: id })).toMatchObject(failed(400, "INVALID_INPUT", "photo"));
  const { body: row } = await api.post("visits", { photo: id });
  await sql("update data_attachments set created_at = now() - interval '24 hours' where id = $1", [id]);
  expect(await api.post("visits", { photo: id })).toMatchObject(failed(400, "INVALID_INPUT", "photo"));
  expect((await api.patch(`visits/${row.id}`, { version: 1, photo: row.photo, text: "still" })).status).toBe(200);
});

test("files count towards the quota, and an upload ends with its right or its room", async () => {
  const { workspace } = await workspaceWithTables(TABLES);
  const [editor, owner] = [workspace.editor, workspace.admin].map((user) => restOf(user, workspace.slug));
  await mutate(await admin(), "setWorkspaceQuota", { workspaceSlug: workspace.slug, bytes: 10 });
  const pending = async () => (await sql("select from pending_objects where key ~ $1", [workspace.id])).length;
  async function heldBack(meanwhile: () => Promise<unknown>) {
    const body = new PassThrough();
    body.write("123");
    const reply = editor.post(`${PHOTO}a`, body, { "content-length": "4" });
    await eventually(async () => (await pending()) === 1);
    await meanwhile();
    body.end("4");
    await reply;
    await eventually(async () => (await pending()) === 0);
    return reply;
  }
  const setRole = (role: string) =>
    sql("update memberships set role = $1 where user_id = $2", [role, workspace.editor.id]);

  expect(await heldBack(() => setRole("VIEWER"))).toMatchObject(failed(403, "PERMISSION_DENIED"));
  await setRole("EDITOR");
  expect(await heldBack(() => owner.post(`${PHOTO}a`, "1234567"))).toMatchObject(failed(413, "LIMIT_EXCEEDED"));
  expect((await editor.post(`${PHOTO}a`, "1234")).message).toContain("3 B left");
  const query = `{ workspace(slug: "${workspace.slug}") { storage { usedBytes tableBytes } } }`;
  expect((await workspace.viewer.gql(query)).workspace.storage).toEqual({ usedBytes: 7, tableBytes: 7 });
});
