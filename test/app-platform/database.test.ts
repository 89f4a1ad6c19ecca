import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { migrate, migrateDown, openPool } from "../../src/sdk/migrations/index.ts";
import { uniqueName, useAppStack } from "../apps/support.ts";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { approvedSigner } from "./support.ts";

const world = useAppStack();

function connect(variables) {
  const pool = openPool(variables);
  onTestFinished(() => pool.end());
  return pool;
}

async function newDatabase(name?: string) {
  const app = await approvedSigner(world.stack, name);
  const [{ variables }, again] = await Promise.all([app.marketplace.getDatabase({}), app.marketplace.getDatabase({})]);
  expect(again.variables).toEqual(variables);
  const pool = connect(variables);
  const rows = async (text: string) => (await pool.query(text)).rows;
  return { app, variables, pool, rows, schema: variables.DB_SCHEMA };
}

const step = (stem: string, up: string | Buffer, down = "") => ({ [`${stem}.up.sql`]: up, [`${stem}.down.sql`]: down });
const NOTES = step(
  "001_notes",
  "create table notes (text text);\ninsert into notes values ('é');\n",
  "drop table notes",
);

test("an app reaches its own schema, and neither another app's nor the platform's database", async () => {
  const name = uniqueName();
  const one = await newDatabase(name);
  const other = await newDatabase(name.replace("org.example", "org-example"));
  expect(one.schema).toBe(`app_${name.replace(/[.-]/g, "_")}`);
  expect(other.schema).not.toBe(one.schema);

  await one.rows(
    "create table notes (text text); insert into notes values ('secret'); grant select on notes to public",
  );
  await one.rows(`grant usage on schema ${one.schema} to public`);
  expect(await one.rows(`select text from ${one.schema}.notes`)).toEqual([{ text: "secret" }]);
  for (const statement of [
    `select * from ${one.schema}.notes`,
    `create table ${one.schema}.planted ()`,
    "create table public.shared ()",
    "create schema more",
    "create role more",
    `set role ${one.variables.DB_USER}`,
    "set role veranda_apps",
    "select * from pg_authid",
  ]) {
    await expect(other.rows(statement), statement).rejects.toMatchObject({ code: "42501" });
  }
  const platform = connect({
    ...one.variables,
    DB_NAME: new URL(world.stack.stackAddress().databaseUrl).pathname.slice(1),
  });
  await expect(platform.query("select * from users")).rejects.toThrow(/permission denied for database/);

  const init = { method: "POST", headers: { "content-type": "application/json" }, body: "{}" };
  for (const client of [world.admin, (await world.stack.createWorkspace()).viewer, world.stack.anonymous()]) {
    expect((await client.fetch("/veranda.v1.Marketplace/GetDatabase", init)).status).toBe(401);
  }
  const stored = await world.stack.sql(
    "select (select json_agg(e) from events e), (select json_agg(d) from app_databases d) as rows",
  );
  expect(JSON.stringify([stored, world.stack.workerLogs()])).not.toContain(one.variables.DB_PASSWORD);
});

test("no lock of an app's holds up another's database", async () => {
  const { rows } = await newDatabase();
  await rows(`select pg_advisory_lock(${0x76726464})`);
  expect(await (await newDatabase()).rows("select 1 as one")).toEqual([{ one: 1 }]);
});

test("a container is given the same database, unless its manifest declines", async () => {
  const node = await world.addNode();
  const [wanting, declining] = [await world.apps.addInstalled(), await world.apps.addInstalled({ database: false })];
  const { deployment } = await node.given(wanting.name);
  const { variables } = await (await approvedSigner(world.stack, wanting.name)).marketplace.getDatabase({});
  expect(deployment.env).toEqual({ ...variables, APP_DEPLOYMENT_ID: deployment.id });
  expect((await connect(deployment.env).query("select current_schema")).rows).toEqual([
    { current_schema: variables.DB_SCHEMA },
  ]);
  expect(Object.keys((await node.given(declining.name)).deployment.env)).toEqual(["APP_DEPLOYMENT_ID"]);
});

