import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { blobKey } from "../../src/contracts/storage-keys.ts";
import { uploadSite } from "../../src/transfer/index.ts";
import { filesOf, mutate } from "../files/support.ts";
import { eventually, request, startOwnStack } from "../support/index.ts";
import { deploy, prepare, remove, served, upload } from "../webapps/operations.ts";
import { blobPath, connect, fileOf, noise, sha256, startParts } from "./support.ts";

// On a stack of its own, for its cron and its bucket.

let stack: Awaited<ReturnType<typeof startOwnStack>>;
let bucket: Awaited<ReturnType<typeof stack.miniflare.getR2Bucket>>;
beforeAll(async () => {
  stack = await startOwnStack();
  bucket = await stack.miniflare.getR2Bucket("BUCKET", "veranda-api");
});
afterAll(() => stack?.stop());

async function setUp() {
  const ws = await stack.createWorkspace();
  const workspaceSlug = ws.slug;
  const age = (table: string, column: string, time: string) =>
    stack.sql(`update ${table} set ${column} = ${column} - $2::interval where workspace_id = $1`, [ws.id, time]);
  return {
    ws,
    age,
    async pass(time: string) {
      await Promise.all([age("blobs", "idle_since", time), age("blob_releases", "released_at", time)]);
    },
    async send(name: string, contents: Record<string, string>, more = {}) {
      const sources = Object.entries(contents).map(([path, content]) => fileOf(path, content));
      const { files } = await uploadSite(connect(ws.editor), workspaceSlug, sources);
      const input = { workspaceSlug, name, files, isPublic: true, ...more };
      return mutate(ws.editor, "deployWebapp", input, "webapp { id url } draft { id }");
    },
    missing: async (content: string) =>
      (await prepare(ws.editor, { workspaceSlug, hashes: [sha256(content)] })).missing,
    /** Those of these contents that the bucket holds. */
    async held(...contents: string[]) {
      const heads = await Promise.all(contents.map((content) => bucket.head(blobKey(ws.id, sha256(content)))));
      return contents.filter((_, index) => heads[index]);
    },
    /** Starts the cron, and stops it at its first statement that conflicts with this lock on a blob's row. */
    async cronStoppedAt(content: string, lock: string) {
      const holder = new pg.Client(stack.databaseUrl);
      await holder.connect();
      await holder.query("begin");
      await holder.query(`select from blobs where workspace_id = $1 and sha256 = $2 for ${lock}`, [
        ws.id,
        sha256(content),
      ]);
      const run = stack.runScheduled();
      await eventually(async () => (await stack.sql("select from pg_locks where not granted")).length > 0);
      return () => holder.end().then(() => run);
    },
  };
}

test("only what no version or draft names is deleted, and then the workspace is left alone", async () => {
  const { ws, send, pass, held } = await setUp();
  await send("Kept", { "index.html": "earlier", "a.css": "shared" });
  const { webapp: kept } = await send("Kept", { "index.html": "live" });
  const { draft } = await send("Kept", { "index.html": "drafted" }, { draft: true });
  const { webapp: doomed } = await send("Doomed", { "index.html": "doomed", "a.css": "shared" });
  await upload(ws.editor, ws.slug, "stray");
  const all = ["earlier", "shared", "live", "drafted", "doomed", "stray"];
  const expectAfter = async (time: string, count: number) => {
    await pass(time);
    await stack.runScheduled();
    expect(await held(...all)).toEqual(all.slice(0, count));
  };
  await expectAfter("1 day", 6);
  await expectAfter("2 days", 5);

  await remove(ws.admin, doomed.id);
  await expectAfter("3 days", 5);
  await expectAfter("3 days", 4);
  const files = [{ path: "index.html", content: "live" }];
  await mutate(ws.editor, "saveWebappDraft", { webappId: kept.id, draftId: draft.id, files });
  await expectAfter("3 days", 4);
  await expectAfter("3 days", 3);
  await served(kept, "/", "live");
  // Three contents and two manifests, none of which can make a scan due.
  expect((await bucket.list({ prefix: `workspaces/${ws.id}/` })).objects).toHaveLength(5);
  const left = await stack.sql("select idle_since from blobs where workspace_id = $1", [ws.id]);
  expect(left).toEqual(Array(5).fill({ idle_since: null }));
  expect(await stack.sql("select from blob_scans union all select from blob_releases")).toEqual([]);
});

test("a deploy that is told not to send a blob keeps it, though a scan is under way", async () => {
  const { ws, send, pass, held, missing, cronStoppedAt } = await setUp();
  await send("Other", { "index.html": "other" });
  for (const content of ["promised", "stray"]) await upload(ws.editor, ws.slug, content);
  await pass("3 days");
  const finishCron = await cronStoppedAt("other", "update");
  expect(await missing("promised")).toEqual([]);
  await finishCron();
  expect(await held("other", "promised", "stray")).toEqual(["other", "promised"]);

  const files = [{ path: "index.html", sha256: sha256("promised") }];
  const { webapp } = await deploy(ws.editor, { workspaceSlug: ws.slug, name: "Late", files, isPublic: true });
  await served(webapp, "/", "promised");
});

