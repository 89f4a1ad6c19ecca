import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";

import { boundary, shares, succeed, times } from "../limits/boundary.ts";
import { anonymous, createWorkspace, openWebapp, publish, sql } from "../support/index.ts";
import { importOf } from "./import-support.ts";
import { restOf } from "./rest-support.ts";
import { grant, pluck, workspaceWithTables } from "./support.ts";

const text = { type: "text" };
const own = { viewer: { read: "own", create: { status: "draft" } } };
const TABLES = {
  orders: {
    key: "serial",
    fields: {
      name: { ...text, required: true, unique: true },
      size: { type: "integer", min: 1, default: 1 },
      number: { type: "sequence", format: "PO/{number}" },
    },
  },
  notes: {
    kind: "history",
    fields: { status: text, parent: { type: "reference", table: "notes" }, photo: { type: "file" } },
    rules: own,
  },
  book: {
    kind: "ledger",
    balanced: ["currency"],
    fields: { amount: { type: "decimal", required: true }, currency: text },
  },
  plain: { fields: { text, cost: { type: "decimal" }, json: { type: "json" } } },
  bulk: { fields: { text } },
};
const { workspace, admin, editor, viewer } = await workspaceWithTables(TABLES);
const start = (table: string, client = workspace.editor, id?) => importOf(client, workspace.slug, table, id);
const placesOf = ({ problems }) => problems.map(({ row, field }) => `${row} ${field}`);
const refusedAs = (code: string) => ({ success: false, errors: [code], isImported: false });

test("chunks are added in order and once, with keys and numbers that go on from the table's", async () => {
  await editor.add("orders", { name: "first" });
  const it = start("orders");
  await it.stage([{ name: "c'); drop table orders; --" }], 1);
  await it.stage([{ name: "replaced" }]);
  await it.stage([{ name: "a", size: "3" }, { name: "b" }]);
  expect(await it.commit(4)).toMatchObject(refusedAs("INVALID_INPUT"));
  expect(await it.commit(3, true)).toMatchObject({ success: true, isImported: false, problemCount: 0 });
  expect(await editor.list("orders")).toHaveLength(1);
  expect(pluck(await Promise.all([it.commit(3), it.commit(3), it.commit(3)]), "isImported")).toEqual([
    true,
    true,
    true,
  ]);
  expect(await it.stage([{ name: "late" }], 2)).toMatchObject(refusedAs("INVALID_INPUT"));
  await editor.add("orders", { name: "last" });
  const rows = await editor.list("orders");
  expect(rows.map(({ id, number, name, size }) => `${id} ${number} ${name[0]} ${size}`)).toEqual([
    "1 PO/0001 f 1",
    "2 PO/0002 a 3",
    "3 PO/0003 b 1",
    "4 PO/0004 c 1",
    "5 PO/0005 l 1",
  ]);
  expect(rows[1]).toMatchObject({ version: 1, createdBy: workspace.editor.id });
  const stored = await sql(
    `select row_count, (select count(*)::int from data_import_chunks where import_id = $2) as chunks,
      (select count(*)::int from events where stream_id = $1 and type = 'ROWS_IMPORTED') as events
    from data_tables where workspace_id = $1 and name = 'orders'`,
    [workspace.id, it.id],
  );
  expect(stored).toEqual([{ row_count: 5, chunks: 0, events: 1 }]);
});

test("each problem names its row and its field, and nothing is imported", async () => {
  await editor.add("orders", { name: "taken" });
  const before = await editor.list("orders");
  const it = start("orders");
  const found = await it.stage([
    { name: "fine" },
    { size: 0 },
    { name: "x", number: "1" },
    { name: "x".repeat(501), entry: "1" },
  ]);
  expect(placesOf(found)).toEqual(["3 name", "3 size", "4 number", "5 entry"]);
  expect(await it.commit(4)).toMatchObject(refusedAs("INVALID_INPUT"));
  expect((await it.all({ name: "twice" }, { name: "taken" }, { name: "twice" })).problems).toEqual([
    { row: 3, field: "name", message: "must be unique, and a row of the table has this value" },
    { row: 4, field: "name", message: "must be unique, and row 2 has this value too" },
  ]);
  for (const row of [{}, { name: "same" }]) {
    const many = await start("orders").all(...times(151, () => row));
    expect([many.problems.length, many.problemCount]).toEqual([100, row.name ? 150 : 151]);
  }
  expect(await editor.list("orders")).toEqual(before);
  expect(placesOf(await start("notes").all({ photo: randomUUID() }))).toEqual(["2 photo"]);
});

