import { decodeJwt, SignJWT } from "jose";
import { afterAll, beforeAll, expect, test } from "vitest";
import { csv, datasetsOf } from "../datasets/support.ts";
import { eventually, request, startOwnStack } from "../support/index.ts";
import { restOf } from "../tables/rest-support.ts";
import { succeeded, workspaceWithTables } from "../tables/support.ts";
import { filesOf, mutate, pausedUpload } from "./support.ts";

// What only the bucket, the signing key or a fault can show, so on a stack of its own.

let stack: Awaited<ReturnType<typeof startOwnStack>>;
beforeAll(async () => {
  stack = await startOwnStack();
});
afterAll(() => stack?.stop());

async function setUp() {
  const workspace = await stack.createWorkspace();
  const bucket = await stack.miniflare.getR2Bucket("BUCKET", "veranda-api");
  const prefix = `workspaces/${workspace.id}/`;
  const sizes = async () => (await bucket.list({ prefix })).objects.map(({ size }) => size).sort((a, b) => a - b);
  return {
    workspace,
    files: filesOf(workspace.editor, workspace.slug),
    /** Waits until the bucket holds objects of just these sizes. */
    expectStored: (...expected: number[]) => eventually(async () => expect(await sizes()).toEqual(expected)),
    pending: async () => (await stack.sql("select from pending_objects where key ~ $1", [workspace.id])).length,
  };
}

test("replaced and deleted files leave no bytes", async () => {
  const { files, expectStored, pending } = await setUp();
  await Promise.all([files.write("a", "1"), files.write("d/e/b", "22"), files.write("d/c", "333")]);
  await Promise.all(Array.from({ length: 4 }, () => files.upload("a", "4444")));
  await expectStored(2, 3, 4);
  await files.delete("d/");
  await expectStored(4);
  expect(await pending()).toBe(0);
});

test("deleted versions and datasets, and uploads that were never listed, leave no bytes", async () => {
  const { workspace, expectStored } = await setUp();
  const api = datasetsOf(workspace.editor);
  const { dataset } = await api.create({ workspaceSlug: workspace.slug, name: "A", files: [csv("a", "1")] });
  const { uploadUrl } = await api.uploadUrl(dataset.latestVersion.id, "unlisted");
  for (const body of ["55555", "22"]) await request(uploadUrl, { method: "PUT", body });
  await expectStored(1, 2);
  await api.addVersion({ datasetId: dataset.id, name: "v2", files: [csv("a", "333")] });
  await expectStored(1, 3);
  await api.deleteVersion(dataset.latestVersion.id);
  await expectStored(3);
  await api.delete(dataset.id);
  await expectStored();
});

test("a table's files stay while any version of a row holds them, and otherwise leave no bytes", async () => {
  const { workspace, expectStored } = await setUp();
  const file = { type: "file" };
  const tables = {
    kept: { kind: "history", fields: { file } },
    plain: { fields: { file, other: file } },
    dropped: { fields: { file } },
  };
  const { admin, editor } = await workspaceWithTables(tables, async () => workspace);
  const api = restOf(workspace.editor, workspace.slug);
  const upload = async (table: string, size: number) =>
    (await api.post(`${table}/_files?field=file&name=a`, "x".repeat(size))).body.id;

  const [earlier] = await editor.add("kept", { file: await upload("kept", 1) });
  succeeded(await editor.update("kept", earlier, { file: await upload("kept", 2) }));
  const [replaced] = await editor.add("plain", { file: await upload("plain", 10), other: await upload("plain", 20) });
  succeeded(await editor.update("plain", replaced, { file: await upload("plain", 3) }));
  await editor.add("dropped", { file: await upload("dropped", 30) });
  await upload("kept", 40);
  const plain = { fields: { renamed: { ...file, renamedFrom: "file" } } };
  succeeded(await admin.apply({ plain }, { drop: ["dropped"], allowDataLoss: true }));
  await stack.runScheduled();
  await expectStored(1, 2, 3, 10, 20, 40);

  await stack.sql("update data_attachments set created_at = now() - interval '26 hours'");
  await stack.sql("update data_tables set files_checked_at = now() - interval '26 hours'");
  await upload("kept", 4);
  await stack.runScheduled();
  await expectStored(1, 2, 3, 4);
  const counted = "select sum(bytes)::int as bytes from storage_usage where workspace_id = $1";
  expect(await stack.sql(counted, [workspace.id])).toEqual([{ bytes: 10 }]);
});

test("an upload that breaks off keeps the old file", async () => {
  const { files, expectStored, pending } = await setUp();
  await files.write("a", "old");
  const upload = pausedUpload((await files.prepareUpload("a")).uploadUrl);
  await eventually(async () => (await pending()) === 1);
  await upload.abort();
  await stack.sql("update pending_objects set created_at = now() - interval '25 hours'");
  await stack.runScheduled();
  await eventually(async () => (await pending()) === 0);
  await expectStored(3);
  expect((await files.read("a")).content).toBe("old");
});

test("an upload into a workspace that is deleted meanwhile leaves no bytes", async () => {
  const { workspace, files, expectStored, pending } = await setUp();
  const upload = pausedUpload((await files.prepareUpload("a")).uploadUrl);
  await eventually(async () => (await pending()) === 1);
  await mutate(workspace.admin, "deleteWorkspace", { slug: workspace.slug });
  expect((await upload.finish()).status).toBe(403);
  await expectStored();
});

test("a URL ends at its time", async () => {
  const { files } = await setUp();
  await files.write("a", "1");
  const tokenOf = (url: string) => url.split("/").at(-2);
  const minutesLeft = (url: string) => Math.round((decodeJwt(tokenOf(url)).exp - Date.now() / 1000) / 60);
  const { downloadUrl } = await files.prepareDownload("a");
  expect([downloadUrl, (await files.prepareUpload("a")).uploadUrl].map(minutesLeft)).toEqual([10, 60]);

  const { VERANDA_SIGNING_KEY } = await stack.miniflare.getBindings("veranda-api");
  async function statusWhenEnding(time: string) {
    const token = new SignJWT(decodeJwt(tokenOf(downloadUrl)))
      .setProtectedHeader({ alg: "HS256" })
      .setExpirationTime(time);
    return (
      await request(downloadUrl.replace(tokenOf(downloadUrl), await token.sign(Buffer.from(VERANDA_SIGNING_KEY))))
    ).status;
  }
  expect([await statusWhenEnding("1 minute"), await statusWhenEnding("1 second ago")]).toEqual([200, 403]);
});

test("bytes whose transaction never ran are cleared a day later, and no URL is logged", async () => {
  const { files, expectStored, pending } = await setUp();
  const { uploadUrl } = await files.prepareUpload("a");
  const upload = pausedUpload(uploadUrl);
  await eventually(async () => (await pending()) === 1);
  await stack.stopDatabase();
  const response = await upload.finish();
  await stack.startDatabase();
  expect([response.status, response.headers.get("access-control-allow-origin")]).toEqual([503, "*"]);
  expect(await eventually(() => files.find("a"))).toBeNull();

  await stack.runScheduled();
  await expectStored(512 * 1024);
  await stack.sql("update pending_objects set created_at = now() - interval '25 hours'");
  await stack.runScheduled();
  await expectStored();
  expect(JSON.stringify(stack.workerLogs())).not.toContain(uploadUrl.split("/").at(-2));
});
