import { unzipSync } from "fflate";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { AGENT_PATHS, RUN_LOG_BYTES } from "../../src/contracts/agent.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { mutate } from "../files/support.ts";
import { UUID } from "../health/support.ts";
import { connect } from "../live/transports.ts";
import { eventually, request, startOwnStack } from "../support/index.ts";
import { onNodes } from "./on-nodes.ts";
import { addPipeline, FILES, readRun, remove, stop } from "./support.ts";

const stack = await startOwnStack();
afterAll(() => stack.stop());
const { workspace, addNode, read, queue, endsAs } = await onNodes(stack);
const pipeline = await addPipeline(workspace, { timeout: 60 });
const requestId = expect.stringMatching(UUID);

async function hears(node, type: string) {
  const heard = [];
  await eventually(async () => {
    heard.push(...(await node.messages(200)));
    return heard.some((each) => each.type === type);
  });
  return heard.find((each) => each.type === type);
}

test("a run goes from the queue through its node to success, and a subscriber sees each step", async () => {
  const connection = connect("graphql-ws", { url: stack.consoleUrl(), cookie: workspace.viewer.cookie });
  onTestFinished(() => connection.close());
  const stream = await connection.listen(
    `subscription { pipelineRunUpdated(workspaceSlug: "${workspace.slug}") { run { status progress } } }`,
  );
  const config = { note: "two\nlines" };
  const id = (await mutate(workspace.viewer, "runPipeline", { id: pipeline.id, config }, "run { id }")).run.id;
  await eventually(async () => expect((await read(id, "waitingReason")).waitingReason).toMatch(/No node is online/));

  const node = await addNode();
  expect(await hears(node, "run.queued")).toEqual({ type: "run.queued", RunID: id, requestId });
  expect((await node.desired()).runs).toEqual([
    { id, status: "queued", image: null, entryPoint: "pipeline.mjs", requestId },
  ]);
  expect(await read(id, "status waitingReason")).toEqual({ status: "queued", waitingReason: null });
  const source = unzipSync(await (await node.fetch("GET", AGENT_PATHS.runSource(id))).bytes());
  expect(Buffer.from(source["pipeline.mjs"]).toString()).toBe(FILES[0].content);

  const start = await node.claim(id);
  expect(start).toEqual({
    timeoutSeconds: 60,
    env: {
      HEXA_TOKEN: expect.any(String),
      HEXA_WORKSPACE: workspace.slug,
      HEXA_RUN_ID: id,
      HEXA_PIPELINE_CODE: pipeline.code,
      HEXA_PIPELINE_NAME: "Monthly report",
      HEXA_PIPELINE_TYPE: "zipFile",
      HEXA_LOG_LEVEL: "1",
      HEXA_ENVIRONMENT: "CLOUD_PIPELINE",
      HEXA_CONFIG: JSON.stringify(config),
    },
  });
  const own = stack.withToken(start.env.HEXA_TOKEN);
  await mutate(own, "updatePipelineProgress", { percent: 40 });
  await mutate(own, "logPipelineMessage", { priority: "INFO", message: "Nearly there" });
  await node.end(id);
  await node.end(id, { exitCode: 1 });

  expect(await read(id)).toEqual({ status: "success", messages: [{ priority: "INFO", message: "Nearly there" }] });
  expect((await stream.take(5)).map(({ run }) => `${run.status} ${run.progress}`)).toEqual([
    "queued 0",
    "running 0",
    "running 40",
    "running 40",
    "success 100",
  ]);
  await node.holds();
  expect((await own.raw("mutation { updatePipelineHeartbeat { success } }")).status).toBe(401);
  expect((await node.fetch("GET", AGENT_PATHS.runSource(id))).status).toBe(410);
  expect(JSON.stringify([stack.workerLogs(), await stack.sql("select * from events")])).not.toContain(
    start.env.HEXA_TOKEN,
  );
});

