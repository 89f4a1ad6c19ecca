import { afterAll, beforeAll, expect, test } from "vitest";
import { filesOf } from "../files/support.ts";
import { cutOff } from "../limits/boundary.ts";
import { expectAnswer, expectEvents, FILE_CHANGES, listenOn, refusal, setScene } from "../live/scene.ts";
import { addPipeline } from "../pipelines/support.ts";
import { followRun, startWorld } from "../runs/support.ts";
import { eventually, request } from "../support/index.ts";
import { importOf } from "../tables/import-support.ts";
import { workspaceWithTables } from "../tables/support.ts";
import { UUID } from "./support.ts";

const TRAFFIC = "{ requests clientErrors serverErrors p50Ms p95Ms }";
const METRICS = `query ($range: MetricsRange) { metrics(range: $range) {
  users workspaces webapps storageBytes events runsSucceeded runsFailed stepSeconds
  consoleTraffic ${TRAFFIC} webappTraffic ${TRAFFIC}
  series { at events queueLagSeconds runsSucceeded storageBytes consoleTraffic { requests } }
} }`;

let world, stack, root, site;
beforeAll(async () => {
  world = await startWorld({}, { VERANDA_EVENT_RETENTION_DAYS: 7, VERANDA_STORAGE_QUOTA: "1 MB" });
  stack = world.stack;
  root = await stack.admin();
  // The edge reports these ten seconds from now, while the other tests run.
  site = await stack.publish(world.workspace, { "index.html": "Hello" }, { isPublic: true });
  for (const path of ["/", "/", "/", "/missing", "/missing"]) await (await request(new URL(path, site.url))).text();
});
afterAll(() => world?.stop());

const metrics = async (range = "HOUR") => (await root.gql(METRICS, { range })).metrics;
const count = async (rows: string) => Number((await stack.sql(`select count(*) from ${rows}`))[0].count);
const settled = () => eventually(async () => (await count("events where handled_at is null")) === 0);

test("one id follows a run from a webapp's request to the agent's log", async () => {
  const { workspace, agent } = world;
  const pipeline = await addPipeline(workspace);
  const webapp = await stack.publish(workspace, { "index.html": "" }, { scopes: ["PIPELINES_RUN", "PIPELINES_READ"] });
  const page = await stack.openWebapp(workspace.editor, webapp);
  const { data, headers } = await page.raw(
    `mutation { runPipeline(input: { id: "${pipeline.id}", config: {} }) { run { id } } }`,
  );
  const requestId = headers.get("x-request-id");
  const runId = data.runPipeline.run.id;
  expect(requestId).toMatch(UUID);
  expect((await followRun(workspace.editor, runId).ended()).status).toBe("success");

  const { workspace: shown } = await workspace.admin.gql(`{ workspace(slug: "${workspace.slug}") {
    auditLog(types: [PIPELINE_RUN_CREATED, PIPELINE_RUN_PLACED, PIPELINE_RUN_UPDATED]) { items { type requestId } } } }`);
  const steps = ["UPDATED", "UPDATED", "PLACED", "CREATED"];
  expect(shown.auditLog.items).toEqual(steps.map((step) => ({ type: `PIPELINE_RUN_${step}`, requestId })));
  const lines = agent
    .log()
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines.filter((line) => line.requestId === requestId)).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ message: "Message received", type: "run.queued" }),
      expect.objectContaining({ message: "A run started", runId }),
      expect.objectContaining({ message: "A run is ending", runId }),
    ]),
  );
});

test("the id reaches the agent through the queue alone, when the API's own hint is lost", async () => {
  const requestId = crypto.randomUUID();
  // A copy of a placement that nobody has been told of, as a Worker leaves it that dies just after its commit.
  await stack.sql(
    `with stream as (update event_streams set last = last + 1 where id = $2 returning id, last)
    insert into events (stream_id, sequence, type, data, request_id, created_at)
    select stream.id, last, type, data, $1, now() - interval '5 minutes'
    from events, stream where type = 'PIPELINE_RUN_PLACED'`,
    [requestId, world.workspace.id],
  );
  await stack.runScheduled();
  const line = await eventually(
    () =>
      world.agent
        .log()
        .split("\n")
        .find((each) => each.includes(requestId)) ?? false,
  );
  expect(JSON.parse(line)).toMatchObject({ message: "Message received", type: "run.queued", requestId });
});