test("a deploy that asks just as a blob is condemned is told that it is missing", async () => {
  const { ws, pass, missing, held, cronStoppedAt } = await setUp();
  await upload(ws.editor, ws.slug, "contested");
  await pass("3 days");
  const finishCron = await cronStoppedAt("contested", "update");
  const asking = missing("contested");
  await eventually(async () => (await stack.sql("select from pg_locks where not granted")).length > 1);
  await finishCron();
  expect([await asking, await held("contested")]).toEqual([[sha256("contested")], []]);
});

test("an upload waits for the deletion of its key, which a later run finishes if it died", async () => {
  const { ws, send, pass, held, missing, cronStoppedAt } = await setUp();
  await upload(ws.editor, ws.slug, "again");
  await pass("3 days");
  const finishCron = await cronStoppedAt("again", "key share");
  expect(await missing("again")).toHaveLength(1);
  const early = await upload(ws.editor, ws.slug, "again");
  expect([early.status, early.headers.get("retry-after"), await held("again")]).toEqual([503, "2", []]);
  const [{ webapp }] = await Promise.all([send("Again", { "index.html": "again" }), finishCron()]);
  await served(webapp, "/", "again");

  await upload(ws.editor, ws.slug, "left over");
  await stack.sql("update blobs set state = 'deleting' where sha256 = $1", [sha256("left over")]);
  await stack.runScheduled();
  expect(await held("left over")).toHaveLength(1);
  await pass("21 minutes");
  await stack.runScheduled();
  expect(await held("left over")).toEqual([]);
  expect((await upload(ws.editor, ws.slug, "left over")).status).toBe(201);
});

test("an upload in flight keeps its key, and so does a manifest that was dropped a moment ago", async () => {
  const { ws, send, pass, age, held } = await setUp();
  await upload(ws.editor, ws.slug, "slow");
  const { webapp } = await send("Dropped", { "index.html": "copied" });
  await pass("3 days");
  const { readable: body, writable } = new TransformStream();
  const headers = { "content-length": "4" };
  const uploading = ws.editor.fetch(blobPath(ws.slug, "slow"), { method: "PUT", headers, body });
  const writer = writable.getWriter();
  await writer.write("sl");
  const isTaken = "select from blobs where sha256 = $1 and idle_since > now() - interval '1 hour'";
  await eventually(async () => (await stack.sql(isTaken, [sha256("slow")])).length === 1);

  await remove(ws.admin, webapp.id);
  await stack.runScheduled();
  expect(await held("slow", "copied")).toEqual(["slow", "copied"]);
  await age("blob_releases", "released_at", "11 minutes");
  await stack.runScheduled();
  expect(await held("slow", "copied")).toEqual(["slow"]);
  await Promise.all([writer.write("ow"), writer.close()]);
  expect((await uploading).status).toBe(201);
});

test("a scan of many shards reads them all before it deletes", async () => {
  const { ws, send, pass, held } = await setUp();
  await send("First", { "index.html": "first" });
  await send("Last", { "index.html": "last" });
  await upload(ws.editor, ws.slug, "stray");
  await pass("3 days");
  await stack.sql(
    `insert into blob_scans (workspace_id, shards)
     select $1, array_fill(min(shards[1]), '{50}') || max(shards[1])
     from webapp_versions join webapps on webapps.id = webapp_id where workspace_id = $1`,
    [ws.id],
  );
  await Promise.all([stack.runScheduled(), stack.runScheduled()]);
  expect(await held("first", "last", "stray")).toEqual(["first", "last"]);
});

test("parts leave nothing behind, once saved or after a day without use", async () => {
  const { ws } = await setUp();
  const files = filesOf(ws.editor, ws.slug);
  const content = noise(10);
  const [abandoned, saved, blob] = await Promise.all([
    startParts(request, (await files.prepareUpload("abandoned")).uploadUrl, content),
    startParts(request, (await files.prepareUpload("saved")).uploadUrl, content),
    startParts(ws.editor.fetch, blobPath(ws.slug, content), content),
  ]);
  for (const parts of [abandoned, saved, blob]) await parts.put(1);
  for (const parts of [saved, blob]) await parts.complete();
  await stack.runScheduled();
  expect(await abandoned.missing()).toEqual([]);

  const [{ key, r2_upload_id }] = await stack.sql("select * from multipart_uploads where not is_saved");
  await stack.sql("update multipart_uploads set used_at = now() - interval '25 hours'");
  await stack.runScheduled();
  expect(await stack.sql("select from multipart_uploads")).toEqual([]);
  expect((await abandoned.complete()).status).toBe(410);
  await expect(bucket.resumeMultipartUpload(key, r2_upload_id).uploadPart(1, "x")).rejects.toThrow("10024");
  const { objects } = await bucket.list({ prefix: `workspaces/${ws.id}/` });
  expect(objects.map((object) => object.key.split("/")[2])).toEqual(["blobs", "files"]);
});