test("a deployment waits, and says why, while its database cannot be made", async () => {
  const node = await world.addNode();
  await world.stack.sql("alter role veranda_apps nocreaterole");
  const { name } = await world.apps.addInstalled();
  await world.says(name, /check VERANDA_APPS_DATABASE_URL: permission denied to create role/);
  await world.stack.sql("alter role veranda_apps createrole");
  await world.stack.runScheduled();
  expect((await node.given(name)).deployment.env).toHaveProperty("DB_PASSWORD");
});

test("migrations apply once, however many containers start together, and an edited one is refused", async () => {
  const { pool, schema, rows } = await newDatabase();
  const folder = temporaryFolder({ ...NOTES, ...step("002_index", "create index on notes (text) -- no semicolon") });
  const options = { pool, schema, folder };
  expect((await Promise.all([1, 2, 3].map(() => migrate(options)))).flat().sort()).toEqual(["001_notes", "002_index"]);
  expect(await rows("select * from notes")).toEqual([{ text: "é" }]);
  const [first] = await rows("select * from schema_migrations order by version");
  expect(Object.keys(first)).toEqual(["version", "name", "checksum", "applied_at", "execution_ms", "rolled_back_at"]);

  const fromWindows = `\uFEFF${NOTES["001_notes.up.sql"].replaceAll("\n", "\r\n")}`;
  for (const encoding of ["utf8", "utf16le"] as const) {
    writeFiles(folder, { "001_notes.up.sql": Buffer.from(fromWindows, encoding) });
    expect(await migrate(options)).toEqual([]);
  }
  writeFiles(folder, { "001_notes.up.sql": Buffer.from(NOTES["001_notes.up.sql"], "latin1") });
  await expect(migrate(options)).rejects.toMatchObject({ code: "MIGRATION_UNREADABLE" });
  writeFiles(folder, { ...NOTES, "001_notes.down.sql": "select 1", ...step("003_more", "create table more ()") });
  await expect(migrate(options)).rejects.toMatchObject({ code: "MIGRATION_CHANGED" });
  expect(await rows("select to_regclass('more')")).toEqual([{ to_regclass: null }]);

  expect(await migrate({ ...options, folder: temporaryFolder(NOTES) }), "the app is rolled back").toEqual([]);
  for (const file of Object.keys(NOTES)) rmSync(join(folder, file));
  await expect(migrate(options)).rejects.toMatchObject({ code: "MIGRATION_MISSING" });
});

test("a failed migration changes nothing, and one that is rolled back can be mended", async () => {
  const { pool, schema, rows } = await newDatabase();
  const folder = temporaryFolder(NOTES);
  const options = { pool, schema, folder };
  for (const [up, message] of [
    [
      "create table tags ();\nselect nothing from notes;",
      /002_tags\.up\.sql, line 2, failed.*"nothing" does not exist/,
    ],
    ["begin; create table tags (); commit; select 1/0", /Remove its BEGIN and COMMIT/],
  ] as const) {
    writeFiles(folder, step("002_tags", up));
    await expect(migrate(options)).rejects.toThrow(message);
    expect(await rows("select to_regclass('tags'), count(*)::int from schema_migrations")).toEqual([
      { to_regclass: null, count: 1 },
    ]);
  }
  writeFiles(folder, step("002_tags", "-- Nothing yet"));
  await migrate(options);
  expect(await migrateDown(options)).toBe("002_tags");
  writeFiles(
    folder,
    step(
      "002_tags",
      "create function one() returns int as $$ begin return 1; end $$ language plpgsql",
      "drop function one",
    ),
  );
  expect(await migrate(options)).toEqual(["002_tags"]);
  expect(await rows("select one()")).toEqual([{ one: 1 }]);
  expect([await migrateDown(options), await migrateDown(options), await migrateDown(options)]).toEqual([
    "002_tags",
    "001_notes",
    undefined,
  ]);
  expect(await rows("select to_regclass('notes')")).toEqual([{ to_regclass: null }]);
});