test("the metrics hold what happened", async () => {
  await settled();
  const before = await metrics();
  await filesOf(world.workspace.editor, world.workspace.slug).write("a.txt", "12345");
  for (const path of ["/nothing", "/nothing", "/health", "/server_info"]) await stack.anonymous().fetch(path);
  await settled();
  const after = await metrics();
  // With the first query itself.
  expect(after.consoleTraffic).toMatchObject({
    requests: before.consoleTraffic.requests + 4,
    clientErrors: before.consoleTraffic.clientErrors + 2,
    serverErrors: 0,
  });
  expect(after.consoleTraffic.p95Ms).toBeGreaterThan(after.consoleTraffic.p50Ms);
  const events = await count("events");
  const storageBytes = before.storageBytes + 5;
  expect(after).toMatchObject({
    users: 5,
    workspaces: 1,
    webapps: 2,
    runsSucceeded: 1,
    runsFailed: 0,
    events,
    storageBytes,
  });

  for (const [range, steps] of Object.entries({ HOUR: 60, DAY: 96, WEEK: 84, MONTH: 120 })) {
    const { series, stepSeconds, consoleTraffic } = await metrics(range);
    const sum = (read) => series.reduce((total, step) => total + read(step), 0);
    expect([series.length, sum((step) => step.events), sum((step) => step.runsSucceeded)]).toEqual([steps, events, 1]);
    expect(sum((step) => step.consoleTraffic.requests)).toBe(consoleTraffic.requests);
    expect(consoleTraffic.requests).toBeGreaterThan(after.consoleTraffic.requests);
    expect(series.findLast((step) => step.storageBytes).storageBytes).toBe(storageBytes);
    expect(Date.now() - Date.parse(series.at(-1).at)).toBeLessThan(stepSeconds * 1000 + 5000);
    expect(sum((step) => step.queueLagSeconds ?? 0)).toBeGreaterThan(0);
  }
});

test("the default quota holds until an admin sets another, and again after", async () => {
  const { slug, editor } = await stack.createWorkspace();
  const write = async (path) => (await filesOf(editor, slug).write(path, "x".repeat(600_000))).errors;
  const set = async (bytes) =>
    (
      await root.gql(
        `mutation { setWorkspaceQuota(input: { workspaceSlug: "${slug}", bytes: ${bytes} }) { storage { quotaBytes hasOwnQuota } } }`,
      )
    ).setWorkspaceQuota.storage;
  expect([await write("a"), await write("b")]).toEqual([[], ["LIMIT_EXCEEDED"]]);
  expect([await set(2_000_000), await write("b")]).toEqual([{ quotaBytes: 2_000_000, hasOwnQuota: true }, []]);
  expect([await set(null), await write("c")]).toEqual([
    { quotaBytes: 1_000_000, hasOwnQuota: false },
    ["LIMIT_EXCEEDED"],
  ]);
});

test("old events are cleared from the start of the log, their cursors expire, and numbers go on", async () => {
  const { slug, workspace, everyWay, files, cursor } = await setScene({ stack });
  const cursors = [await cursor()];
  for (const key of ["old", "young", "old behind a young one"]) {
    await files.write(key, "x");
    cursors.push(await cursor());
  }
  await settled();
  const age = (days: number, where: string) =>
    stack.sql(`update events set created_at = now() - interval '${days} days' where ${where}`);
  await age(7.01, "true");
  await age(6.99, "data ->> 'key' = 'young'");
  await stack.runScheduled();
  const kept = [{ key: "young" }, { key: "old behind a young one" }];
  expect(await stack.sql("select data ->> 'key' as key from events order by id")).toEqual(kept);

  const expectExpired = (after: string) =>
    expectAnswer(everyWay("webapp", "token"), FILE_CHANGES, { slug, after }, refusal("CURSOR_EXPIRED"));
  await expectExpired(cursors[0]);
  await expectEvents(await listenOn(everyWay("webapp"), FILE_CHANGES, { slug, after: cursors[1] }), kept);

  // More than one batch, after which this workspace has no event left.
  await stack.sql(`insert into events (stream_id, sequence, system_sequence, type, data, handled_at)
    select '${world.workspace.id}', 1000 + n, (select max(system_sequence) from events) + n, 'FILE_DELETED', '{}', now()
    from generate_series(1, 5100) as n`);
  await age(8, "true");
  await stack.runScheduled();
  const [{ system_sequence: last }, ...more] = await stack.sql("select system_sequence from events");
  expect(more).toEqual([]);
  await expectExpired(cursors[2]);
  const streams = await listenOn(everyWay("webapp"), FILE_CHANGES, { slug, after: await cursor() });
  await files.write("new", "x");
  await expectEvents(streams, [{ key: "new", cursor: String(Number(cursors[3]) + 1) }]);
  await settled();
  expect(await count(`events where stream_id = '${workspace.id}' and system_sequence > ${last}`)).toBe(1);
});

