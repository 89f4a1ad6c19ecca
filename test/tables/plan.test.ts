import { expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { sql } from "../support/index.ts";
import { pluck, refused, succeeded, workspaceWithTables } from "./support.ts";

const text = { type: "text" };
const losses = ({ plan }) =>
  plan.steps.filter(({ lostRows }) => lostRows).map((step) => `${step.description}: ${step.lostRows}`);

test("a plan changes nothing, comes in order of dependency, and is empty once applied", async () => {
  const { editor } = await workspaceWithTables({});
  const tables = {
    visits: { fields: { site: { type: "reference", table: "sites" } } },
    sites: { fields: { lastVisit: { type: "reference", table: "visits" } } },
  };
  const { plan } = await editor.plan(tables);
  expect(plan.steps.map(({ sql }) => /create table|primary key|foreign key|$/.exec(sql)[0]).filter(Boolean)).toEqual(
    ["create table", "primary key", "foreign key"].flatMap((words) => [words, words]),
  );
  await expect(editor.list("visits")).rejects.toThrow(/has no table/);
  expect((await editor.apply(tables, { baseRevision: plan.revision })).plan.steps).toEqual(plan.steps);
  expect((await editor.plan(tables)).plan.steps).toEqual([]);
  expect(await editor.apply({}, { drop: ["visits", "sites"], baseRevision: plan.revision })).toMatchObject(
    refused("SCHEMA_CHANGED"),
  );
  expect(await editor.apply({}, { drop: ["visits"] })).toMatchObject(refused("INVALID_INPUT", /names visits/));
  succeeded(await editor.apply({}, { drop: ["visits", "sites"] }));
});

test("a loss is counted and needs consent, and a refusal applies nothing", async () => {
  const { editor } = await workspaceWithTables({ t: { fields: { code: text, note: text, unused: text } } });
  await editor.add("t", { code: "7", note: "a" }, { code: "007" }, { code: "x" }, {});
  const next = { t: { fields: { code: { type: "integer" } } }, more: { fields: { note: text } } };
  const result = await editor.apply(next);
  expect(result).toMatchObject(refused("DATA_LOSS", /Drop note \(1 row\)/));
  expect(losses(result)).toEqual(["Drop note: 1", expect.stringMatching(/^Convert code.*: 2$/)]);
  expect(pluck(await editor.list("t"), "code")).toEqual(["7", "007", "x", null]);
  await expect(editor.list("more")).rejects.toThrow(/has no table/);
  succeeded(await editor.apply(next, { allowDataLoss: true }));
  expect(pluck(await editor.list("t"), "code")).toEqual([7, null, null, null]);
});

test("rows that break a new bound stop the plan, and a default or a number fills old rows", async () => {
  const { editor } = await workspaceWithTables({ t: { fields: { a: text, b: text } } });
  await editor.add("t", { a: "same", b: "long" }, { a: "same" }, {});
  const strict = { a: { ...text, unique: true, required: true }, b: { ...text, maxLength: 2 } };
  const result = await editor.apply({ t: { fields: strict } }, { allowDataLoss: true });
  expect(result.plan.problems.map(({ field, message }) => `${field} ${message.split(".")[0]}`)).toEqual([
    "tables.t.fields.a is broken by 1 row: it is required",
    "tables.t.fields.a is broken by 1 row: it must be unique",
    "tables.t.fields.b is broken by 1 row: it must be at most 2 characters",
  ]);
  expect(result.success).toBe(false);

  const filled = { a: { ...text, required: true, default: "it's \\" }, b: text, n: { type: "sequence", digits: 1 } };
  succeeded(await editor.apply({ t: { fields: filled } }));
  await editor.add("t", {});
  expect((await editor.list("t")).map(({ a, n }) => n + a)).toEqual(["1same", "2same", "3it's \\", "4it's \\"]);
});

test("a renamed table or field keeps its rows, history, numbers and references", async () => {
  const number = { type: "sequence" };
  const { editor } = await workspaceWithTables({
    sites: { kind: "history", fields: { name: { ...text, unique: true }, number } },
    visits: { fields: { site: { type: "reference", table: "sites" } } },
  });
  const [site] = await editor.add("sites", { name: "Old" });
  await editor.update("sites", site, { name: "New" });
  const [visit] = await editor.add("visits", { site: site.id });
  const fields = {
    title: { ...text, renamedFrom: "name" },
    name: { ...text, unique: true },
    code: { ...number, renamedFrom: "number" },
  };
  const renamed = { clinics: { renamedFrom: "sites", kind: "history", fields }, sites: { fields: { name: text } } };
  succeeded(await editor.apply(renamed));

  expect((await editor.plan(renamed)).plan.steps).toEqual([]);
  expect((await editor.get("visits", visit.id, { expand: ["site"] })).expanded.site).toMatchObject({
    title: "New",
    name: null,
  });
  expect((await editor.history("clinics", site.id)).items.map(({ row }) => row.title)).toEqual(["New", "Old"]);
  expect([pluck(await editor.add("clinics", {}), "code"), await editor.list("sites")]).toEqual([["0002"], []]);
  const clash = { clinics: { ...renamed.clinics, fields: { name: { ...text, renamedFrom: "title" } } } };
  expect(await editor.plan(clash)).toMatchObject(refused("INVALID_INPUT", /both title and name exist/));
});

test("the plan goes by the live catalog, and the schema goes with its workspace", async () => {
  const tables = { t: { fields: { a: { ...text, unique: true }, b: text } } };
  const { workspace, editor, schema } = await workspaceWithTables(tables);
  await sql(`alter table ${schema}.t drop column a, alter b set not null`);
  await sql(`create index operators_own on ${schema}.t (b)`);
  expect(pluck((await editor.apply(tables)).plan.steps, "description")).toEqual([
    "Add a",
    "Make b optional",
    "Hold a to at most 500 characters",
    "Make a unique",
  ]);
  succeeded(await mutate(workspace.admin, "deleteWorkspace", { slug: workspace.slug }));
  expect(await sql("select from pg_namespace where nspname = $1", [schema])).toEqual([]);
});

test("a decimal that JSON's numbers would round counts as a loss", async () => {
  const { editor } = await workspaceWithTables({ t: { fields: { a: { type: "decimal" } } } });
  await editor.add("t", { a: "0.1" }, { a: "12345678901234567890.12" });
  expect(losses(await editor.plan({ t: { fields: { a: { type: "json" } } } }))).toEqual([
    expect.stringMatching(/: 1$/),
  ]);
});
