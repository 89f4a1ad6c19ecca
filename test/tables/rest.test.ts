import { beforeAll, expect, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { openWebapp, publish } from "../support/index.ts";
import { failed, restOf } from "./rest-support.ts";
import { grant, pluck, workspaceWithTables } from "./support.ts";

const TABLES = {
  visits: {
    kind: "history",
    fields: {
      site: { type: "text", required: true },
      people: { type: "integer", min: 0 },
      isDone: { type: "boolean" },
      answers: { type: "json" },
      country: { type: "reference", table: "countries" },
    },
  },
  money: {
    kind: "ledger",
    key: "serial",
    balanced: true,
    fields: { account: { type: "text" }, amount: { type: "decimal", required: true } },
  },
};

let api: ReturnType<typeof restOf>;
let made: Awaited<ReturnType<typeof workspaceWithTables>>;

beforeAll(async () => {
  made = await workspaceWithTables(TABLES);
  const webapp = await publish(made.workspace, { "index.html": "" }, { scopes: ["TABLES_READ", "TABLES_WRITE"] });
  await grant(made.workspace.editor, webapp, Object.keys(TABLES));
  api = restOf(await openWebapp(made.workspace.editor, webapp));
});

test("a row is created, read, changed and deleted, and its history is kept", async () => {
  const site = `'); drop table visits; -- <b>"`;
  const { status, headers, body: row } = await api.post("visits", { site, country: "KE" });
  const path = `visits/${row.id}`;
  expect([status, headers.get("location"), headers.get("etag")]).toEqual([201, `/api/data/${path}`, '"1"']);
  expect(row).toEqual(await made.editor.get("visits", row.id));
  expect((await api.get(`${path}?expand=country`)).body).toEqual({
    ...row,
    site,
    expanded: { country: { id: "KE", name: "Kenya" } },
  });

  expect(await api.patch(path, { people: 1 })).toMatchObject(failed(400, "INVALID_INPUT", "version"));
  expect((await api.patch(path, { people: 2, version: 1 })).body).toMatchObject({ people: 2, version: 2 });
  expect((await api.patch(path, { people: 3 }, { "if-match": 'W/"2"' })).headers.get("etag")).toBe('"3"');
  expect(await api.patch(path, { people: 4, version: 1 })).toMatchObject(failed(409, "VERSION_CONFLICT"));
  expect(await api.delete(path, { "if-match": '"1"' })).toMatchObject(failed(412, "VERSION_CONFLICT"));
  expect(await api.delete(path, { "if-match": '"3"' })).toMatchObject({ status: 204, body: "" });

  expect(await api.get(path)).toMatchObject(failed(404, "ROW_NOT_FOUND"));
  expect((await api.get(`${path}?asOf=${row.createdAt}`)).status).toBe(200);
  expect(pluck((await api.get(`${path}/history`)).body.items, "kind")).toEqual([
    "DELETED",
    "UPDATED",
    "UPDATED",
    "CREATED",
  ]);
  expect((await api.get("timeZones/Africa%2FNairobi")).body.id).toBe("Africa/Nairobi");
});

test("a form is a row, and sent again under its key it adds no other", async () => {
  const form = new URLSearchParams("site=Form+%C3%A9&people=&isDone=on&answers=well&answers=river");
  const key = { "idempotency-key": crypto.randomUUID() };
  const first = await api.post("visits", form, key);
  const again = await api.post("visits", form, key);
  expect(first.body).toMatchObject({ site: "Form é", people: null, isDone: true, answers: ["well", "river"] });
  expect([again.status, again.body]).toEqual([201, first.body]);
  expect([first, again].map(({ headers }) => headers.get("idempotent-replayed"))).toEqual([null, "true"]);
  expect(await api.post("visits", { site: "Other" }, key)).toMatchObject(failed(422, "IDEMPOTENCY_KEY_REUSED"));
  const changed = await api.patch(`visits/${first.body.id}`, new URLSearchParams("version=1&people=7"));
  expect(changed.body.people).toBe(7);
});

test("a list is filtered, searched, sorted and paged, and rows are grouped", async () => {
  const rows = [1, 2, 3].map((people) => ({ site: people < 3 ? "List A" : "List B", people }));
  await made.editor.add("visits", ...rows, { site: "List C", answers: { water: "well" } });
  const people = async (query: string) => pluck((await api.get(`visits?search=list&${query}`)).body.items, "people");
  expect(await people("site=List+A&sort=-people")).toEqual([2, 1]);
  expect(await people("people=1&people=3")).toEqual([1, 3]);
  expect(await people('site=List+A&filter={"people":{"gte":2}}')).toEqual([2]);
  expect(await people("people=&answers.water=well")).toEqual([null]);

  const { body: page } = await api.get("visits?search=list&sort=site,-people&first=3&withTotal=true");
  expect([pluck(page.items, "people"), page.totalItems]).toEqual([[2, 1, 3], 4]);
  const { body: last } = await api.get(`visits?search=list&sort=site,-people&after=${page.nextCursor}`);
  expect(last).toEqual({ items: [expect.objectContaining({ site: "List C" })], nextCursor: null });

  expect((await api.get("visits/_groups?site=List+A&groupBy=site&measures=sum:people")).body).toEqual({
    isComplete: true,
    items: [{ key: { site: "List A" }, count: 2, values: { "sum:people": "3" } }],
  });
});

test("a batch is all or nothing", async () => {
  const line = (account: string, amount: unknown) => ({
    action: "create",
    table: "money",
    values: { account, amount },
  });
  const batch = (...changes: unknown[]) => api.post("_batch", { changes });
  expect(await batch(line("cash", 5), line("sales", "x"))).toMatchObject({
    ...failed(400, "INVALID_INPUT", "amount"),
    failedIndex: 1,
  });
  expect(await batch(line("cash", 5))).toMatchObject(failed(400, "UNBALANCED", "amount"));
  expect(await batch(null, { action: "drop" }, { action: "delete", table: "visits", version: "x" })).toMatchObject(
    failed(400, "INVALID_INPUT", "changes.0", "changes.1.action", "changes.2.version"),
  );
  expect(await batch(...Array(LIMITS.batchChanges + 1).fill(null))).toMatchObject(failed(400, "LIMIT_EXCEEDED"));
  expect((await batch(line("cash", 5), line("sales", -5))).body.rows).toHaveLength(2);
  expect(pluck((await api.get("money/_balances?groupBy=account")).body.items, "balance")).toEqual(["5", "-5"]);
});

const invalid = (...fields: string[]) => failed(400, "INVALID_INPUT", ...fields);
const JSON_TYPE = { "content-type": "application/json" };
const ROW = `visits/${crypto.randomUUID()}`;

test.each<[string, string, object, unknown?, object?]>([
  ["POST", "visits", invalid("site", "people", "colour"), { people: -1, colour: "red" }],
  ["POST", "visits", invalid("site", "__proto__"), new URLSearchParams("__proto__=x")],
  ["POST", "visits", invalid(), "{", JSON_TYPE],
  ["POST", "visits", invalid(), Buffer.from('{"site":"\xe9"}', "latin1"), JSON_TYPE],
  ["POST", "visits", invalid(), [{ site: "A" }]],
  ["POST", "visits", failed(415, "INVALID_INPUT"), '{"site":"A"}', { "content-type": "text/plain" }],
  ["POST", "visits?site=A", invalid("site")],
  ["POST", "visits", invalid("idempotencyKey"), { site: "A" }, { "idempotency-key": "" }],
  ["POST", "_batch", invalid("changes"), {}],
  ["PATCH", ROW, invalid("If-Match"), {}, { "if-match": '"1", "2"' }],
  ["PATCH", ROW, invalid("version"), { version: 1 }, { "if-match": '"2"' }],
  ["PATCH", ROW, invalid("version"), { version: 1.5 }],
  ["PUT", ROW, { ...failed(405, "INVALID_INPUT"), message: "This address takes only GET, PATCH, DELETE." }],
  ["GET", "visits?colour=red", invalid("colour")],
  ["GET", "visits?filter={", invalid("filter")],
  ["GET", "visits?first=many", invalid("first")],
  ["GET", "visits?first=1&first=2", invalid("first")],
  ["GET", "visits?withTotal=1", invalid("withTotal")],
  ["GET", "visits?after=%00", invalid("after")],
  ["GET", "visits?site=%00", invalid("site")],
  ["GET", "visits?asOf=today", invalid("asOf")],
  ["GET", "visits/%00%ff", failed(404, "ROW_NOT_FOUND")],
  ["GET", "constructor", failed(404, "TABLE_NOT_FOUND")],
  ["GET", "visits/a/b", failed(404, "NOT_FOUND")],
])("%s %s is refused with its cause (%#)", async (method, path, expected, body, headers) => {
  expect(await api.send(method, path, body, headers)).toMatchObject(expected);
});

test("a body that is too large is refused", async () => {
  const body = " ".repeat(LIMITS.graphqlBodyBytes + 1);
  const streamed = ReadableStream.from([Buffer.from(body)]);
  expect(await api.post("visits", streamed, JSON_TYPE)).toMatchObject(failed(413, "LIMIT_EXCEEDED"));
});

test("on the console's host a session names the workspace, and so does the Location", async () => {
  const { editor, slug } = made.workspace;
  expect(await restOf(editor).get("visits")).toMatchObject({
    status: 400,
    message: expect.stringContaining("?workspace="),
  });
  const { headers, body } = await restOf(editor, slug).post("visits", { site: "Console" });
  expect(await (await editor.fetch(String(headers.get("location")))).json()).toEqual(body);
});
