import { once } from "node:events";
import { zipSync } from "fflate";
import { afterAll, expect, test } from "vitest";
import WebSocket from "ws";
import { Calls } from "../../src/cli/backup/objects/calls.ts";
import { BATCH_OBJECTS, decodeBatch, encodeBatch, PIECE_BYTES } from "../../src/contracts/backup.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { installationOf } from "../backup/support.ts";
import { csv, datasetsOf } from "../datasets/support.ts";
import { filesOf } from "../files/support.ts";
import { addPipeline, readPipeline } from "../pipelines/support.ts";
import { eventually } from "../support/index.ts";
import { create, deploy, describeWebapp, sha256, upload } from "../webapps/operations.ts";
import { cpuSeconds } from "./runtime.ts";
import { startStrictStack } from "./strict-stack.ts";

// The heaviest operations, at their limits. Past its heap, workerd dies, and the request with it. V8 does not count
// array buffers in the heap, so a quarter of an isolate's 128 MB is left for them.
process.env.MINIFLARE_WORKERD_V8_FLAGS ??= "--max-old-space-size=96";
const stack = await startStrictStack();
afterAll(stack.stop);

const MiB = 1024 * 1024;
const times = <Item>(length: number, make: (index: number) => Item) =>
  Array.from({ length }, (_, index) => make(index));

/** The CPU time is that of all of workerd, so it includes the work of the simulated R2. */
async function withinLimits<Result>(act: () => Promise<Result>): Promise<Result> {
  const pid = stack.runtimePid();
  await stack.takeSubrequests();
  const before = cpuSeconds(pid);
  const result = await act();
  const [seconds, subrequests] = [cpuSeconds(pid) - before, await stack.takeSubrequests()];
  console.log(`${expect.getState().currentTestName}: ${subrequests} subrequests, ${seconds.toFixed(1)} s of CPU`);
  expect(stack.brokenRules()).toEqual([]);
  expect(seconds).toBeLessThan(30);
  return result;
}

async function newWorkspace() {
  await eventually(async () => (await stack.request(`${stack.consoleUrl()}/health`)).ok);
  return stack.createWorkspace();
}

test("the largest zip is unpacked", async () => {
  const size = Math.floor(LIMITS.archiveBytes / LIMITS.archiveFiles);
  const entries = times(LIMITS.archiveFiles, (n) => [n ? `${n}.txt` : "index.html", Buffer.alloc(size, `${n} `)]);
  const zip = zipSync(Object.fromEntries(entries), { level: 1 });
  // Only now, since an idle connection would not outlast the packing.
  const { editor, slug } = await newWorkspace();
  await upload(editor, slug, zip);
  const input = { workspaceSlug: slug, name: "Zip", archive: sha256(zip) };
  expect(await withinLimits(() => deploy(editor, input))).toMatchObject({ success: true });
});

test("the largest site is replaced by another", async () => {
  const { editor, slug, id } = await newWorkspace();
  const site = (version: string) =>
    times(LIMITS.webappFiles, (n) => ({
      path: n ? `${"地图/".repeat(10)}${version}/${n}.html` : "index.html",
      sha256: sha256(`${version} ${n}`),
    }));
  for (const files of [site("first"), site("second")]) {
    // Publishing reads the rows of its blobs, and not their bytes.
    await stack.sql("insert into blobs (workspace_id, sha256, size) select $1, unnest($2::text[]), 1", [
      id,
      files.map((file) => file.sha256),
    ]);
    expect(await withinLimits(() => deploy(editor, { workspaceSlug: slug, name: "Large", files }))).toMatchObject({
      success: true,
    });
  }
});

