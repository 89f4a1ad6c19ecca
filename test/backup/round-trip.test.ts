import { hash, randomBytes } from "node:crypto";
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openArchive } from "../../src/cli/backup/archive/verify.ts";
import { backUp } from "../../src/cli/backup/back-up.ts";
import { takeLease } from "../../src/cli/backup/lease.ts";
import { restoreInto } from "../../src/cli/backup/restore/restore-into.ts";
import { describeSchemas } from "../../src/cli/backup/schemas/describe.ts";
import { openSession } from "../../src/cli/backup/schemas/session.ts";
import { applyMigrations } from "../../src/cli/database/migrate.ts";
import { readMigrations } from "../../src/cli/database/migration-state.ts";
import { operatorRequest } from "../../src/cli/installation/operator.ts";
import { localNodeToken } from "../../src/cli/local/local-node.ts";
import { PIECE_BYTES } from "../../src/contracts/backup.ts";
import { expectFailure, machine } from "../cli/machine.ts";
import { filesOf, mutate } from "../files/support.ts";
import { standIn } from "../nodes/stand-in.ts";
import { temporaryFolder } from "../support/folders.ts";
import { eventually, startOwnStack } from "../support/index.ts";
import { veranda } from "../support/veranda-process.ts";
import { startSuperset } from "../webapps/superset-stand-in.ts";
import { answersOf, appAnswersOf } from "./answers.ts";
import { APP, fillDataSet, SECRET } from "./data-set.ts";
import { behind, bucketOf, firstOf, installationOf, keysOf, operatorOf, quietly, rowsOf, wipe } from "./support.ts";

const folder = mkdtempSync(join(tmpdir(), "veranda-test-"));
const ARCHIVE = join(folder, "monday.tar");
const APP_SCHEMA = "app_org_example_notes";
const APP_LEFTOVERS = "select nspname from pg_namespace where nspname ~ '^app_'";

/** As users' own tables will be kept, and as an operator may add things by hand. */
const EXTRA_SQL = `
  create schema "Tables 1";
  create table "Tables 1".clinics (id serial primary key, workspace_id uuid references workspaces, name text unique, edits integer);
  create function "Tables 1".count_edit() returns trigger language plpgsql as 'begin new.edits := coalesce(new.edits, 0) + 1; return new; end';
  create trigger count_edit before insert or update on "Tables 1".clinics for each row execute function "Tables 1".count_edit();
  insert into "Tables 1".clinics (workspace_id, name) select id, slug from workspaces;
  create table by_hand as select 1 as one;
  alter table users add column remark text;
  create index by_hand_remarks on users (remark)`;

let source, target, laptop, data, answers, localToken;

beforeAll(async () => {
  // The data set's node sends no heartbeat, and losing it would add an event after the backup.
  [source, target] = await Promise.all([startOwnStack({ VERANDA_NODE_LOST_SECONDS: 3600 }), startOwnStack()]);
  laptop = await installationOf(source);
  data = await fillDataSet(source);
  await source.sql(EXTRA_SQL);
  answers = await answersOf(source, data.questions);
  await backUp(laptop, ARCHIVE, quietly());
});
afterAll(async () => {
  await Promise.all([source?.stop(), target?.stop()]);
  rmSync(folder, { recursive: true });
});

async function contentsOf(stack) {
  const bucket = await bucketOf(stack);
  const contents = {};
  for (const key of await keysOf(stack)) {
    const object = await bucket.get(key);
    const digest = hash("sha256", Buffer.from(await object.arrayBuffer()));
    contents[key] = [digest, object.httpMetadata, object.customMetadata];
  }
  return contents;
}

async function definitionsOf(url: string, schemas: string[]) {
  await using session = await openSession(url);
  const { beforeRows, afterRows, tables } = (await describeSchemas(session, schemas)).definitions;
  return { tables, sql: [...beforeRows, ...afterRows].flatMap(({ sql }) => sql).sort() };
}

/** Those that a restore changes on purpose are looked at one by one. */
async function platformRows(stack) {
  const tables = await stack.sql(`select oid::regclass::text as name from pg_class
    where relkind = 'r' and relnamespace::regnamespace::text in ('public', '"Tables 1"')
    and relname not in ('nodes', 'apps', 'app_databases', 'superset_instances') order by 1`);
  const rows = {};
  for (const { name } of tables) rows[name] = await stack.sql(`select t::text from ${name} as t order by 1`);
  return rows;
}

