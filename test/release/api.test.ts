import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { afterAll, beforeAll, expect, test } from "vitest";
import { temporaryFolder } from "../support/folders.ts";
import { catalogBreaks } from "./api/catalog-breaks.ts";
import { migratedDatabase, readCatalog, VOUCHED } from "./api/database.ts";
import { schemaBreaks } from "./api/graphql.ts";
import { migrationBreaks } from "./api/migrations.ts";
import { commandNames, nameBreaks } from "./api/names.ts";
import { BASELINE, breaksSince, currentRelease, type Release, record, recordedRelease } from "./api/release.ts";

let database: Awaited<ReturnType<typeof migratedDatabase>>;
let current: Release;

beforeAll(async () => {
  database = await migratedDatabase();
  current = await currentRelease(database.client);
});
afterAll(() => database?.stop());

function expectBreak(breaks: string[], problem: RegExp | null) {
  if (problem) expect(breaks.join("\n")).toMatch(problem);
  else expect(breaks).toEqual([]);
}

test("nothing of the last release is broken: see docs/releases.md", () => {
  expect(breaksSince(recordedRelease(BASELINE), current)).toEqual([]);
});

test("a break of any kind is refused and not recorded, and an addition is recorded", () => {
  const [folder, protoFolder] = [temporaryFolder(), temporaryFolder()];
  cpSync(BASELINE, folder, { recursive: true });
  cpSync(current.protoFolder, protoFolder, { recursive: true });
  const proto = join(protoFolder, "veranda/v1/hooks.proto");
  writeFileSync(proto, readFileSync(proto, "utf8").replace(/string (\w+) = 1;/, "bytes $1 = 1;"));
  const lost = [
    "command veranda deploy [--name VALUE]",
    "setting VERANDA_DATA_DIR",
    "export AppContext of veranda/sdk",
  ];
  const broken = {
    schema: current.schema.replace("@scope(any: [FILES_READ])", ""),
    protoFolder,
    migrations: current.migrations.with(0, { ...current.migrations[0], sha256: "other" }),
    catalog: { ...current.catalog, columns: { ...current.catalog.columns, "users.email": "integer, not null" } },
    names: current.names.filter((name) => !lost.includes(name)),
  };
  expect(record(folder, broken)).toEqual([
    expect.stringContaining("no longer open to webapps with FILES_READ"),
    expect.stringContaining('changed type from "string" to "bytes"'),
    expect.stringContaining("0000_people_and_webapps was edited"),
    "The column users.email changed from text to integer.",
    ...lost.map((name) => `The ${name} is gone.`),
  ]);
  expect(recordedRelease(folder)).toEqual({ ...recordedRelease(BASELINE), protoFolder: join(folder, "proto") });

  const grown = { ...current, names: [...current.names, "setting VERANDA_NEW"] };
  expect(record(folder, grown)).toEqual([]);
  expect(recordedRelease(folder)).toEqual({ ...grown, protoFolder: join(folder, "proto") });
});

const SCHEMA = `
  directive @scope(any: [WebappOperationScope!]!) on FIELD_DEFINITION
  directive @unscoped on FIELD_DEFINITION
  directive @forRuns on FIELD_DEFINITION
  enum WebappOperationScope { READ WRITE SPARE }
  type Query { a(n: Int = 1): Int! @scope(any: [READ, WRITE]) b: Int @unscoped c: Int @forRuns }`;

test.each([
  ["c: Int @forRuns", "", /Query.c was removed/],
  ["Int! @scope", "Int @scope", /changed type/],
  ["b: Int", "b(x: Int!): Int", /required argument/],
  [" SPARE", "", /SPARE was removed/],
  ["= 1", "= 2", /default/],
  ["[READ, WRITE]", "[READ]", /Query.a is no longer open to webapps with WRITE/],
  ["@scope(any: [READ, WRITE])", "", /READ, webapps with WRITE/],
  ["Int @unscoped", "Int @scope(any: [READ, WRITE, SPARE])", /Query.b .* no scope\.$/],
  ["Int @forRuns", "Int", /Query.c is no longer open to runs/],
  ["@scope(any: [READ, WRITE])", "@unscoped", null],
  ["b: Int", "d: Int b(x: Int): Int!", null],
])("in the schema, %j becomes %j", (from, to, problem) => {
  expectBreak(schemaBreaks(SCHEMA, SCHEMA.replace(from, to)), problem);
});

const TABLE = `
  create type mood as enum ('good');
  create function one() returns int return 1;
  create table t (id int primary key, a text, b text not null default '', c int constraint positive check (c > 0));
  create unique index by_a on t (lower(a))`;

test.each([
  ["drop table t", /t.id was dropped/],
  ["alter table t rename b to z", /t.b was dropped or renamed/],
  ["alter table t alter c type bigint", /from integer to bigint/],
  ["alter table t alter a set not null", /t.a became required/],
  ["alter table t alter b drop default", /t.b lost its default/],
  ["alter table t add d int not null", /t.d is new and required/],
  ["alter table t add unique (b)", /binds only released columns/],
  ["create unique index on t (c)", /binds only released columns/],
  ["drop index by_a", /t.by_a was dropped/],
  ["alter table t drop constraint positive, add constraint positive check (c > 1)", /t.positive was changed/],
  ["alter type mood rename value 'good' to 'fine'", /'good' of mood is gone/],
  ["drop function one", /one\(\) returns integer is gone/],
  ["alter table t add d int unique, add e int not null default 0, drop constraint positive", null],
  ["create table u (id int primary key references t); create index on t (b); alter type mood add value 'bad'", null],
  [`alter table t add constraint short check (length(a) < 9); comment on constraint short on t is '${VOUCHED}'`, null],
])("a later migration says: %s", async (migration, problem) => {
  const { client } = database;
  try {
    await client.query(`begin; ${TABLE}`);
    const released = await readCatalog(client);
    await client.query(migration);
    expectBreak(catalogBreaks(released, await readCatalog(client)), problem);
  } finally {
    await client.query("rollback");
  }
});

test("migrations are only added, at the end", () => {
  const [a, b, c] = ["a", "b", "c"].map((tag, when) => ({ tag, when, sha256: tag }));
  expectBreak(migrationBreaks([a, b], [a, b, c]), null);
  expectBreak(migrationBreaks([a, b], [a]), /b was removed/);
  expectBreak(migrationBreaks([a, c], [a, b, c]), /c was removed or moved/);
  expectBreak(migrationBreaks([a, c], [a, c, b]), /b is dated before/);
});

test.each([
  ["<dir>", "-n, --name <name>", "option", /command x is gone/],
  ["[dir]", "--name <name>", "option", /\[-n VALUE\] is gone/],
  ["[dir]", "-n, --name", "option", /\[--name VALUE\] is gone/],
  ["[dir]", "-n, --name <name>", "requiredOption", /command x is gone/],
  ["[folder] [more]", "-n, --name <title>", "option", null],
])("a command now takes %s and %s as an %s", (places, flags, kind, problem) => {
  const namesOf = (command: Command) => commandNames(command).map((name) => `command ${name}`);
  const released = namesOf(new Command("x").arguments("[dir]").option("-n, --name <name>"));
  expectBreak(nameBreaks(released, namesOf(new Command("x").arguments(places)[kind](flags))), problem);
});
