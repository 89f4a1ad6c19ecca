import { expect, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { checkTables, readDeclarations } from "../../src/contracts/tables/reading.ts";
import { roundTrips, sql } from "../support/index.ts";
import { workspaceWithTables } from "../tables/support.ts";
import { boundary, cutOff, nested, succeed, textOfBytes, times } from "./boundary.ts";

const text = { type: "text" };
const named = (count: number, value: object) => Object.fromEntries(times(count, (n) => [`n${n}`, value]));
const declare = (tables: object) => checkTables(readDeclarations(tables));
const declareField = (a: object) => declare({ t: { fields: { a } } });

boundary("workspaceTables", /a workspace holds 100/, (count) => declare(named(count, { fields: { text } })));
boundary("tableFields", /must hold 1 to 100 fields/, (count) => declare({ t: { fields: named(count, text) } }));
boundary("tableNameLength", /up to 40 letters/, (length) => declare({ t: { fields: { ["a".repeat(length)]: text } } }));
boundary("fieldChoices", /at most 500/, (count) => declareField({ type: "choice", choices: times(count, String) }));
boundary("declarationsLength", /over 500000 characters/, (length) => {
  const tables = (value: string) => ({ t: { fields: { a: { type: "json", default: value } } } });
  declare(tables("x".repeat(length - JSON.stringify(Object.entries(tables(""))).length)));
});

const fields = { text, key: { type: "text", unique: true }, json: { type: "json" }, ...named(6, { type: "integer" }) };
const { workspace, editor, schema } = await workspaceWithTables({ t: { fields }, full: { fields: { text } } });
const create = async (values: object, input = {}) => succeed(await editor.create("t", values, input));
const numbers = Object.keys(named(6, {}));

boundary("rowBytes", /at most 64 KiB/, (bytes) => create({ text: textOfBytes(bytes) }));
// Four bytes each, and too varied to compress.
boundary("indexedTextLength", /at most 500 characters/, (length) =>
  create({ key: String.fromCodePoint(...times(length, (n) => 0x20000 + ((n * 7919) % 40_000))) }),
);
boundary("jsonFieldDepth", /up to 32 deep/, (depth) => create({ json: nested(depth) }));
boundary("idempotencyKeyLength", /1 to 200/, (length) => create({}, { idempotencyKey: "k".repeat(length) }));
boundary("batchChanges", /at most 200 changes/, (count) => editor.add("t", ...times(count, () => ({}))));
boundary("tablePageRows", /from 1 to 1000/, (first) => editor.list("t", { first }));
boundary("tableSearchLength", /at most 200/, (length) => editor.list("t", { search: "x".repeat(length) }));
boundary("filterListValues", /up to 1000 values/, (count) =>
  editor.list("t", { filter: { n0: { in: times(count, Number) } } }),
);
boundary("filterConditions", /over 50 conditions/, (count) =>
  editor.list("t", { filter: Object.fromEntries(times(count, (n) => [`json.${n}`, n])) }),
);
boundary("sortOrGroupFields", /at most 4/, (count) => editor.list("t", { sort: numbers.slice(0, count) }));
boundary("tableMeasures", /at most 20/, (count) => {
  const measures = numbers.flatMap((name) => ["sum", "avg", "min", "max"].map((kind) => `${kind}:${name}`));
  return editor.groups("t", { measures: measures.slice(0, count) });
});
boundary("tableRows", /at most 5000000 rows/, async (count) => {
  await sql("update data_tables set row_count = $2 where workspace_id = $1 and name = 'full'", [
    workspace.id,
    count - 1,
  ]);
  await editor.add("full", {});
});

cutOff("tableGroups", async (count) => {
  await sql(
    `insert into ${schema}.t (id, n1, n2, version, "createdAt", "createdBy", "updatedAt", "updatedBy")
    select gen_random_uuid(), $1, n, 1, now(), $2, now(), $2 from generate_series(1, $1::bigint) as n`,
    [count, workspace.editor.id],
  );
  return (await editor.groups("t", { filter: { n1: count }, groupBy: ["n2"] })).isComplete;
});

test("aliases cannot gather more rows than a reply holds, and the rest are not read", async () => {
  const { workspace, editor } = await workspaceWithTables({ t: { fields: { text } } });
  await editor.add("t", ...times(30, () => ({ text: "x".repeat(60_000) })));
  const pages = times(100, (n) => `p${n}: tableRows(workspaceSlug: "${workspace.slug}", table: "t") { items }`);
  const before = roundTrips();
  await expect(workspace.editor.gql(`{ ${pages.join(" ")} }`)).rejects.toThrow(/A reply holds at most 24 MiB/);
  expect(roundTrips() - before).toBeLessThan(25);
});

test("a slow statement is ended, and the message says what to do", async () => {
  const { editor, schema } = await workspaceWithTables({ t: { fields: { text } } });
  const columns = `gen_random_uuid() as id, 1::bigint as version, now() as "createdAt", now() as "updatedAt",
    gen_random_uuid() as "createdBy", gen_random_uuid() as "updatedBy"`;
  const replaceBy = (value: string) => sql(`create or replace view ${schema}.t as select ${columns}, ${value} as text`);
  await sql(`drop table ${schema}.t`);
  await replaceBy("current_setting('statement_timeout')");
  expect((await editor.list("t"))[0].text).toBe(`${LIMITS.tableQuerySeconds}s`);
  await replaceBy("pg_sleep(30)::text");
  await expect(editor.list("t")).rejects.toThrow(/5 seconds for rows, and 120 for a plan.*Narrow the filter/);
});
