import { once } from "node:events";
import { connect } from "node:net";
import { NeonDbError, neon, neonConfig } from "@neondatabase/serverless";
import { afterAll, beforeAll, expect, test } from "vitest";
import { applyMigrations, withDatabase } from "../../src/cli/local/database.ts";
import { request, startOwnStack } from "../support/index.ts";

const stack = await startOwnStack();
neonConfig.fetchEndpoint = stack.databaseEndpoint;
const sql = neon(stack.databaseUrl);

beforeAll(async () => {
  await sql`create table notes (id int constraint one_each primary key)`;
});
afterAll(() => stack.stop());

test("Neon's driver gets each type back as it sent it", async () => {
  const sent = { text: "é 地图 '\n", number: 7, flag: true, nothing: null, list: ["a,b", "c"], json: { a: [1] } };
  const [bytes, time] = [Buffer.from([0, 255]), new Date("2026-01-02T03:04:05.678Z")];
  const rows = await sql`select ${sent.text}::text as text, ${sent.number}::int as number, ${sent.flag}::bool as flag,
    ${sent.nothing}::int as nothing, ${sent.list}::text[] as list, ${JSON.stringify(sent.json)}::jsonb as json,
    ${bytes}::bytea as bytes, ${time}::timestamptz as time, upper('é') as upper`;
  expect(rows).toEqual([{ ...sent, bytes, time, upper: "É" }]);
});

test("array mode keeps columns of the same name", async () => {
  const result = await sql.query("select 1 as a, 2 as a", [], { arrayMode: true, fullResults: true });
  expect(result).toMatchObject({ rows: [[1, 2]], command: "SELECT", rowCount: 1 });
});

test("a batch is one round trip and one transaction, and its error keeps PostgreSQL's fields", async () => {
  const before = stack.roundTrips();
  const error = await sql
    .transaction([sql`insert into notes values (1)`, sql`insert into notes values (1)`])
    .catch((e) => e);
  expect(stack.roundTrips() - before).toBe(1);
  expect(error).toBeInstanceOf(NeonDbError);
  expect(error).toMatchObject({ code: "23505", constraint: "one_each", table: "notes", severity: "ERROR" });
  expect(await sql`select * from notes`).toEqual([]);
});

test("nothing that follows a batch's failure runs, and a failure of its commit is reported", async () => {
  await sql`create sequence reached`;
  const failing = sql.transaction([sql`select 1 / 0`, sql`select nextval('reached')`]);
  await expect(failing).rejects.toMatchObject({ code: "22012" });
  expect(await sql`select is_called from reached`).toEqual([{ is_called: false }]);

  await sql`create table late (id int unique deferrable initially deferred)`;
  const twice = () => sql`insert into late values (1), (1)`;
  await expect(sql.transaction([twice()])).rejects.toMatchObject({ code: "23505" });
  await expect(twice()).rejects.toMatchObject({ code: "23505" });
});

test("each statement of a batch has its own result, even one without rows or text", async () => {
  const texts = ["insert into notes values (3), (4)", "", "set local jit = off", "delete from notes returning id"];
  const results = await sql.transaction(
    texts.map((text) => sql.query(text)),
    { fullResults: true },
  );
  expect(results).toMatchObject([
    { command: "INSERT", rowCount: 2, rows: [] },
    { command: null, rowCount: null, rows: [] },
    { command: "SET", rowCount: null, rows: [] },
    { command: "DELETE", rowCount: 2, rows: [{ id: 3 }, { id: 4 }] },
  ]);
});

test("a COPY that waits for input is refused, and holds nothing up", async () => {
  await expect(sql`copy notes from stdin`).rejects.toThrow("Use INSERT");
  expect(await sql`select 1 as one`).toEqual([{ one: 1 }]);
});

test("a batch takes its isolation from the headers", async () => {
  const names = ["transaction_isolation", "transaction_read_only", "transaction_deferrable"];
  const results = await sql.transaction(
    names.map((name) => sql`select current_setting(${name}) as value`),
    { isolationLevel: "Serializable", readOnly: true, deferrable: true },
  );
  expect(results.map(([{ value }]) => value)).toEqual(["serializable", "on", "on"]);
});

test("like Neon, it takes one statement at a time and keeps no transaction open", async () => {
  await expect(sql.query("select 1; select 2")).rejects.toMatchObject({ code: "42601" });
  await sql`begin`;
  await sql`insert into notes values (2)`;
  expect(await stack.sql("delete from notes returning id")).toEqual([{ id: 2 }]);
});

test("refuses a caller without the password, and a malformed request", async () => {
  const post = async (body: string, headers: object) =>
    (
      await request(stack.databaseEndpoint, {
        method: "POST",
        body,
        headers: { "neon-raw-text-output": "true", ...headers },
      })
    ).status;
  const query = JSON.stringify({ query: "select 1" });
  const known = { "neon-connection-string": stack.databaseUrl };
  expect(await post(query, {})).toBe(401);
  expect(await post(query, { "neon-connection-string": stack.databaseUrl.replace("@", "x@") })).toBe(401);
  expect(await post("{", known)).toBe(400);
  expect(await post('{"query":"select $1::int","params":[1]}', known)).toBe(400);
  expect(await post('{"queries":[]}', { ...known, "neon-batch-isolation-level": "Loose" })).toBe(400);
  expect(await post(query, known)).toBe(200);
});

test("while PostgreSQL is down an error has no SQLSTATE, and queries work again once it is back", async () => {
  await stack.stopDatabase();
  const message = expect.stringContaining("Couldn't connect to compute node");
  await expect(sql`select 1`).rejects.toMatchObject({ code: undefined, message });
  expect((await request(`${stack.consoleUrl()}/health`)).status).toBe(503);
  await stack.startDatabase();
  expect((await request(`${stack.consoleUrl()}/health`)).status).toBe(200);
  expect(await sql`select 1 as one`).toEqual([{ one: 1 }]);
});

test("every port is bound to 127.0.0.1 alone", async () => {
  const urls = [stack.consoleUrl(), stack.databaseUrl, stack.databaseEndpoint, await stack.miniflare.ready];
  for (const port of urls.map((url) => Number(new URL(url).port))) {
    // On Linux all of 127/8 is loopback, and a socket bound to every address would answer on this one too.
    const socket = connect({ port, host: "127.0.0.2", signal: AbortSignal.timeout(1000) });
    await expect(once(socket, "connect").finally(() => socket.destroy())).rejects.toThrow();
  }
});

test("migrations that race are each applied once", async () => {
  await stack.sql("create database racing");
  const url = stack.databaseUrl.replace(/postgres$/, "racing");
  await Promise.all([applyMigrations(url), applyMigrations(url), applyMigrations(url)]);
  const journal = "select hash from drizzle.__drizzle_migrations order by id";
  const applied = await withDatabase(url, (client) => client.query(journal));
  expect(applied.rows).toEqual(await stack.sql(journal));
});
