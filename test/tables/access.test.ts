import { expect, onTestFinished, test } from "vitest";
import { mutate } from "../files/support.ts";
import { connect } from "../live/transports.ts";
import { runningIn } from "../pipelines/support.ts";
import { anonymous, consoleUrl, openWebapp, publish } from "../support/index.ts";
import { grant, refused, tablesOf, workspaceWithTables } from "./support.ts";

const fields = { amount: { type: "integer", required: true } };
const TABLES = { notes: { kind: "history", fields }, cash: { kind: "ledger", fields } };
const [{ workspace, editor }, foreign] = [await workspaceWithTables(TABLES), await workspaceWithTables(TABLES)];
const [row] = await editor.add("notes", { amount: 1 });
const { slug } = workspace;
const webapp = await publish(workspace, { "index.html": "" }, { scopes: ["TABLES_READ"] });
const ROW_CHANGED = `subscription { rowChanged(workspaceSlug: "${slug}", table: "notes") { row } }`;

const foreignWebapp = await publish(
  foreign.workspace,
  { "index.html": "" },
  { scopes: ["TABLES_READ", "TABLES_WRITE"] },
);
await grant(foreign.workspace.editor, foreignWebapp, ["notes", "cash"]);
const strangers = {
  nobody: anonymous(),
  "an outsider": workspace.outsider,
  "another workspace's admin": foreign.workspace.admin,
  "another workspace's webapp": await openWebapp(foreign.workspace.admin, foreignWebapp),
  "another workspace's run": await runningIn(foreign.workspace),
};

test.each(Object.entries(strangers))("%s gets nothing", async (_, client) => {
  const api = tablesOf(client, slug);
  const attempts = [
    client.gql(`{ tables(workspaceSlug: "${slug}") { name } }`),
    client.gql(`{ table(workspaceSlug: "${slug}", name: "notes") { name } }`),
    ...[
      api.get("notes", row.id),
      api.list("notes"),
      api.groups("notes"),
      api.balances("cash"),
      api.history("notes", row.id),
    ],
    ...[api.create("notes", { amount: 2 }), api.update("notes", row, { amount: 2 }), api.delete("notes", row)],
    ...[api.batch([{ action: "DELETE", table: "notes", id: row.id }]), api.plan({}), api.apply({}, { drop: ["cash"] })],
    mutate(client, "setWebappTables", { webappId: webapp.id, tables: ["notes"] }),
  ];
  for (const answer of await Promise.all(attempts.map((attempt) => attempt.then(JSON.stringify, String)))) {
    expect(answer).toMatch(/PERMISSION_DENIED|NOT_FOUND/);
  }
  expect(await editor.list("notes")).toEqual([row]);
});

test("a row's id means nothing in another workspace's table of the same name", async () => {
  expect(await foreign.admin.get("notes", row.id)).toBeNull();
  expect(await foreign.admin.delete("notes", row)).toMatchObject(refused("ROW_NOT_FOUND"));
});

test("a viewer cannot plan or grant, and a run can use every table but change none", async () => {
  expect(await tablesOf(workspace.viewer, slug).plan({})).toMatchObject(refused("PERMISSION_DENIED"));
  const granting = await mutate(workspace.viewer, "setWebappTables", { webappId: webapp.id, tables: ["notes"] });
  expect(granting).toMatchObject(refused("PERMISSION_DENIED"));
  const run = tablesOf(await runningIn(workspace), slug);
  await run.add("cash", { amount: 5 });
  expect(await run.balances("cash")).toEqual([{ key: {}, balance: "5" }]);
  await expect(run.apply({})).rejects.toThrow(/403/);
});

test("only a member follows rows, and a webapp only while it has the grant", async () => {
  const { cookie } = await openWebapp(workspace.viewer, webapp);
  const [outside, page] = [
    { url: consoleUrl(), cookie: foreign.workspace.admin.cookie },
    { url: webapp.url, cookie },
  ].map((visitor) => connect("graphql-ws", visitor));
  onTestFinished(() => [outside, page].forEach(({ close }) => void close()));
  expect((await outside.run(ROW_CHANGED)).errors[0].message).toMatch(/no workspace/);
  expect((await page.run(ROW_CHANGED)).errors[0].message).toMatch(/was granted no table/);

  await grant(workspace.editor, webapp, ["notes"]);
  const stream = await page.listen(ROW_CHANGED);
  const [seen] = await editor.add("notes", { amount: 2 });
  await stream.take(1);
  await grant(workspace.editor, webapp, []);
  await editor.add("notes", { amount: 3 });
  expect((await stream.ended()).errors[0].message).toMatch(/was granted no table/);
  expect(stream.events).toEqual([{ row: seen }]);
});

test("a table that cannot be read hides its count, and a refusal names no table that was not granted", async () => {
  const { workspace, editor } = await workspaceWithTables({
    sites: { fields },
    tips: { operations: ["create"], fields: { site: { type: "reference", table: "sites" } } },
  });
  const [site] = await editor.add("sites", { amount: 1 });
  await editor.add("tips", { site: site.id });
  const { tables } = await workspace.editor.gql(`{ tables(workspaceSlug: "${workspace.slug}") { rowCount } }`);
  expect(tables).toEqual([{ rowCount: 1 }, { rowCount: null }]);

  const webapp = await publish(workspace, { "index.html": "" }, { scopes: ["TABLES_WRITE"] });
  await grant(workspace.editor, webapp, ["sites"]);
  const page = tablesOf(await openWebapp(workspace.editor, webapp), workspace.slug);
  expect(await page.delete("sites", site)).toMatchObject(
    refused("ROW_IN_USE", /^Rows of another table refer to this row\./),
  );
});
