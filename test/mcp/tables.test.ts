import { expect, test } from "vitest";
import { newToken } from "../people/operations.ts";
import { createWorkspace, openWebapp, sql } from "../support/index.ts";
import { pluck, tablesOf } from "../tables/support.ts";
import { connect, filesJson } from "./client.ts";

const declaring = (settings: object, more = {}) => filesJson({ "veranda.json": JSON.stringify(settings), ...more });
const note = { type: "text" };

test("the guide's veranda.json gives a webapp its table, and no tool loses data or changes another's table", async () => {
  const workspace = await createWorkspace();
  const { slug: workspace_slug } = workspace;
  const useAs = async (member) => await connect((await newToken(member, workspace)).token);
  const { client, use } = await useAs(workspace.editor);
  const [{ description }] = (await client.listTools()).tools;
  const { tables } = JSON.parse(/\{"tables".*\}(?=\. That)/.exec(description)[0]);
  const create = (name: string, settings: object, files: object = { "index.html": "" }) =>
    use("create_static_webapp", { workspace_slug, name, files_json: declaring(settings, files) });
  const stored = async () =>
    (await workspace.editor.gql(`{ tables(workspaceSlug: "${workspace_slug}") { name } }`)).tables;

  expect((await create("Survey", { tables: { visits: {} } })).error).toContain("tables.visits.fields");
  expect((await create("Survey", { tables, usesTables: ["sites"] })).errors).toEqual(["TABLE_NOT_FOUND"]);
  expect((await create("Survey", { tables }, {})).errors).toEqual(["INDEX_REQUIRED"]);
  expect([await stored(), (await use("list_static_webapps", { workspace_slug })).webapps.items]).toEqual([[], []]);

  const { webapp } = await create("Survey", { tables });
  expect(webapp.allowedOperations).toEqual(["TABLES_READ", "TABLES_WRITE"]);
  const page = await openWebapp(workspace.viewer, webapp);
  const headers = { "content-type": "application/json", origin: new URL(webapp.url).origin };
  const posted = await page.fetch("/api/data/visits", { method: "POST", headers, body: '{"site":"Kisumu"}' });
  expect(posted.status).toBe(201);

  const update = (fields: object, as = use) =>
    as("update_static_webapp", { webapp_id: webapp.id, files_json: declaring({ tables: { visits: { fields } } }) });
  const fields = { ...tables.visits.fields, note };
  const member = await workspace.addMember(workspace.outsider, "EDITOR");
  const demoted = await useAs(member);
  await sql("update memberships set role = 'VIEWER' where user_id = $1", [member.id]);
  expect((await update(fields, demoted.use)).errors).toEqual(["PERMISSION_DENIED"]);
  const elsewhere = await createWorkspace();
  const stranger = await connect((await newToken(elsewhere.admin, elsewhere)).token);
  expect((await update(fields, stranger.use)).errors).toEqual(["WEBAPP_NOT_FOUND"]);
  expect((await update({ note })).errors).toEqual(["DATA_LOSS"]);
  expect(await update(fields)).toMatchObject({ success: true, tables: ["visits"] });
  expect(
    (await use("list_static_webapp_versions", { workspace_slug, webapp_slug: webapp.slug })).versions.totalItems,
  ).toBe(1);
  const read = await use("get_static_webapp", { workspace_slug, webapp_slug: webapp.slug });
  expect(read.tables).toEqual({ visits: { fields } });

  expect((await create("Other", { tables })).errors).toEqual(["ALREADY_EXISTS"]);
  const reader = await create("Other", { usesTables: ["visits"], scopes: ["TABLES_READ"] });
  expect(reader).toMatchObject({ tables: ["visits"], webapp: { allowedOperations: ["TABLES_READ"] } });
  expect((await update({ ...fields, more: note })).errors).toEqual(["ALREADY_EXISTS"]);
  expect(pluck(await tablesOf(workspace.editor, workspace_slug).list("visits"), "site")).toEqual(["Kisumu"]);
});