test("the most inline files make a webapp, and a dataset", async () => {
  const { editor, slug } = await newWorkspace();
  const text = (n: number) => `${n} 地`.padEnd(5000, "x");
  const files = times(LIMITS.inlineFiles, (n) => ({ path: n ? `${n}.txt` : "index.html", content: text(n) }));
  const { webapp } = await withinLimits(() => create(editor, slug, "Inline", files));
  const read = await withinLimits(() =>
    describeWebapp(editor, slug, webapp.slug, "a: files { content } b: files { content }"),
  );
  expect(read.b).toHaveLength(LIMITS.inlineFiles);
  const input = {
    workspaceSlug: slug,
    name: "Inline",
    files: times(LIMITS.inlineFiles, (n) => csv(`${n}.csv`, text(n))),
  };
  expect(await withinLimits(() => datasetsOf(editor).create(input))).toMatchObject({ success: true });
});

test("the largest pipeline is stored and read", async () => {
  const workspace = await newWorkspace();
  const entries = times(LIMITS.pipelineBytes / MiB, (n) => [
    n ? `${n}.txt` : "pipeline.mjs",
    Buffer.alloc(MiB, "// é \n\n\n"),
  ]);
  const zipfile = Buffer.from(zipSync(Object.fromEntries(entries))).toString("base64");
  const { id } = await withinLimits(() => addPipeline(workspace, { files: undefined, zipfile }));
  const pipeline = await withinLimits(() => readPipeline(workspace.editor, id, "currentVersion { files { content } }"));
  expect(pipeline.currentVersion.files).toHaveLength(entries.length);
});

test.each([
  ["plain text", "district,visits\n"],
  ["text that takes two bytes a character in memory", '"地","1234567"\n'],
])("a reply holds the most content: %s", async (_, line) => {
  const { editor, slug } = await newWorkspace();
  await filesOf(editor, slug).upload("a.csv", Buffer.alloc(MiB, line));
  const read = (n: number) => `f${n}: readFileContent(workspaceSlug: "${slug}", filePath: "a.csv") { success content }`;
  const data = await withinLimits(() => editor.gql(`{ ${times(LIMITS.replyContentBytes / MiB, read)} }`));
  expect(Object.values(data).map(({ success }) => success)).toEqual(times(LIMITS.replyContentBytes / MiB, () => true));
});

test("a reply holds the most objects", async () => {
  const { editor, slug, id } = await newWorkspace();
  await stack.sql(
    `insert into bucket_objects (workspace_id, path, folder, name, type)
    select $1, 'folder ' || n, '', 'folder ' || n, 'DIRECTORY' from generate_series(1, 10000) as n`,
    [id],
  );
  const page = (n: number) => `p${n}: objects(perPage: ${9990 - n}) { items { key name path updatedAt } }`;
  const { workspace } = await withinLimits(() =>
    editor.gql(`{ workspace(slug: "${slug}") { bucket { ${times(10, page)} } } }`),
  );
  expect(workspace.bucket.p0.items).toHaveLength(9990);
});

test.each([
  [2300, undefined],
  [5000, "smaller pages"],
  [10_000, "smaller pages"],
])("a page of %i datasets with the longest descriptions is given or refused", async (perPage, refusal) => {
  const { editor, slug, id } = await newWorkspace();
  await stack.sql(
    `with made as (insert into datasets (workspace_id, slug, name, description, created_by_id)
      select $1, 'd' || n, 'D' || n, '地' || repeat('x', $3 - 1), $2 from generate_series(1, $4::int) as n returning id)
    insert into dataset_links (dataset_id, workspace_id, created_by_id) select id, $1, $2 from made`,
    [id, editor.id, LIMITS.descriptionLength, perPage],
  );
  const query = `{ workspace(slug: "${slug}") { datasets(perPage: ${perPage}) { items { dataset { name } } } } }`;
  const { errors } = await withinLimits(() => editor.raw(query));
  expect(errors?.[0].message).toEqual(refusal && expect.stringContaining(refusal));
});

test("the largest single upload streams through", async () => {
  const { editor, slug } = await newWorkspace();
  await withinLimits(() => filesOf(editor, slug).upload("large.bin", Buffer.alloc(LIMITS.uploadBytes, "abc")));
});

