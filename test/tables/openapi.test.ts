import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import { beforeAll, expect, test } from "vitest";
import { openWebapp, publish } from "../support/index.ts";
import { restOf } from "./rest-support.ts";
import { grant, succeeded, workspaceWithTables } from "./support.ts";

const TABLES = {
  visits: {
    label: `<b>"Visits"</b>`,
    fields: {
      site: { type: "text", required: true, maxLength: 10 },
      people: { type: "integer", min: 0, max: "99" },
      cost: { type: "decimal", scale: 2 },
      isDone: { type: "boolean", required: true, default: false },
      day: { type: "date" },
      at: { type: "timestamp", default: "now" },
      source: { type: "choice", choices: ["well", "river"] },
      answers: { type: "json" },
      photo: { type: "file" },
      country: { type: "reference", table: "countries" },
      number: { type: "sequence" },
    },
  },
  notes: { kind: "history", key: "serial", fields: { text: { type: "text" } } },
  money: { kind: "ledger", fields: { amount: { type: "decimal", required: true } } },
  tips: { fields: { text: { type: "text" } }, rules: { viewer: { create: true } } },
  closed: { fields: { text: { type: "text" } }, operations: [] },
};

let made: Awaited<ReturnType<typeof workspaceWithTables>>;
beforeAll(async () => {
  made = await workspaceWithTables(TABLES);
});

async function documentOf(api: ReturnType<typeof restOf>) {
  const { body } = await api.get("openapi.json");
  const validator = new Validator();
  expect(await validator.validate(structuredClone(body))).toEqual({ valid: true });
  return validator.resolveRefs();
}

const operationsIn = ({ paths }): string[] =>
  Object.values(paths)
    .flatMap((item) => Object.values(item).flatMap((operation) => operation.operationId ?? []))
    .filter((id) => !/_(countries|currencies|languages|timeZones)$/.test(id))
    .sort();

test("the document is valid OpenAPI, and what the routes take and give fits its schemas", async () => {
  const api = restOf(made.workspace.editor, made.workspace.slug);
  const { paths, components } = await documentOf(api);
  const ajv = new Ajv2020({ validateFormats: false, allowUnionTypes: true });
  const described = new Set<string>();
  async function call(method: string, template: string, id = "", body?: unknown, query = "") {
    const operation = paths[`/${template}`][method.toLowerCase()];
    const taken = operation.requestBody?.content["application/json"]?.schema;
    if (taken) expect(ajv.validate(taken, body), ajv.errorsText()).toBe(true);
    const reply = await api.send(method, template.replace("{id}", id).replace("{field}", "photo") + query, body);
    const given = operation.responses[reply.status].content?.["application/json"]?.schema;
    if (given) expect(ajv.validate(given, reply.body), ajv.errorsText()).toBe(true);
    described.add(operation.operationId.split("_")[0]);
    return reply.body;
  }

  const photo = await call("POST", "visits/_files", "", "bytes", "?field=photo&name=a.jpg");
  const values = { people: 3, cost: 1.5, day: "2026-01-31", source: "well", answers: [1], country: "KE" };
  const { id } = await call("POST", "visits", "", { site: "A", photo: photo.id, ...values });
  const { rows } = await call("POST", "_batch", "", { changes: [{ action: "create", table: "notes", values: {} }] });
  await call("POST", "visits", "", { site: "B" });
  await call("POST", "money", "", { amount: "-1.25" });
  await call("PATCH", "visits/{id}", id, { version: 1, source: null });
  await call("GET", "visits/{id}", id, undefined, "?expand=country");
  for (const path of [
    "visits",
    "countries",
    "visits/_groups",
    "visits/_export",
    "money/_balances",
    "visits/{id}/files/{field}",
  ])
    await call("GET", path, id);
  await call("GET", "notes/{id}/history", rows[0].id);
  await call("DELETE", "visits/{id}", id);
  expect(described).toEqual(new Set(operationsIn({ paths }).map((operation) => operation.split("_")[0])));

  for (const bad of [
    {},
    { site: "A".repeat(11) },
    { site: "A", people: 100 },
    { site: "A", source: "tap" },
    { site: "A", number: "1" },
  ]) {
    expect(ajv.validate(components.schemas["visits.create"], bad)).toBe(false);
    const { status, body } = await api.post("visits", bad);
    expect([status, ajv.validate(components.schemas._Failure, body)]).toEqual([400, true]);
  }
  expect(paths["/visits"].parameters).toMatchObject([{ name: "workspace", required: true }]);
});

test("it has only what the caller can reach, as the tables are now", async () => {
  const { workspace } = made;
  async function viewerThrough(scopes: string[]) {
    const webapp = await publish(workspace, { "index.html": "" }, { scopes });
    await grant(workspace.editor, webapp, ["notes", "tips", "closed"]);
    return restOf(await openWebapp(workspace.viewer, webapp));
  }
  const read = await documentOf(await viewerThrough(["TABLES_READ"]));
  expect(operationsIn(read)).toEqual(["export_notes", "get_notes", "group_notes", "history_notes", "list_notes"]);
  expect(JSON.stringify(read)).not.toMatch(/visits|money|tips|closed/);

  const writer = await viewerThrough(["TABLES_WRITE"]);
  expect(operationsIn(await documentOf(writer))).toEqual(["batch", "create_tips"]);
  succeeded(await made.admin.apply({ tips: { fields: TABLES.tips.fields } }));
  expect((await documentOf(writer)).paths).toEqual({});
});
