import { expect, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { filesOf, mutate } from "../files/support.ts";
import { createWorkspace, sql } from "../support/index.ts";
import { readRun, refused, runningIn } from "./support.ts";

const workspace = await createWorkspace();
const DONE = { success: true, errors: [], message: null };

const say = (client, message, priority = "INFO") => mutate(client, "logPipelineMessage", { message, priority });
const advance = (client, percent) => mutate(client, "updatePipelineProgress", { percent });
const output = (client, type, uri, name = undefined) => mutate(client, "addPipelineOutput", { type, uri, name });
const beat = async (client) =>
  (await client.gql("mutation { updatePipelineHeartbeat { success errors message } }")).updatePipelineHeartbeat;

async function audited({ id }, types = "") {
  const { workspace: found } = await workspace.admin.gql(
    `{ workspace(slug: "${workspace.slug}") { auditLog(types: [${types}]) { items { type data changedFields } } } }`,
  );
  return found.auditLog.items.filter(({ data }) => data.runId === id).reverse();
}

test("a run reports to itself alone, and the default audit log stays free of it", async () => {
  const [own, other] = [await runningIn(workspace), await runningIn(workspace)];
  await filesOf(own, workspace.slug).write("out/a b.csv", "a");
  const results = [
    await say(own, "<b>Bad</b>\nrow", "ERROR"),
    await advance(own, 30),
    await advance(own, 30),
    await output(own, "file", `gs://${workspace.slug}/out/a b.csv`),
    await output(own, "file", "out/a b.csv"),
    await output(own, "link", "https://example.org/", "Report"),
    await beat(own),
  ];
  expect(results).toEqual(Array(7).fill(DONE));
  const selection = `progress hasErrorMessages messages { priority message }
    outputs { ... on BucketObject { key } ... on GenericOutput { name uri } }`;
  expect(await readRun(workspace.viewer, own.id, selection)).toEqual({
    progress: 30,
    hasErrorMessages: true,
    messages: [{ priority: "ERROR", message: "<b>Bad</b>\nrow" }],
    outputs: [{ key: "out/a b.csv" }, { name: "Report", uri: "https://example.org/" }],
  });
  expect(await readRun(workspace.viewer, other.id, selection)).toMatchObject({
    progress: 0,
    messages: [],
    outputs: [],
  });
  expect((await audited(own)).map(({ type }) => type)).toEqual(["PIPELINE_RUN_CREATED"]);
  const reported = await audited(own, "PIPELINE_RUN_REPORTED");
  expect(reported.flatMap((each) => each.changedFields)).toEqual(["messages", "progress", "outputs", "outputs"]);
});

test("a run's token is masked in what viewers read", async () => {
  const own = await runningIn(workspace);
  await say(own, `HEXA_TOKEN=${own.token} is set`);
  await output(own, "link", `https://example.org/?t=${own.token}`);
  expect(
    await readRun(workspace.viewer, own.id, "messages { message } outputs { ... on GenericOutput { uri } }"),
  ).toEqual({
    messages: [{ message: "HEXA_TOKEN=*** is set" }],
    outputs: [{ uri: "https://example.org/?t=***" }],
  });
});

test("people cannot report", async () => {
  for (const client of [workspace.admin, workspace.viewer, workspace.outsider]) {
    const results = await Promise.all([say(client, "a"), advance(client, 1), output(client, "a", "b"), beat(client)]);
    expect(results).toEqual(Array(4).fill(refused("PERMISSION_DENIED", /HEXA_TOKEN/)));
  }
});

test("a bad report names its fault, and changes nothing", async () => {
  const own = await runningIn(workspace);
  await filesOf(own, workspace.slug).write("there.csv", "a");
  expect(await advance(own, 101)).toEqual(refused("INVALID_INPUT", /0 to 100/));
  expect(await advance(own, -1)).toEqual(refused("INVALID_INPUT", /0 to 100/));
  expect(await say(own, "a\0")).toEqual(refused("INVALID_INPUT", /NUL/));
  expect(await say(own, "a".repeat(LIMITS.runMessageLength + 1))).toEqual(refused("LIMIT_EXCEEDED", /10000/));
  expect(await output(own, "file", "gone.csv")).toEqual(refused("FILE_NOT_FOUND", /gone\.csv/));
  expect(await output(own, "file", "gs://another/there.csv")).toEqual(refused("FILE_NOT_FOUND"));
  expect(await output(own, " ", "a")).toEqual(refused("INVALID_INPUT", /type is empty/));
  expect(await output(own, "link", "")).toEqual(refused("INVALID_INPUT", /uri is empty/));
  expect(await output(own, "link", "a".repeat(2001))).toEqual(refused("LIMIT_EXCEEDED", /2000/));
  expect(await audited(own, "PIPELINE_RUN_REPORTED")).toEqual([]);
});

test.each([
  ["messages", "messages (run_id, priority, message) select $1, 'INFO', 'a'", LIMITS.runMessages - 2, say],
  [
    "bytes of messages",
    "messages (run_id, priority, message) select $1, 'INFO', repeat('é', 5000)",
    102,
    (own) => say(own, "é".repeat(5000)),
  ],
  [
    "outputs",
    "outputs (run_id, type, uri) select $1, 'a', 'b'",
    LIMITS.runOutputs - 2,
    (own, uri) => output(own, "link", uri),
  ],
])("racing reports cannot pass the limit on %s", async (_, rows, count, add) => {
  const own = await runningIn(workspace);
  await sql(`insert into pipeline_run_${rows} from generate_series(1, $2)`, [own.id, count]);
  const results = await Promise.all([..."abcde"].map((text) => add(own, text)));
  expect(results.filter((each) => !each.success)).toEqual(Array(3).fill(refused("LIMIT_EXCEEDED", /at most/)));
});

test("past the limit, progress is stored but not announced", async () => {
  const own = await runningIn(workspace);
  await sql("update pipeline_runs set progress_events = $2 where id = $1", [own.id, LIMITS.runProgressEvents - 1]);
  expect([await advance(own, 1), await advance(own, 2)]).toEqual([DONE, DONE]);
  expect(await readRun(workspace.viewer, own.id, "progress")).toEqual({ progress: 2 });
  expect(await audited(own, "PIPELINE_RUN_REPORTED")).toMatchObject([{ data: { progress: 1 } }]);
});