describe("from a laptop to a deployment", () => {
  test("the same rows, definitions, bytes and answers, through lost and cut replies", async () => {
    const bucket = await bucketOf(source);
    const metadata = {
      httpMetadata: { contentType: "text/x-odd", cacheControl: "no-store" },
      customMetadata: { by: "Ama é" },
    };
    const odd = {
      "../odd//key é%/": "odd",
      "large/one": randomBytes(PIECE_BYTES + 1),
      "large/almost": randomBytes(PIECE_BYTES),
    };
    for (const [key, bytes] of Object.entries(odd)) await bucket.put(key, new Blob([bytes]), metadata);
    onTestFinished(() => bucket.delete(Object.keys(odd)));
    localToken = await localNodeToken(laptop.databaseUrl, source.dataDir);
    onTestFinished(() => source.sql("delete from nodes where is_local"));

    const reads = { "/objects/list": "cut", "/objects/read": "cut", "/objects/read-piece": "cut" };
    const cli = await operatorOf(await behind(laptop, firstOf(reads)));
    const made = await cli.json("backup", "b.tar");
    expect(made).toMatchObject({ apps: [APP], objects: (await keysOf(source)).length });
    expect([made.file, made.keyFile].map((file) => statSync(file).mode & 0o777)).toEqual([0o600, 0o600]);
    expect(readFileSync(made.file).includes(laptop.keys.encryption[0])).toBe(false);
    expectFailure(await cli.run("backup", "b.tar"), 2, /exists, and a backup overwrites nothing/);

    const deployed = await wipe(target);
    const writes = {
      "/objects/write": "lose the answer",
      "/objects/write-part": "cut",
      "/objects/complete": "lose the answer",
    };
    const there = await operatorOf(await behind(deployed, firstOf(writes)));
    expect(await there.json("restore", made.file)).toMatchObject({ checksum: made.checksum, unreadableSecrets: 0 });
    expect([reads, writes]).toEqual([{}, {}]);

    expect(await platformRows(target)).toEqual(await platformRows(source));
    expect(await contentsOf(target)).toEqual(await contentsOf(source));
    for (const [database, schemas] of [
      ["databaseUrl", ["public", "Tables 1"]],
      ["appsDatabaseUrl", [APP_SCHEMA]],
    ]) {
      expect(await definitionsOf(deployed[database], schemas)).toEqual(await definitionsOf(laptop[database], schemas));
    }
    expect(await answersOf(target, data.questions)).toEqual(answers);
    const seenByApp = await appAnswersOf(target, data.questions);
    expect(seenByApp).toEqual(await appAnswersOf(source, data.questions));
    expect(seenByApp.secret).toBe(SECRET);
  });

  test("the restored installation goes on working, and trusts nothing of the laptop", async () => {
    const { slug, editor, viewer } = data.workspace;
    const client = await target.signIn(editor.email, editor.password);
    expect(await filesOf(client, slug).write("new.txt", "new")).toMatchObject({ success: true });
    const insert = `insert into "Tables 1".clinics (name) values ('third') returning id, edits`;
    expect(await target.sql(insert)).toEqual([{ id: 3, edits: 1 }]);

    const superset = await startSuperset();
    await target.sql("update superset_instances set url = $1", [superset.url]);
    const { webapp } = await client.gql(`{ webapp(workspaceSlug: "${slug}", slug: "board") { url } }`);
    const board = await target.openWebapp(await target.signIn(viewer.email, viewer.password), webapp);
    expect((await board.fetch("/_veranda/guest-token")).status).toBe(200);

    const statuses = () => target.sql("select status, is_local from nodes order by created_at");
    expect(await statuses()).toEqual([
      { status: "LOST", is_local: false },
      { status: "REVOKED", is_local: false },
    ]);
    await expect(standIn(target, { token: localToken }).hello()).rejects.toThrow(/401/);
    await standIn(target, data.node).hello();
    expect((await statuses())[0].status).toBe("ONLINE");

    const { appsDatabaseUrl } = await installationOf(target);
    const [[{ role }], [{ role: before }]] = await Promise.all(
      [target, source].map((stack) => stack.sql("select role from app_databases")),
    );
    expect(role).not.toBe(before);
    const owners = `select distinct relowner::regrole::text as role from pg_class where relnamespace = '${APP_SCHEMA}'::regnamespace`;
    expect(await rowsOf(appsDatabaseUrl, owners)).toEqual([{ role }]);
    // With the row that the app's own policy hides from it.
    const counted = `select reltuples from pg_class where oid = '${APP_SCHEMA}.private'::regclass`;
    expect(await rowsOf(appsDatabaseUrl, counted)).toEqual([{ reltuples: 2 }]);
  });

  test("it can be backed up by an owner who is no superuser, and takes no second restore", async () => {
    const installation = await installationOf(target);
    const databaseUrl = Object.assign(new URL(target.databaseUrl), { username: "neon_owner", password: "owner" }).href;
    const cli = await operatorOf({ ...installation, databaseUrl });
    await cli.ok("backup", "again.tar");
    expect((await cli.ok("restore", "again.tar", "--check")).stdout).toMatch(/is intact.* 1 app schema/);
    expectFailure(
      await cli.run("restore", ARCHIVE),
      5,
      /is not empty: it has workspaces, accounts, apps, nodes, the schema Tables 1/,
    );
  });
});