test("cron clears what has had its time, and nothing else", async () => {
  const { id, admin } = world.workspace;
  const session = `(select id from sessions where user_id = '${admin.id}' and token_hash not in ('old', 'kept'))`;
  /** The columns, the first of which names the row, and their values. `at` is just past or still ahead. */
  const tables = {
    sessions: ["token_hash, user_id, expires_at", `name, '${admin.id}', at`],
    cli_logins: ["code_hash, code_challenge, session_id, expires_at", `name, '', ${session}, at`],
    invitations: [
      "token_hash, workspace_id, email, role, status, invited_by_id, expires_at",
      `name, '${id}', name, 'VIEWER', 'PENDING', '${admin.id}', at - interval '30 days'`,
    ],
    rate_counters: ["key, count, resets_at", "name, 1, at"],
  };
  const both = "(values ('old', now() - interval '1 second'), ('kept', now() + interval '1 hour')) as given (name, at)";
  for (const [table, [columns, values]] of Object.entries(tables)) {
    await stack.sql(`insert into ${table} (${columns}) select ${values} from ${both}`);
  }
  await stack.sql("insert into rate_counters select 'old' || n, 1, now() from generate_series(1, 5100) as n");
  await stack.sql("insert into storage_usage (workspace_id, kind, bytes) values (gen_random_uuid(), 'files', 0)");
  const counters = await count("storage_usage");
  await stack.runScheduled();
  for (const [table, [columns]] of Object.entries(tables)) {
    const [name] = columns.split(",");
    expect(await stack.sql(`select ${name} as name from ${table} where ${name} ~ '^(old|kept)'`), table).toEqual([
      { name: "kept" },
    ]);
  }
  expect(await count("storage_usage")).toBe(counters - 1);
});

test("the edge reports its own requests, with no further one to prompt it", async () => {
  const { webappTraffic } = await eventually(async () => {
    const figures = await metrics();
    return figures.webappTraffic.requests > 0 && figures;
  });
  expect(webappTraffic.requests).toBeGreaterThanOrEqual(5);
  expect(webappTraffic.clientErrors).toBeGreaterThanOrEqual(2);
});

cutOff(
  "idempotencyDays",
  async (days) => {
    const { workspace, editor } = await workspaceWithTables(
      { t: { fields: { a: { type: "text" } } } },
      stack.createWorkspace,
    );
    const create = (idempotencyKey: string) => editor.create("t", {}, { idempotencyKey });
    const [first] = [await create("tried"), await create("ancient")];
    await stack.sql(
      `update data_keyed_writes set created_at = now() - interval '1 day' * case key when 'tried' then $2::float8 else 99 end
      where workspace_id = $1`,
      [workspace.id, days],
    );
    await stack.runScheduled();
    await stack.eventually(
      async () => !(await stack.sql("select from data_keyed_writes where key = 'ancient'")).length,
    );
    return (await create("tried")).row.id === first.row.id;
  },
  0.01,
);

cutOff(
  "tableImport",
  async (seconds) => {
    const { workspace } = await workspaceWithTables({ t: { fields: { a: { type: "text" } } } }, stack.createWorkspace);
    async function leftFor(age: number) {
      const { id, stage } = importOf(workspace.editor, workspace.slug, "t");
      await stage([{}]);
      await stack.sql("update data_imports set updated_at = now() - make_interval(secs => $2) where id = $1", [
        id,
        age,
      ]);
      return async () => (await count(`data_import_chunks where import_id = '${id}'`)) === 1;
    }
    const [isTriedKept, isAncientKept] = [await leftFor(seconds), await leftFor(1e6)];
    await stack.runScheduled();
    await stack.eventually(async () => !(await isAncientKept()));
    return isTriedKept();
  },
  60,
);