test("of racing claims one wins, and no other node can touch the run", async () => {
  const node = await addNode();
  const id = await queue(pipeline);
  await node.holds(id);
  const other = await addNode();
  for (const runId of [id, crypto.randomUUID(), "no-uuid"]) {
    const answers = await Promise.all([
      other.fetch("POST", AGENT_PATHS.claimRun(runId)),
      other.fetch("GET", AGENT_PATHS.runSource(runId)),
      other.fetch("PUT", AGENT_PATHS.runLog(runId), "text"),
      other.fetch("POST", AGENT_PATHS.endRun(runId), { exitCode: 0, cause: "exited" }),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([410, 410, 410, 410]);
  }
  expect((await workspace.admin.fetch(AGENT_PATHS.claimRun(id), { method: "POST" })).status).toBe(401);
  await other.holds();

  const claims = await Promise.all(Array.from({ length: 6 }, () => node.fetch("POST", AGENT_PATHS.claimRun(id))));
  expect(claims.map(({ status }) => status).sort()).toEqual([200, 410, 410, 410, 410, 410]);
  expect(await read(id)).toEqual({ status: "running", messages: [] });
});

test("runs take a node's room in the order in which they were queued", async () => {
  const node = await addNode({ maxRuns: 2 });
  const ids = [];
  while (ids.length < 5) ids.push(await queue(pipeline));
  await node.holds(ids[0], ids[1]);
  await eventually(async () => expect((await read(ids[4], "waitingReason")).waitingReason).toMatch(/No node has room/));
  await node.claim(ids[1]);
  await node.end(ids[1]);
  await node.holds(ids[0], ids[2]);
  await stop(workspace.editor, ids[0]);
  await node.holds(ids[2], ids[3]);
  expect((await node.fetch("POST", AGENT_PATHS.claimRun(ids[0]))).status).toBe(410);
});

test("a failure leaves its cause, also before the run has started", async () => {
  const node = await addNode();
  const { id } = await node.start(pipeline);
  await node.end(id, { exitCode: 3, message: "It printed a\0b." });
  await endsAs(id, "failed", /^The pipeline exited with code 3\. It printed a\uFFFDb\.$/);

  const unstarted = await queue(pipeline);
  await node.holds(unstarted);
  await node.end(unstarted, { exitCode: null, cause: "error", message: "No such image." });
  await endsAs(unstarted, "failed", /could not run.*No such image/);
});

test("a stop reaches the node, ends the token at once, and is confirmed", async () => {
  const node = await addNode();
  const { id, env } = await node.start(pipeline);
  await stop(workspace.editor, id);
  expect(await hears(node, "run.stopped")).toEqual({ type: "run.stopped", RunID: id, requestId });
  expect((await node.desired()).runs).toMatchObject([{ id, status: "terminating" }]);
  expect((await stack.withToken(env.HEXA_TOKEN).raw("{ datasets { totalItems } }")).status).toBe(401);
  await node.end(id, { exitCode: 143, cause: "stopped" });
  expect(await read(id)).toEqual({ status: "stopped", messages: [] });
});

test("the scheduler's alarm ends the runs that a live node leaves hanging", async () => {
  const node = await addNode();
  const [slow, deaf] = [await node.start(pipeline), await node.start(pipeline)];
  await stop(workspace.editor, deaf.id);
  const unclaimed = await queue(pipeline);
  await node.holds(slow.id, deaf.id, unclaimed);
  const left = await stack.sql(
    "select extract(epoch from due_at - now())::float8 as seconds from pipeline_runs order by created_at",
  );
  const allowed = [60 + LIMITS.runGraceSeconds, LIMITS.runGraceSeconds, LIMITS.runStartSeconds];
  expect(left).toEqual(allowed.map((seconds) => ({ seconds: expect.closeTo(seconds, -1.7) })));

  await stack.sql("update pipeline_runs set due_at = now() + interval '1.5 seconds'");
  // Any round sets the alarm.
  const bystander = await queue(pipeline);
  await endsAs(slow.id, "failed", /timeout of 60 s.*did not report/);
  await endsAs(deaf.id, "stopped", /did not confirm the stop/);
  await endsAs(unclaimed, "failed", /did not start the run/);
  await node.holds(bystander);

  await node.call("PUT", AGENT_PATHS.runLog(slow.id), "late");
  await node.end(slow.id);
  expect(await read(slow.id, "status logs")).toEqual({ status: "failed", logs: "late" });
});

test("a draining node keeps what it has started, and a revoked one fails it", async () => {
  const first = await addNode();
  const { id: started } = await first.start(pipeline);
  const queued = await queue(pipeline);
  await first.holds(started, queued);
  const second = await addNode();
  await first.drain();
  await second.holds(queued);
  await first.holds(started);
  await first.revoke();
  await endsAs(started, "failed", new RegExp(`"${first.name}" was revoked`));
  await second.holds(queued);
});

test.each([
  ["pipeline", (other, { id }) => remove(other.admin, id)],
  ["workspace", (other) => mutate(other.admin, "deleteWorkspace", { slug: other.slug })],
])("deleting a %s ends its run on the node, and frees the room", async (_, act) => {
  const other = await stack.createWorkspace();
  await mutate(other.admin, "updateWorkspace", { slug: other.slug, dockerImage: "python:3.13-slim" });
  const doomed = await addPipeline(other, { files: [{ path: "pipeline.py", content: "" }] });
  const node = await addNode({ maxRuns: 1 });
  const { env } = await node.start(doomed, { enableDebugLogs: true }, other.viewer);
  expect(env.HEXA_LOG_LEVEL).toBe("0");
  expect((await node.desired()).runs).toMatchObject([{ image: "python:3.13-slim", entryPoint: "pipeline.py" }]);
  const next = await queue(pipeline);
  await eventually(async () => (await read(next, "waitingReason")).waitingReason !== null);

  expect((await act(other, doomed)).success).toBe(true);
  await hears(node, "run.stopped");
  await node.holds(next);
  expect((await stack.withToken(env.HEXA_TOKEN).raw("{ datasets { totalItems } }")).status).toBe(401);
});

describe("logs", () => {
  test("come from the node while the run runs, and then from storage", async () => {
    const node = await addNode();
    const { id } = await node.start(pipeline);
    const answer = ({ questionId, RunID }) =>
      questionId && node.call("POST", AGENT_PATHS.answers, { questionId, text: `Recent output of ${RunID}` });
    onTestFinished(node.listen(answer));
    const recent = { logs: `Recent output of ${id}`, logsUrl: null };
    await eventually(async () => expect(await read(id, "logs logsUrl")).toEqual(recent), 15_000);

    const text = "<script>Ségou</script>\n";
    await node.call("PUT", AGENT_PATHS.runLog(id), text);
    await node.end(id);
    await node.call("PUT", AGENT_PATHS.runLog(id), "rewritten");
    const { logs, logsUrl } = await read(id, "logs logsUrl");
    const download = await request(logsUrl);
    expect([logs, await download.text()]).toEqual([text, text]);
    expect(download.headers.get("content-disposition")).toBe(`attachment; filename="run-${id}.log"`);
    expect(await readRun(workspace.outsider, id, "logsUrl")).toBeNull();
    expect((await request(logsUrl.replace("/run-logs/", "/run-logs/x"))).status).toBe(403);
    await stack.sql("delete from pipeline_runs");
    expect((await request(logsUrl)).status).toBe(404);
  });

  test("may be as long as the limit", async () => {
    const node = await addNode();
    const { id } = await node.start(pipeline);
    await node.call("PUT", AGENT_PATHS.runLog(id), new Uint8Array(RUN_LOG_BYTES));
    await node.end(id);
    expect(await (await request((await read(id, "logsUrl")).logsUrl)).bytes()).toHaveLength(RUN_LOG_BYTES);
  });

  test("may be empty, but not over the limit", async () => {
    const node = await addNode();
    const { id } = await node.start(pipeline);
    expect((await node.fetch("PUT", AGENT_PATHS.runLog(id), new Uint8Array(RUN_LOG_BYTES + 1))).status).toBe(413);
    await node.call("PUT", AGENT_PATHS.runLog(id), "");
    await node.end(id);
    const { logs, logsUrl } = await read(id, "logs logsUrl");
    expect([logs, await (await request(logsUrl)).text()]).toEqual(["", ""]);
  });
});