test("a restore that is refused or interrupted leaves nothing half-applied, and can be run again", async () => {
  const deployed = await wipe(target);
  let decide = (_route: string) => undefined;
  const cli = await operatorOf(await behind(deployed, (route) => decide(route)));
  async function expectEmpty() {
    expect([await target.sql("select from users"), await rowsOf(deployed.appsDatabaseUrl, APP_LEFTOVERS)]).toEqual([
      [],
      [],
    ]);
  }
  const keyless = join(cli.cwd, "keyless.tar");
  copyFileSync(ARCHIVE, keyless);
  expectFailure(await cli.run("restore", keyless), 1, /need the key \w{16}, and there is no .*keyless\.tar\.keys/);

  await rowsOf(deployed.appsDatabaseUrl, `create schema ${APP_SCHEMA}`);
  expectFailure(await cli.run("restore", ARCHIVE), 5, /already has the schema app_org_example_notes/);
  await rowsOf(deployed.appsDatabaseUrl, `drop schema ${APP_SCHEMA}`);
  expect(await keysOf(target)).toEqual([]);

  // As if the command had been killed: it cannot reach the apps' database to tidy up.
  const doors = (state: string) => target.sql(`alter role veranda_apps ${state}`);
  const killed = cli.start(["restore", ARCHIVE]);
  decide = async (route) => {
    if (route === "/objects/write") await doors("nologin").then(killed.interrupt);
  };
  expectFailure(await killed.ended, 1, /Interrupted/);
  await doors("login");
  expect(await rowsOf(deployed.appsDatabaseUrl, APP_LEFTOVERS)).toHaveLength(1);
  expect((await target.sql("select from pending_objects")).length).toBeGreaterThan(10);

  decide = firstOf({ "/app-databases/make": "refuse" });
  expectFailure(await cli.run("restore", ARCHIVE), 1, /Refused by the test/);
  await expectEmpty();

  decide = firstOf({ "/keys/reseal": "refuse" });
  expectFailure(await cli.run("restore", ARCHIVE), 1, /its secrets are not yet.*again to finish/);
  expect(await cli.json("restore", keyless, "--keys", join(source.dataDir, "encryption-key"))).toMatchObject({
    unreadableSecrets: 0,
  });
  expect(
    await target.sql("select key from pending_objects union all select checksum from unfinished_restores"),
  ).toEqual([]);
  expect((await appAnswersOf(target, data.questions)).secret).toBe(SECRET);
  expectFailure(await cli.run("restore", ARCHIVE), 5, /is not empty/);
});