test("a viewer is held to the create rule, and refers only to rows that they may read", async () => {
  const [hidden, gone] = await editor.add("notes", {}, {});
  await editor.batch([{ action: "DELETE", table: "notes", id: gone.id }]);
  const [mine] = await viewer.add("notes", { status: "draft" });
  const [id, status] = [randomUUID(), "draft"];
  const good = [
    { status, parent: mine.id },
    { status, parent: id },
    { status, id },
  ];
  const bad = [{ status: "final" }, {}, { status, parent: hidden.id }, { status, id: gone.id }];
  expect(placesOf(await start("notes", workspace.viewer).all(...good, ...bad))).toEqual([
    "5 null",
    "6 null",
    "7 parent",
    "8 id",
  ]);
  expect(await start("notes", workspace.viewer).all(...good)).toMatchObject({ isImported: true });
  expect(await viewer.list("notes")).toHaveLength(4);
  expect(await start("orders", workspace.viewer).all({ name: "no" })).toMatchObject(refusedAs("PERMISSION_DENIED"));
  expect(await start("countries").all({ name: "no" })).toMatchObject(refusedAs("PERMISSION_DENIED"));
});

test("each of a ledger's entries must balance", async () => {
  const line = (entry: string, amount: string, currency = "KES") => ({ entry, amount, currency });
  const unbalanced = await start("book").all(line("a", "5"), line("b", "-5"), line("a", "-5", "USD"));
  expect(placesOf(unbalanced)).toEqual(["2 amount", "3 amount", "4 amount"]);
  expect(unbalanced.problems[0].message).toMatch(/for each currency, and in this row's it sums to 5$/);
  await start("book").all(line("a", "5"), line("b", "0.1"), line("a", "-5"), line("b", "-0.1"));
  await start("book").all({ amount: 1 }, { amount: -1 });
  const entries = pluck(await editor.list("book"), "entryId");
  expect(entries.map((id) => entries.indexOf(id))).toEqual([0, 1, 0, 1, 4, 4]);
});

test("an import is its starter's alone, and closed to outsiders and webapps", async () => {
  const it = start("bulk");
  await it.stage([{ text: "mine" }]);
  const other = await workspaceWithTables({ bulk: TABLES.bulk });
  const elsewhere = importOf(other.workspace.editor, other.workspace.slug, "bulk", it.id);
  for (const thief of [start("bulk", workspace.admin, it.id), start("plain", workspace.editor, it.id), elsewhere]) {
    expect([await thief.stage([{}]), await thief.commit(1)]).toMatchObject(
      times(2, () => refusedAs("IMPORT_NOT_FOUND")),
    );
  }
  for (const thief of [start("bulk", workspace.admin, it.id), elsewhere]) await thief.cancel();
  for (const stranger of [workspace.outsider, other.workspace.admin]) {
    const theirs = start("bulk", stranger, it.id);
    for (const result of [await theirs.stage([{}]), await theirs.commit(1), await theirs.cancel()]) {
      expect(result.errors).toEqual(["WORKSPACE_NOT_FOUND"]);
    }
  }
  const webapp = await publish(workspace, { "index.html": "" }, { scopes: ["TABLES_READ", "TABLES_WRITE"] });
  await grant(workspace.editor, webapp, ["bulk"]);
  const page = await openWebapp(workspace.editor, webapp);
  const paged = start("bulk", page, it.id);
  for (const call of [() => paged.stage([{}]), () => paged.commit(1), paged.cancel])
    await expect(call()).rejects.toThrow(/403/);
  expect(await it.commit(1)).toMatchObject({ isImported: true });
  expect((await restOf(page).get("bulk/_export")).body).toContain(",mine,");
  expect(await restOf(page).get("plain/_export")).toMatchObject({ status: 404, code: "TABLE_NOT_FOUND" });

  const cancelled = start("bulk");
  await cancelled.stage([{}]);
  await cancelled.cancel();
  expect(await cancelled.commit(1)).toMatchObject(refusedAs("IMPORT_NOT_FOUND"));
});

test("a change of the fields ends an import, and a full table refuses one", async () => {
  await admin.apply({ changing: { fields: { text } } });
  const it = start("changing");
  await it.stage([{ text: "x" }]);
  await admin.apply({ changing: { fields: { text: { type: "integer" } } } });
  expect([await it.stage([{}], 1), await it.commit(1)]).toMatchObject(times(2, () => refusedAs("SCHEMA_CHANGED")));
  await sql("update data_tables set row_count = 4999999 where workspace_id = $1 and name = 'changing'", [workspace.id]);
  expect(await start("changing").all({}, {})).toMatchObject(refusedAs("LIMIT_EXCEEDED"));
  expect(await start("changing").all({})).toMatchObject({ isImported: true });
});

test("an export holds what its reader may see and asked for, and runs no formula", async () => {
  await editor.add(
    "plain",
    { text: '=HYPERLINK("x")', cost: "-1.5", json: -2 },
    { text: "a;@b\n+c", json: { a: "é" } },
    { text: "other" },
  );
  const filter = JSON.stringify({ text: { ne: "other" } });
  const response = await workspace.viewer.fetch(
    `/api/data/plain/_export?${new URLSearchParams({ workspace: workspace.slug, filter, sort: "-id" })}`,
  );
  expect(response.headers.get("content-disposition")).toBe('attachment; filename="plain.csv"');
  const lines = Buffer.from(await response.arrayBuffer())
    .toString()
    .split("\r\n");
  expect(lines[0]).toBe("\ufeffid,text,cost,json,version,createdAt,createdBy,updatedAt,updatedBy");
  expect(lines.slice(1).map((line) => line.slice(37).split(",1,")[0])).toEqual([
    `"a;'@b\n'+c",,"{""a"":""é""}"`,
    `"'=HYPERLINK(""x"")",-1.5,-2`,
    "",
  ]);

  await editor.add("notes", { status: "secret" });
  await viewer.add("notes", { status: "draft" });
  const exported = (client, path = "notes/_export") => restOf(client, workspace.slug).get(path);
  expect((await exported(workspace.editor)).body).toContain("secret");
  expect((await exported(workspace.viewer)).body).toMatch(/^(?!.*secret).*draft/s);
  const strangers = [anonymous(), workspace.outsider, (await createWorkspace()).admin];
  expect(pluck(await Promise.all(strangers.map((client) => exported(client))), "status")).toEqual([401, 404, 404]);
  expect(await exported(workspace.editor, "notes/_export?nope=1")).toMatchObject({
    status: 400,
    code: "INVALID_INPUT",
  });
});

test("an export goes on past its first pages", async () => {
  await admin.apply({ long: { fields: { n: { type: "integer" } } } });
  const it = start("long");
  for (const chunk of [0, 1])
    await it.stage(
      times(600, (n) => ({ n: chunk * 600 + n })),
      chunk,
    );
  await it.commit(1200);
  const { body } = await restOf(workspace.editor, workspace.slug).get("long/_export?sort=n");
  expect(
    body
      .trim()
      .split("\r\n")
      .slice(1)
      .map((line) => Number(line.split(",")[1])),
  ).toEqual(times(1200, Number));
});

boundary("importChunkRows", /at most 1000 rows/, async (count) =>
  succeed(await start("bulk").stage(times(count, () => ({})))),
);
boundary("stagedImportBytes", /at most 256 MiB/, async (bytes) => {
  const it = start("bulk", workspace.admin);
  await it.stage([{}]);
  await sql("update data_import_chunks set bytes = $2 - bytes where import_id = $1", [it.id, bytes]);
  succeed(await it.stage([{}], 1).finally(it.cancel));
});
boundary("importChunkBytes", /at most 4 MiB/, async (bytes) => {
  const sizes = shares(bytes, 60_000);
  const framing = (row: number) => JSON.stringify([row, "", randomUUID(), ""]).length;
  const it = start("bulk");
  succeed(
    await it.stage(sizes.map((size, place) => ({ text: "x".repeat(size - framing(place + 2)) }))).finally(it.cancel),
  );
});