test("the largest batches of a restore and a backup pass, three at once", async () => {
  await newWorkspace();
  const calls = new Calls(await installationOf(stack), new AbortController().signal);
  const size = Math.floor(PIECE_BYTES / BATCH_OBJECTS);
  const batches = times(3, (batch) =>
    times(BATCH_OBJECTS, (n) => ({ key: `${batch}/${n}/`.padEnd(1024, "k"), size, bytes: Buffer.alloc(size, n) })),
  );
  const write = async (batch) => calls.json("/objects/write", await encodeBatch(batch).bytes());
  await withinLimits(() => Promise.all(batches.map(write)));
  const read = (batch) =>
    calls.post("/objects/read", JSON.stringify({ keys: batch.map(({ key }) => key) }), decodeBatch);
  const digests = (objects) => objects.flat().map(({ bytes }) => sha256(bytes));
  expect(digests(await withinLimits(() => Promise.all(batches.map(read))))).toEqual(digests(batches));
});

test("a socket is closed between two operations before its request's subrequests run out", async () => {
  const { editor } = await newWorkspace();
  const { host, origin, port } = new URL(stack.consoleUrl());
  const headers = { host, origin, cookie: editor.cookie };
  const socket = new WebSocket(`ws://127.0.0.1:${port}/graphql`, "graphql-transport-ws", { headers });
  let answers = 0;
  socket.on("open", () => socket.send('{"type":"connection_init"}'));
  socket.on("message", (data) => {
    const { type } = JSON.parse(String(data));
    if (type === "ping") socket.send('{"type":"pong"}');
    if (type === "next") answers++;
    if (answers > LIMITS.operationsPerConsoleSocket) socket.close(1000);
    else if (type === "connection_ack" || type === "complete") {
      socket.send(JSON.stringify({ type: "subscribe", id: `${answers}`, payload: { query: "{ __typename }" } }));
    }
  });
  const [code] = await withinLimits(() => once(socket, "close"));
  expect([code, answers]).toEqual([1013, LIMITS.operationsPerConsoleSocket]);
});

test("cron meets more of every backlog than one run takes", async () => {
  const workspace = await newWorkspace();
  const webapp = await stack.publish(workspace, { "index.html": "Home" });
  const backlogs = [
    `insert into blob_scans (workspace_id, shards)
      select $1, array_fill(shards[1], array[3000]) from webapp_versions where webapp_id = '${webapp.id}'`,
    "insert into discarded_objects (key) select 'workspaces/' || $1 || '/gone/' || n || '/' from generate_series(1, 2000) as n",
    "insert into pending_objects select 'workspaces/' || $1 || '/' || n, now() - interval '2 days' from generate_series(1, 5000) as n",
    `insert into multipart_uploads (id, target, fingerprint, key, r2_upload_id, size, part_size, parts, used_at)
      select n, n, n, 'workspaces/' || $1 || '/part' || n, n, 1, 1, '{}', now() - interval '2 days' from generate_series(1, 300) as n`,
    `insert into events (stream_id, sequence, type, data)
      select $1, 1000 + n, 'WORKSPACE_UPDATED', '{}' from generate_series(1, 11000) as n`,
    `insert into storage_usage (workspace_id, kind, bytes)
      select md5($1::text || n)::uuid, 'files', 1 from generate_series(1, 101000) as n`,
  ];
  for (const backlog of backlogs) await stack.sql(backlog, [workspace.id]);
  await withinLimits(stack.runScheduled);
  expect(await stack.sql("select shards_read from blob_scans where workspace_id = $1", [workspace.id])).toEqual([
    { shards_read: 2500 },
  ]);
  const homeless = "select from storage_usage where workspace_id not in (select id from workspaces)";
  expect(await stack.sql(homeless)).toHaveLength(1000);
});