test("an older release's archive is migrated forward, all or nothing, and may go without secrets or a schema", async () => {
  const deployed = await wipe(target);
  const sql = `alter table workspaces rename column description to about;
    alter table workspaces add column shouted text; update workspaces set shouted = upper(slug);
    alter table workspaces alter shouted set not null; alter table workspaces add constraint is_test check (slug ~ 'PATTERN')`;
  const next = (pattern: string) => [
    ...readMigrations(),
    { name: "next", when: 9e12, sql: sql.replace("PATTERN", pattern) },
  ];
  await applyMigrations(deployed.databaseUrl, { migrations: next("^test-") });
  await using archive = await openArchive(ARCHIVE, quietly().signal);
  const restore = (migrations) => restoreInto(deployed, archive, quietly({ keys: [], skipApps: [APP], migrations }));
  await expect(restore(readMigrations())).rejects.toThrow(/migrations are not this release's/);

  const recorded = "update drizzle.__drizzle_migrations set hash = $1 where created_at = 9e12";
  await target.sql(recorded, [hash("sha256", next("^other-").at(-1).sql)]);
  await expect(restore(next("^other-"))).rejects.toThrow(/migration next failed.*is_test/);
  expect(await target.sql("select about from workspaces")).toEqual([]);

  await target.sql(recorded, [hash("sha256", next("^test-").at(-1).sql)]);
  expect(await restore(next("^test-"))).toEqual({ resealed: 0, unreadable: 2 });
  expect(await target.sql("select shouted from workspaces")).toContainEqual({
    shouted: data.workspace.slug.toUpperCase(),
  });
  expect([
    await target.sql("select from app_databases"),
    await rowsOf(deployed.appsDatabaseUrl, APP_LEFTOVERS),
  ]).toEqual([[], []]);
});

test("a backup under writes and deletes holds one instant, and keeps its objects until it ends", async () => {
  const [busy, doomed] = [await source.createWorkspace(), await source.createWorkspace()];
  const files = filesOf(busy.editor, busy.slug);
  const contentOf = (round: number) => `round ${round} `.repeat(round + 1);
  await filesOf(doomed.editor, doomed.slug).write("kept.txt", "still here");
  await source.publish(doomed, { "index.html": "", "a.txt": "a blob" }, { isPublic: true });
  await source.sql(
    "insert into blobs (workspace_id, sha256, size, state, idle_since) values ($1, 'left', 0, 'deleting', now() - interval '1 hour')",
    [busy.id],
  );
  await source.sql("insert into app_blobs values ($1, 'unused', 0, 'stored', now() - interval '2 days')", [APP]);
  const garbage = "select from blobs where sha256 = 'left' union all select from app_blobs where sha256 = 'unused'";

  let [round, isWriting] = [0, true];
  const writing = (async () => {
    for (; isWriting; round++) {
      await files.write(`${round % 3}.txt`, contentOf(round), true);
      if (round % 2) await files.delete(`${(round + 1) % 3}.txt`);
    }
  })();
  await eventually(() => round > 3);
  const held = await behind(laptop, async (route) => {
    if (route !== "/objects/list") return;
    const seen = round;
    expect(await mutate(doomed.admin, "deleteWorkspace", { slug: doomed.slug })).toMatchObject({ success: true });
    await eventually(() => round > seen + 3);
    await source.runScheduled();
    isWriting = false;
  });
  const file = join(temporaryFolder(), "busy.tar");
  await backUp(held, file, quietly({ skipApps: [APP] }));
  await writing;
  expect(await source.sql(garbage)).toHaveLength(2);
  await source.runScheduled();
  await eventually(async () => (await source.sql(`${garbage} union all select from discarded_objects`)).length === 0);

  await (await operatorOf(await wipe(target))).ok("restore", file);
  const there = async ({ editor, slug }) => filesOf(await target.signIn(editor.email, editor.password), slug);
  expect((await (await there(doomed)).read("kept.txt")).content).toBe("still here");
  const restored = await there(busy);
  const { keys } = await restored.list();
  expect(keys.length).toBeGreaterThan(0);
  for (const key of keys) {
    const { content, size } = await restored.read(key);
    expect([content, size]).toEqual([contentOf(Number(content.split(" ")[1])), content.length]);
  }
  const named = await target.sql(`select storage_key as key from bucket_objects where storage_key is not null
    union select 'workspaces/' || workspace_id || '/blobs/' || sha256 from blobs where state = 'stored'`);
  expect(await keysOf(target)).toEqual(expect.arrayContaining(named.map(({ key }) => key)));
  expect(
    await target.sql(
      "select from event_streams as s where last <> (select max(sequence) from events where stream_id = s.id) and id = $1",
      [busy.id],
    ),
  ).toEqual([]);
});

test("what cannot be carried is refused by name, and leaves no file", async () => {
  const cli = await operatorOf(laptop);
  await rowsOf(
    data.appUrl,
    `create aggregate total (integer) (sfunc = int4pl, stype = integer);
    create operator === (function = int4eq, leftarg = integer, rightarg = integer);
    create cast (mood as integer) with inout; create text search configuration words (copy = simple);
    create table child () inherits (remarks); create table typed of place; select lo_create(4242);
    create policy watched on history to pg_monitor using (true)`,
  );
  const { stderr } = await cli.run("backup", "b.tar");
  for (const named of [
    /aggregate \S+total/,
    /operator \S+===/,
    /cast \(\S+mood AS integer/,
    /text search configuration \S+words/,
    /child inherits/,
    /typed is typed/,
    /large object 4242/,
    /watched on \S+ names another role/,
    /--skip-app org.example.notes/,
  ]) {
    expect(stderr).toMatch(named);
  }
  expect(readdirSync(cli.cwd)).toEqual(["config"]);
  expectFailure(
    await cli.run("backup", "b.tar", "--skip-app", "notes"),
    2,
    /"notes" has no schema. These have: org.example.notes/,
  );
  await source.sql("grant select on by_hand to pg_monitor");
  onTestFinished(() => source.sql("revoke all on by_hand from pg_monitor"));
  expect((await cli.ok("backup", "b.tar", "--skip-app", APP)).stderr).toMatch(
    /by_hand is granted to pg_monitor, which is left out/,
  );
});

test("a lease ends with its connection, and a backup that lost it fails", async () => {
  const cut =
    "select pg_terminate_backend(pid, 5000) from pg_locks where locktype = 'advisory' and mode = 'ExclusiveLock'";
  const cli = await operatorOf(
    await behind(laptop, async (route) => void (route === "/objects/read" && (await source.sql(cut)))),
  );
  expectFailure(await cli.run("backup", "b.tar", "--skip-app", APP), 1, /kept objects from being deleted was lost/);
  expect(readdirSync(cli.cwd)).toEqual(["config"]);
  await using lease = await takeLease(laptop.databaseUrl);
  await lease.confirm();
});

test("only the operator reaches the routes, which refuse bad input", async () => {
  const { admin, viewer, outsider } = data.workspace;
  const webapp = await source.openWebapp(viewer, { url: data.questions.pages[0].url.replace("PORT", source.port) });
  const others = [source.anonymous(), await source.admin(), admin, viewer, outsider, source.withToken(data.node.token)];
  const objects = ["list", "read", "read-piece", "write", "start", "write-part", "complete", "abort"];
  for (const route of [...objects.map((name) => `/objects/${name}`), "/app-databases/make"]) {
    const init = { method: "POST", body: "{}" };
    for (const client of others) expect((await client.fetch(`/api/operator${route}`, init)).status).toBe(401);
    expect((await webapp.fetch(`/api/operator${route}`, init)).status).toBe(405);
    const { statusCode, body } = await operatorRequest(laptop, route, { method: "POST", body: '[{"key": 1' });
    expect([route, statusCode, await body.text()]).toEqual([
      route,
      400,
      expect.stringMatching(/missing or wrong|no batch/),
    ]);
  }
});

test("a new data folder is restored, and backed up while it is stopped", async () => {
  const { env, cwd, run } = machine({ PORT: String(target.port) });
  const command = (...args: string[]) => veranda([...args, "--json"], { env, cwd }).ended;
  const restored = await command("restore", ARCHIVE);
  expect(restored).toMatchObject({ code: 0, stderr: "" });
  expectFailure(await run("restore", join(cwd, "none.tar")), 2, /There is no file/);
  const [again, saved] = [await command("restore", ARCHIVE), await command("backup", "stopped.tar")];
  expectFailure(again, 5, /holds an installation/);
  const { rows, objects, objectBytes, apps } = JSON.parse(restored.stdout);
  expect(JSON.parse(saved.stdout)).toMatchObject({ rows, objects, objectBytes, apps });
}, 120_000);
