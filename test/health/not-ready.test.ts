import { readFileSync } from "node:fs";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { localInstallation } from "../../src/cli/installation/installation.ts";
import { operatorCall, operatorToken } from "../../src/cli/installation/operator.ts";
import { withDatabase } from "../../src/cli/local/database.ts";
import { appSiteName } from "../../src/contracts/hosts.ts";
import { eventually, request, startOwnStack } from "../support/index.ts";
import { statusesOf, UUID } from "./support.ts";

const { entries } = JSON.parse(readFileSync("migrations/meta/_journal.json", "utf8"));
const LAST = entries.at(-1);
const HTML = { accept: "text/html" };
const SOCKET = {
  connection: "upgrade",
  upgrade: "websocket",
  "sec-websocket-key": "a".repeat(22).concat("=="),
  "sec-websocket-version": "13",
};
const APP = appSiteName(crypto.randomUUID());

/** The subdomain, or "" for the console's host, and the request. */
const WAYS: [string, string, RequestInit?][] = [
  ["", "/health"],
  ["", "/login", { headers: HTML }],
  ["", "/graphql", { method: "POST" }],
  ["", "/mcp", { method: "POST" }],
  ["", "/api/apps/org.example.app/x"],
  ["", "/api/agent/desired"],
  ["", "/veranda.v1.Settings/GetSettings", { method: "POST" }],
  ["map", "/", { headers: HTML }],
  ["map", "/graphql/", { method: "POST" }],
  ["storage", "/file-downloads/token/a.csv", { headers: HTML }],
  [APP, "/api/apps/org.example.app/x"],
];

/** Copies of the Workers, each with something left out. */
function brokenWorkers({ api, edge }) {
  const without = (worker, name) => Object.fromEntries(Object.entries(worker.bindings).filter(([key]) => key !== name));
  const durableObjects = Object.fromEntries(
    Object.entries(api.durableObjects).map(([name, { className }]) => [name, { className, scriptName: api.name }]),
  );
  const pair = (name, change) => [
    { ...api, name, assets: undefined, queueConsumers: undefined, durableObjects, ...change },
    { ...edge, name: `${name}-edge`, serviceBindings: { API: { name, entrypoint: "EdgeGateway" } } },
  ];
  return [
    ...pair("no-secret", { bindings: without(api, "VERANDA_ENCRYPTION_KEY") }),
    ...pair("no-bucket", { r2Buckets: undefined }),
    { ...edge, name: "lone-edge", serviceBindings: undefined, bindings: without(edge, "VERANDA_WEBAPPS_DOMAIN") },
  ];
}

let stack, installation, lastRow;
beforeAll(async () => {
  stack = await startOwnStack({
    extraWorkers: brokenWorkers,
    // Before the first request, so no isolate has seen the whole schema.
    prepare: ({ databaseUrl }) =>
      withDatabase(databaseUrl, async (client) => {
        const removal = "delete from drizzle.__drizzle_migrations where created_at = $1 returning hash, created_at";
        lastRow = Object.values((await client.query(removal, [LAST.when])).rows[0]);
      }),
  });
  installation = await localInstallation(stack.dataDir, stack.consoleUrl());
});
afterAll(() => stack?.stop());

const urlOf = (subdomain: string, path: string) =>
  stack.consoleUrl().replace("//", subdomain ? `//${subdomain}.` : "//") + path;
const get = (path: string, headers = {}) => request(urlOf("", path), { headers });
const copy = async (name: string, url: string, init?) => (await stack.miniflare.getWorker(name)).fetch(url, init);
const asOperator = async () => ({ authorization: `Bearer ${await operatorToken(installation.keys.signing[0])}` });
const record = (row) => stack.sql("insert into drizzle.__drizzle_migrations (hash, created_at) values ($1, $2)", row);

async function expectCause(response, init, cause: string) {
  const text = await response.text();
  expect([response.status, text]).toEqual([503, expect.stringContaining(cause)]);
  expect(response.headers.get("x-request-id")).toMatch(UUID);
  expect(response.headers.get("content-type")).toContain(init?.headers === HTML ? "text/html" : "json");
}

describe("a partly migrated database", () => {
  const sockets = ["", "map"].map((subdomain) => [subdomain, "/graphql", { headers: SOCKET }]);
  test.each([...WAYS.slice(1), ...sockets, WAYS[0]])("is named at %j %s", async (subdomain, path, init) => {
    await expectCause(await request(urlOf(subdomain, path), init), init, `lacks the migration ${LAST.tag}`);
  });

  test("is in the operator's report", async () => {
    const report = await operatorCall(installation, "/health");
    expect(report).toMatchObject({ status: "down", schema: { expected: LAST.tag, pending: [LAST.tag], ahead: 0 } });
    expect((await get("/admin/health")).status).toBe(503);
  });

  test("costs an idle agent's and a monitor's requests no round trip", async () => {
    const before = stack.roundTrips();
    for (const path of ["/health/live", "/server_info", "/console/icon.svg"])
      expect((await get(path)).status).toBe(200);
    const pull = await request(urlOf("", "/api/agent/accounts/veranda/queues/self/messages/pull"), { method: "POST" });
    expect([pull.status, stack.roundTrips()]).toEqual([401, before]);
  });

  test("is forgotten once it is migrated, even beyond this release, and then never asked about again", async () => {
    await record(["later", LAST.when + 1]);
    await record(lastRow);
    await eventually(async () => (await get("/login", HTML)).status === 200);
    expect((await request(urlOf("map", "/"))).status).toBe(404);
    const before = stack.roundTrips();
    for (let count = 0; count < 5; count++) await stack.anonymous().gql("{ __typename }");
    expect(stack.roundTrips()).toBe(before);
    expect((await operatorCall(installation, "/health")).schema).toEqual({ expected: LAST.tag, pending: [], ahead: 1 });
  });
});

