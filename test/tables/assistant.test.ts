import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { readSettings } from "../../src/cli/local/settings.ts";
import { boundary, succeed, times } from "../limits/boundary.ts";
import { startOwnStack } from "../support/index.ts";
import { completionOf, MODEL_KEY, startScriptedModel } from "./scripted-model.ts";
import { grant, pluck, workspaceWithTables } from "./support.ts";

const TABLES = {
  visits: {
    fields: {
      site: { type: "text", label: "Health post", default: "A private default" },
      people: { type: "integer" },
      day: { type: "date" },
      water: { type: "choice", choices: ["well", "river"] },
    },
  },
  sealed: { fields: { note: { type: "text" } }, rules: { viewer: { create: true } } },
  uncounted: { fields: { note: { type: "text" } }, operations: ["list"] },
};
const VIEW = { filters: [{ people: { gte: 3 } }, { water: "well" }], sort: ["-people"], groupBy: ["day:month"] };
const SUGGEST = `query ($workspaceSlug: String, $table: String!, $sentence: String!) {
  suggestTableView(workspaceSlug: $workspaceSlug, table: $table, sentence: $sentence) {
    success errors message filters sort groupBy
  }
}`;

let model, stack, workspace, editor;
beforeAll(async () => {
  model = await startScriptedModel();
  stack = await startOwnStack({ vars: readSettings({ ...model.settings, VERANDA_ASSISTANT_SECONDS: "2" }).vars });
  ({ workspace, editor } = await workspaceWithTables(TABLES, stack.createWorkspace));
  await editor.add(
    "visits",
    ...[2, 3, 9].map((people) => ({ site: "A private village", people, water: "well", day: "2026-03-01" })),
  );
});
afterAll(async () => {
  model.stop();
  await stack.stop();
});

const forgetCounts = () => stack.sql("delete from rate_counters");
beforeEach(async () => {
  model.requests.length = 0;
  model.say(VIEW);
  await forgetCounts();
});

async function suggest(given = {}, client = workspace.viewer) {
  const variables = { workspaceSlug: workspace.slug, table: "visits", sentence: "busy wells", ...given };
  return (await client.gql(SUGGEST, variables)).suggestTableView;
}

const failed = (code: string, message: RegExp) => ({
  success: false,
  errors: [code],
  message: expect.stringMatching(message),
  filters: [],
  sort: [],
  groupBy: [],
});

test("it is off until the operator sets a model", async () => {
  const plain = (await workspaceWithTables(TABLES)).workspace;
  expect(await plain.viewer.gql("{ tableAssistantEnabled }")).toEqual({ tableAssistantEnabled: false });
  expect(await suggest({ workspaceSlug: plain.slug }, plain.viewer)).toEqual(failed("ASSISTANT_OFF", /ASSISTANT_URL/));
  expect(await workspace.viewer.gql("{ tableAssistantEnabled }")).toEqual({ tableAssistantEnabled: true });
  expect(() => readSettings({ VERANDA_ASSISTANT_MODEL: "scripted" })).toThrow("VERANDA_ASSISTANT_URL is not set");
});

test("a sentence becomes steps that the API takes, and the model sees no row", async () => {
  const view = await suggest();
  expect(view).toEqual({ success: true, errors: [], message: null, ...VIEW });
  const filter = { and: view.filters };
  expect(pluck(await editor.list("visits", { filter, sort: view.sort }), "people")).toEqual([9, 3]);
  expect(pluck((await editor.groups("visits", { filter, groupBy: view.groupBy })).items, "count")).toEqual([2]);

  const [{ url, headers, body }] = model.requests;
  expect([url, headers.authorization, headers.cookie]).toEqual([
    "/v1/chat/completions",
    `Bearer ${MODEL_KEY}`,
    undefined,
  ]);
  expect(body).toEqual({
    model: "scripted",
    messages: [
      { role: "system", content: expect.stringMatching(/Today is \w+day, \d{4}-\d\d-\d\d.*Health post.*"river"/s) },
      { role: "user", content: "busy wells" },
    ],
  });
  expect(JSON.stringify(model.requests)).not.toMatch(new RegExp(`private|sealed|${workspace.viewer.id}`));
});

test.each([
  ["a fence", `\`\`\`json\n${JSON.stringify(VIEW)}\n\`\`\`\n`],
  ["thoughts", `<think>Perhaps {"sort": []}?</think>\n${JSON.stringify(VIEW)}`],
  ["another spelling", { filters: VIEW.filters, Sort: ["-people", "-people"], group_by: VIEW.groupBy }],
])("a view with %s is read", async (_, reply) => {
  model.say(reply);
  expect(await suggest()).toMatchObject({ success: true, ...VIEW });
});

