import pg from "pg";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { workspacePrefix } from "../../src/contracts/storage-keys.ts";
import { logKey, sourceKey } from "../../src/features/pipelines/storage.ts";
import { eventually, startOwnStack } from "../support/index.ts";
import { addPipeline, create, FILES, readPipeline, readRun, refused, remove, run, upload } from "./support.ts";

// A stack of its own, because only that gives a test the bucket.
const stack = await startOwnStack();
afterAll(() => stack.stop());
const bucket = await stack.miniflare.getR2Bucket("BUCKET", "veranda-api");

const keysOf = async ({ id }) => (await bucket.list({ prefix: workspacePrefix(id) })).objects.map(({ key }) => key);

test("deleting a pipeline takes its versions, runs and objects, and frees its code", async () => {
  const workspace = await stack.createWorkspace();
  const kept = await addPipeline(workspace);
  const { id, code } = await addPipeline(workspace);
  await upload(workspace.editor, { workspaceSlug: workspace.slug, code, files: FILES });
  const { run: started } = await run(workspace.editor, id, { sendMailNotifications: true });
  await bucket.put(logKey({ id: started.id, pipelineId: id, workspaceId: workspace.id }), "log");
  expect(await keysOf(workspace)).toHaveLength(4);

  expect(await remove(workspace.admin, id)).toEqual({ success: true, errors: [], message: null });
  expect(await readPipeline(workspace.admin, id, "id")).toBeNull();
  expect(await readRun(workspace.admin, started.id, "id")).toBeNull();
  await eventually(async () => expect(await keysOf(workspace)).toEqual([expect.stringContaining(kept.versionId)]));
  expect(await remove(workspace.admin, id)).toEqual(refused("PIPELINE_NOT_FOUND"));
  expect((await addPipeline(workspace, {}, { code })).code).toBe(code);
});

test("a refused upload leaves no object behind", async () => {
  const workspace = await stack.createWorkspace();
  const { code, versionId } = await addPipeline(workspace, { name: "One" });
  const input = { workspaceSlug: workspace.slug, code };
  expect((await upload(workspace.editor, { ...input, name: "One", files: FILES })).success).toBe(false);
  expect((await create(workspace.editor, { ...input, version: { files: FILES } })).success).toBe(false);
  await eventually(async () => expect(await keysOf(workspace)).toEqual([expect.stringContaining(versionId)]));
});

test("uploads and runs that race a deletion succeed or find nothing, and nothing stays", async () => {
  const workspace = await stack.createWorkspace();
  const { id, code } = await addPipeline(workspace);
  const changes = () => [
    upload(workspace.editor, { workspaceSlug: workspace.slug, code, files: FILES }),
    run(workspace.viewer, id),
  ];
  const results = await Promise.all([...changes(), ...changes(), remove(workspace.admin, id), ...changes()]);
  for (const error of results.flatMap((each) => each.errors)) expect(error).toMatch(/^PIPELINE_.*NOT_FOUND$/);
  await eventually(async () => expect(await keysOf(workspace)).toEqual([]));
});

test("deleting a workspace takes its pipelines and their objects", async () => {
  const workspace = await stack.createWorkspace();
  const { id } = await addPipeline(workspace);
  await run(workspace.editor, id);
  await workspace.admin.gql(`mutation { deleteWorkspace(input: { slug: "${workspace.slug}" }) { success } }`);
  expect(await stack.sql("select from pipelines where id = $1", [id])).toEqual([]);
  await eventually(async () => expect(await keysOf(workspace)).toEqual([]));
});

test("a run that races its workspace's deletion waits for it, and does not deadlock", async () => {
  const workspace = await stack.createWorkspace();
  const { id } = await addPipeline(workspace);
  const deleter = new pg.Client(stack.databaseUrl);
  await deleter.connect();
  onTestFinished(() => deleter.end());
  await deleter.query("begin");
  await deleter.query("select from workspaces where id = $1 for update", [workspace.id]);
  const running = run(workspace.viewer, id);
  await eventually(async () => (await stack.sql("select from pg_locks where not granted")).length > 0);
  await deleter.query("delete from workspaces where id = $1", [workspace.id]);
  await deleter.query("commit");
  expect(await running).toMatchObject(refused("PIPELINE_NOT_FOUND"));
});

test("a pipeline whose first code was taken keeps its source", async () => {
  const workspace = await stack.createWorkspace();
  const twins = [await addPipeline(workspace), await addPipeline(workspace)];
  const keys = twins.map(({ id, versionId }) =>
    sourceKey({ id: versionId, pipelineId: id, workspaceId: workspace.id }),
  );
  await eventually(async () => expect(await keysOf(workspace)).toEqual(keys.sort()));
  expect(await stack.sql("select from discarded_objects where key = any($1)", [keys])).toEqual([]);
});

test("a run shows the log, the messages and the times that were recorded for it", async () => {
  const workspace = await stack.createWorkspace();
  const { id: pipelineId } = await addPipeline(workspace);
  const { id } = (await run(workspace.editor, pipelineId)).run;
  const log = await bucket.put(logKey({ id, pipelineId, workspaceId: workspace.id }), "Échec\n");
  await stack.sql(
    `update pipeline_runs set status = 'failed', progress = 40, log_bytes = $2,
     started_at = now(), finished_at = now() + interval '90 seconds' where id = $1`,
    [id, log.size],
  );
  await stack.sql(
    "insert into pipeline_run_messages (run_id, priority, message) values ($1, 'INFO', 'Reading'), ($1, 'ERROR', 'No rows')",
    [id],
  );
  expect(await readRun(workspace.viewer, id, "logs progress duration hasErrorMessages messages { message }")).toEqual({
    logs: "Échec\n",
    progress: 40,
    duration: 90,
    hasErrorMessages: true,
    messages: [{ message: "Reading" }, { message: "No rows" }],
  });
});