test("a database that was never migrated is named as such", async () => {
  await stack.sql("alter schema drizzle rename to hidden");
  await expectCause(await get("/health"), {}, "has never been migrated");
  await stack.sql("alter schema hidden rename to drizzle");
  expect((await get("/health")).status).toBe(200);
});

describe.each([
  ["no-secret", "VERANDA_ENCRYPTION_KEY is not set"],
  ["no-bucket", "has no binding BUCKET"],
])("a Worker with %s", (name, cause) => {
  test.each([...WAYS, ["", "/health/live"]])("says so at %j %s", async (subdomain, path, init) => {
    await expectCause(await copy(subdomain ? `${name}-edge` : name, urlOf(subdomain, path), init), init, cause);
  });
});

test("the operator's report lists each binding of wrangler.toml, and which are missing", async () => {
  const config = readFileSync("wrangler.toml", "utf8");
  const names = [...config.matchAll(/^(?:binding|name) = "([A-Z_]+)"/gm)].map(([, name]) => name);
  const response = await copy("no-bucket", urlOf("", "/api/operator/health"), { headers: await asOperator() });
  const report = await response.json();
  expect(report.bindings).toEqual(Object.fromEntries(names.map((name) => [name, !/BUCKET|ASSETS/.test(name)])));
  expect(statusesOf(report)).toMatchObject({ bindings: "down", storage: "down", postgres: "ok" });
});

test.each(["veranda-api", "no-secret"])("over HTTPS, %s tells browsers to stay there", async (name) => {
  for (const path of ["/login", "/graphql", "/api/apps/org.example.app/x", "/nothing"]) {
    const { headers } = await copy(name, `https://veranda.localhost${path}`, { redirect: "manual" });
    expect(headers.get("strict-transport-security"), path).toBe("max-age=31536000");
  }
});

test("an edge names what it lacks itself", async () => {
  const response = await copy("lone-edge", urlOf("map", "/"));
  expect([response.status, await response.text()]).toEqual([503, expect.stringMatching(/WEBAPPS_DOMAIN.*binding API/)]);
});

test("dead letters, a slow queue and a lost node degrade the installation, and do not take it down", async () => {
  await stack.sql(`insert into dead_letters (body, reason, attempts) values ('null', '', 5);
    insert into nodes (name, token_hash, status) values ('attic', '', 'LOST'), ('gone', '', 'REVOKED');
    insert into events (stream_id, sequence, type, data, created_at)
      values (gen_random_uuid(), 1, 'FILE_DELETED', '{}', now() - interval '2 minutes')`);
  const response = await get("/admin/health", await asOperator());
  const report = await response.json();
  expect([response.status, report.status]).toEqual([200, "degraded"]);
  expect(statusesOf(report)).toMatchObject({ queue: "degraded", nodes: "degraded" });
  expect(report).toMatchObject({ queue: { waiting: 1, deadLetters: 1 }, nodes: [{ name: "attic", status: "LOST" }] });
  expect(report.queue.lagSeconds).toBeGreaterThanOrEqual(120);
});

test("a Postgres that is silent fails /health too", async () => {
  const holder = new pg.Client(stack.databaseUrl);
  await holder.connect();
  onTestFinished(() => holder.end());
  await holder.query("begin; lock table drizzle.__drizzle_migrations");
  const response = await stack.request(urlOf("", "/health"), { signal: AbortSignal.timeout(20_000) });
  expect([response.status, await response.text()]).toEqual([503, expect.stringContaining("no answer in 5 s")]);
});

test("made-up credentials do not get a stranger a report of their own", async () => {
  async function cost(headers: object) {
    const before = stack.roundTrips();
    await Promise.all(Array.from({ length: 20 }, () => get("/admin/health", headers)));
    return stack.roundTrips() - before;
  }
  // One report takes four or more.
  expect(await cost({ cookie: "junk=1" })).toBeLessThan(40);
});

test("while Postgres is down, a monitor learns which part fails, and the operator why", async () => {
  const admin = await stack.admin();
  await stack.stopDatabase();
  const statuses = { postgres: "down", schema: "unknown", queue: "unknown", storage: "ok", durableObjects: "ok" };
  const summary = await admin.fetch("/admin/health");
  const shown = await summary.json();
  expect([summary.status, Object.keys(shown)]).toEqual([503, ["status", "checks"]]);
  expect(statusesOf(shown)).toMatchObject(statuses);
  const report = await operatorCall(installation, "/health");
  expect(report).toMatchObject({ status: "down", schema: null, queue: null, nodes: null });
  expect(report.checks.find(({ name }) => name === "postgres").message).toContain("Check DATABASE_URL");
  expect(JSON.stringify(report)).not.toContain(new URL(stack.databaseUrl).password);
  expect([(await get("/health")).status, (await get("/health/live")).status]).toEqual([503, 200]);
});
