import { connect, createServer } from "node:net";
import { TLSSocket } from "node:tls";
import { expect, test } from "vitest";
import { connectDatabase, withDatabase } from "../../src/cli/database/connect.ts";
import { applyMigrations } from "../../src/cli/database/migrate.ts";
import { readMigrations } from "../../src/cli/database/migration-state.ts";
import { machine } from "../cli/machine.ts";
import { eventually, sql, stackAddress } from "../support/index.ts";
import { emptyDatabase } from "./operator.ts";
import { listen, selfSigned } from "./servers.ts";

const FIRST = {
  name: "first",
  when: 10,
  sql: "create table a (n int);\n--> statement-breakpoint\ninsert into a values (1) -- one",
};
const SECOND = { name: "second", when: 20, sql: "alter table a add m int" };
const query = (url: string, text: string) => withDatabase(url, async (client) => (await client.query(text)).rows);

test("two commands at once apply each migration once", async () => {
  const cli = machine({ DATABASE_URL: await emptyDatabase() });
  const names = readMigrations().map(({ name }) => name);
  expect(await cli.json("migrate", "--from-env", "--dry-run")).toMatchObject({ applied: [], pending: names });
  const results = await Promise.all([1, 2].map(() => cli.json("migrate", "--from-env")));
  expect(results.flatMap(({ applied }) => applied)).toEqual(names);
  expect((await cli.ok("migrate", "--from-env")).stdout).toMatch(/up to date/);
});

test("a failure applies nothing, an edit or another branch is refused, and a later release is accepted", async () => {
  const url = await emptyDatabase();
  const apply = (...migrations) => applyMigrations(url, { migrations });
  await expect(apply(FIRST, { ...SECOND, sql: "nonsense" })).rejects.toThrow(/second failed, so none was applied/);
  expect(await query(url, "select to_regclass('a') as a")).toEqual([{ a: null }]);
  await apply(FIRST, SECOND);

  expect(await apply(FIRST)).toEqual({ pending: [], edited: [], unknown: [], newer: [20] });
  await expect(apply({ ...FIRST, sql: `${FIRST.sql}!` }, SECOND)).rejects.toThrow(/Edited .*first\.sql/);
  await expect(apply(FIRST, { name: "rival", when: 15, sql: "drop table a" })).rejects.toThrow(/this release lacks/);
  expect(await query(url, "select * from a")).toEqual([{ n: 1, m: null }]);
});

test("a migration that waits for a table lets the site's queries by, and goes on or gives up", async () => {
  const url = await emptyDatabase();
  await applyMigrations(url, { migrations: [FIRST] });
  const backup = await connectDatabase(url);
  await backup.query("begin; select from a");
  await expect(applyMigrations(url, { migrations: [FIRST, SECOND], lockMs: 10 })).rejects.toThrow(/stayed locked/);

  const migrating = applyMigrations(url, { migrations: [FIRST, SECOND], lockMs: 700 });
  const waiting = "select from pg_stat_activity where datname = $1 and wait_event = 'relation'";
  await eventually(async () => (await sql(waiting, [new URL(url).username])).length > 0);
  expect(await query(url, "select * from a")).toEqual([{ n: 1 }]);
  await backup.end();
  expect((await migrating).pending).toEqual([SECOND]);
});

test("a database behind TLS is waited for as it wakes, and its certificate is verified", async () => {
  const direct = new URL(stackAddress().databaseUrl);
  const [right, other] = [selfSigned(["localhost"]), selfSigned(["db.example.org"])];
  let [served, isAsleep] = [right, true];
  const port = await listen(
    createServer((socket) => {
      socket
        .on("error", () => {})
        .once("data", () => {
          if (isAsleep) {
            isAsleep = false;
            return socket.destroy();
          }
          socket.write("S");
          const secured = new TLSSocket(socket, { isServer: true, key: served.key, cert: served.cert });
          const postgres = connect(Number(direct.port), "127.0.0.1").on("error", () => {});
          secured.on("error", () => {}).on("close", () => postgres.destroy());
          return secured.pipe(postgres).pipe(secured);
        });
    }),
  );
  const url = (more: string) =>
    Object.assign(new URL(direct), {
      hostname: "localhost",
      port,
      search: `sslmode=require&channel_binding=disable${more}`,
    }).href;

  expect(await query(url(`&sslrootcert=${right.file}`), "select 1 as one")).toEqual([{ one: 1 }]);
  await expect(query(url(""), "select")).rejects.toThrow(/self-signed.*sslrootcert/);
  served = other;
  await expect(query(url(`&sslrootcert=${other.file}`), "select")).rejects.toThrow(/altnames/);
});