test.each([
  ["prose", "Sure! Here are the busy wells.", /not JSON/],
  ["a fence of SQL", "```sql\ndelete from visits\n```", /not JSON/],
  ["no text", (response) => response.end(completionOf(null)), /not JSON/],
  ["half of a view", (response) => response.end(completionOf('{"filters": [', "length")), /cut short/],
  ["a list", [VIEW], /"reply" must be an object/],
  ["a write", { ...VIEW, delete: { people: 2 } }, /"delete" is not one of filters, sort, groupBy/],
  ["an unknown field", { ...VIEW, filters: [{ "1=1; --": 1 }] }, /"1=1; --" is no field of visits/],
  ["an unknown operator", { filters: [{ site: { like: "%" } }] }, /is no operator/],
  ["a value of another type", { filters: [{ day: "last week" }] }, /"day" must be a date/],
  ["an invented choice", { filters: [{ water: { in: ["well", "lake"] } }] }, /no choice "lake"/],
  ["an empty step", { filters: [{ or: [] }] }, /names no field/],
  ["too many conditions", { filters: times(2, () => ({ or: times(30, (people) => ({ people })) })) }, /over 50/],
  ["endless nesting", `{"filters": [${'{"not":'.repeat(5000)}{}${"}".repeat(5000)}]}`, /over 50/],
  ["a sort that is an object", { sort: [{ field: "day" }] }, /"sort.0" must be a field's name/],
  ["too many sorts", { sort: ["site", "people", "day", "water", "id"] }, /"sort" holds at most 4/],
  ["a period of text", { groupBy: ["site:month"] }, /must be a date or a timestamp/],
])("a reply of %s is refused whole", async (_, reply, message) => {
  model.say(reply);
  expect(await suggest()).toEqual(failed("BAD_REPLY", message));
});

test("a sentence that asks for no view says what the assistant does", async () => {
  model.say({ filters: [], sort: null });
  expect(await suggest({ sentence: "delete everything" })).toEqual(failed("NOT_UNDERSTOOD", /filter, sort or group/));
});

const status = (code: number, headers?: object) => (response) => response.writeHead(code, headers).end(MODEL_KEY);

test.each([
  ["refuses the key", status(401), /HTTP 401.*ASSISTANT_KEY/],
  ["lacks the model", status(404), /HTTP 404.*ASSISTANT_MODEL/],
  ["is busy", status(429), /HTTP 429. Try again/],
  ["fails", status(500), /HTTP 500. Try again/],
  ["redirects", status(307, { location: "/elsewhere" }), /Redirects are not followed/],
  ["is something else", status(200), /not answer with a chat completion/],
  ["has no choices", (response) => response.end('{"choices": []}'), /not answer with a chat completion/],
  ["repeats the key", { sort: [MODEL_KEY] }, /repeated its key/],
  ["hangs up", (response) => response.destroy(), /cannot be reached|HTTP 500/],
])("an endpoint that %s is asked once, and the key stays secret", async (_, reply, message) => {
  model.say(reply);
  const result = await suggest();
  expect(result).toEqual(failed("MODEL_UNAVAILABLE", message));
  expect(model.requests).toHaveLength(1);
  expect(JSON.stringify([result, stack.workerLogs()])).not.toContain(MODEL_KEY);
});

test("the deadline ends a silent endpoint's request, and one that stops halfway", async () => {
  model.say((response) => model.requests.length === 1 && response.write('{"choices": '));
  const late = failed("MODEL_UNAVAILABLE", /did not answer within 2 s/);
  expect(await Promise.all([suggest(), suggest()])).toEqual([late, late]);
});

test("only a member who may list the table reaches the model, and no webapp", async () => {
  const other = await stack.createWorkspace();
  expect((await suggest({}, workspace.outsider)).errors).toEqual(["WORKSPACE_NOT_FOUND"]);
  expect((await suggest({}, other.admin)).errors).toEqual(["WORKSPACE_NOT_FOUND"]);
  expect((await suggest({ workspaceSlug: other.slug }, other.admin)).errors).toEqual(["TABLE_NOT_FOUND"]);
  expect((await suggest({}, stack.anonymous())).errors).toEqual(["PERMISSION_DENIED"]);
  expect((await suggest({ table: "sealed" })).errors).toEqual(["PERMISSION_DENIED"]);
  expect((await suggest({ sentence: " \n" })).errors).toEqual(["INVALID_INPUT"]);
  await expect(stack.anonymous().gql("{ tableAssistantEnabled }")).rejects.toThrow(/Sign in/);

  const webapp = await stack.publish(workspace, { "index.html": "Hi" }, { scopes: ["TABLES_READ", "TABLES_WRITE"] });
  await grant(workspace.editor, webapp, ["visits"]);
  const page = await stack.openWebapp(workspace.editor, webapp);
  await expect(suggest({}, page)).rejects.toThrow(/suggestTableView/);
  await expect(page.gql("{ tableAssistantEnabled }")).rejects.toThrow(/tableAssistantEnabled/);
  expect(model.requests).toEqual([]);
});

test("a table that cannot be aggregated is not grouped", async () => {
  model.say({ groupBy: ["note"] });
  expect(await suggest({ table: "uncounted" })).toEqual(failed("PERMISSION_DENIED", /does not enable "aggregate"/));
});

boundary("assistantSentenceLength", /1 to 500 characters/, async (length) =>
  succeed(await suggest({ sentence: "🌍".repeat(length) })),
);
boundary("assistantFilters", /at most 10 steps/, async (count) => {
  model.say({ filters: times(count, (people) => ({ people })) });
  succeed(await suggest());
});
boundary("assistantReplyBytes", /over 256 KiB/, async (bytes) => {
  model.say((response) => response.end(completionOf(JSON.stringify(VIEW)).padEnd(bytes)));
  succeed(await suggest());
});
boundary("assistantRequestsPerMinute", /10 requests a minute.*Try again in \d+ seconds/, async (count) => {
  await forgetCounts();
  succeed(await suggest({}, workspace.editor));
  (await Promise.all(times(count, () => suggest()))).forEach(succeed);
});
