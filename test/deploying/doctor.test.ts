import { chmodSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { getCACertificates, setDefaultCACertificates } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { applyMigrations } from "../../src/cli/database/migrate.ts";
import { checkHosts, resolverAt } from "../../src/cli/doctor/network.ts";
import { deploymentRecordPath, writeDeploymentRecord } from "../../src/cli/installation/deployment-record.ts";
import { NOT_SET_UP } from "../../src/contracts/health.ts";
import { machine } from "../cli/machine.ts";
import { startOwnStack } from "../support/index.ts";
import { emptyDatabase, operator } from "./operator.ts";
import { listen, selfSigned, startDns } from "./servers.ts";

function trust(...certificates: { cert: string }[]) {
  const usual = getCACertificates();
  setDefaultCACertificates(certificates.map(({ cert }) => cert));
  onTestFinished(() => setDefaultCACertificates(usual));
}

/** The exit code, and all that is not well, by check. */
async function examine(cli, ...args: string[]) {
  const { code, stdout, stderr } = await cli.run("doctor", "--json", ...args);
  expect(stdout, stderr).toContain("findings");
  const ailing = JSON.parse(stdout).findings.filter(({ status }) => status !== "ok");
  for (const { fix } of ailing) expect(fix).toMatch(/\w/);
  const found = {};
  for (const { check, status, message } of ailing) found[check] = `${found[check] ?? ""}${status}: ${message}`;
  return { code, ...found };
}

const like = (pattern: RegExp) => expect.stringMatching(pattern);

test("a local stack: well, then with dead letters and drift, then without its database", async () => {
  const stack = await startOwnStack();
  onTestFinished(stack.stop);
  writeFileSync(
    join(stack.dataDir, "cli.json"),
    JSON.stringify({ url: stack.consoleUrl(), token: "unused", workspace: "demo" }),
  );
  const cli = machine({ VERANDA_DATA_DIR: stack.dataDir, VERANDA_URL: stack.consoleUrl() });
  expect(await examine(cli, "--strict")).toEqual({ code: 0 });
  expect(await cli.run("invite-admin", "ada@example.org")).toMatchObject({ code: 5, stderr: like(/has an admin/) });

  // Cloudflare's dead-letter queue brings an unhandled event, twice, a handled one and a malformed message.
  const events = await stack.sql(
    `insert into events (stream_id, sequence, type, data, handled_at)
     values (gen_random_uuid(), 1, 'x', '{}', null), (gen_random_uuid(), 1, 'x', '{}', now()) returning id::int as "eventId"`,
  );
  const messages = [...events, events[0], "nonsense"].map((body, id) => ({
    id: `${id}`,
    body,
    attempts: 1,
    timestamp: new Date(),
  }));
  const deliver = async () => (await stack.miniflare.getWorker("veranda-api")).queue("staging-events-dead", messages);
  expect((await deliver()).explicitAcks).toHaveLength(4);
  expect(await stack.sql("select event_id::int as id from dead_letters order by 1")).toEqual([
    { id: events[0].eventId },
    { id: null },
  ]);
  await stack.sql("create table notes (text text primary key)");
  expect(await examine(cli)).toEqual({
    code: 0,
    "dead-letters": like(/^warning: 2 messages/),
    drift: "warning: No migration made table notes.",
  });
  expect((await cli.run("doctor", "--strict")).code).toBe(1);

  await stack.sql(`
    drop table notes; drop index events_unhandled; alter table users alter email drop not null;
    alter table webapps disable trigger release_blobs; alter table events drop constraint events_sequence_unique;
    drop trigger release_blobs on webapp_versions; alter table users alter is_admin set default true;
    create or replace function readable_bytes(bytes numeric) returns text language sql as 'select null';
    update drizzle.__drizzle_migrations set hash = 'other' where id = 4; update dead_letters set event_id = null;
    update events set created_at = now() - interval '1 hour'; insert into unfinished_restores values ('sum')`);
  const found = await examine(cli);
  expect(found).toMatchObject({
    code: 1,
    migrations: like(/^failed: Edited.*0003_files/),
    queue: like(/^failed/),
    restore: like(/^failed/),
  });
  expect(found.drift.match(/(index|column|trigger|constraint|function) [\w.]+/g).sort()).toEqual([
    "column users.email",
    "column users.is_admin",
    "constraint events.events_sequence_unique",
    "function readable_bytes",
    "index events.events_unhandled",
    "trigger webapp_versions.release_blobs",
    "trigger webapps.release_blobs",
  ]);

  await stack.sql("drop table unfinished_restores");
  const maimed = await examine(cli);
  expect(maimed.drift).toContain("table unfinished_restores is missing");
  expect(maimed).not.toHaveProperty("database");

  await stack.sql(
    "delete from drizzle.__drizzle_migrations where id = (select max(id) from drizzle.__drizzle_migrations)",
  );
  expect(await examine(cli)).toMatchObject({ "api.schema": like(/^failed/), migrations: like(/Pending: \d+_\w+\.$/) });

  await stack.stopDatabase();
  expect(await examine(cli)).toMatchObject({
    code: 1,
    database: like(/ECONNREFUSED/),
    "api.postgres": like(/^failed/),
    edge: like(/^skipped/),
  });
  expect(await deliver()).toMatchObject({ explicitAcks: [], retryBatch: { retry: true } });
  await stack.miniflare.dispose();
  expect((await cli.run("doctor")).stdout).toMatch(/^FAILED +api +Cannot reach.*\n +Fix: .*npm start/m);
});

test("a deployment whose Worker answers 503 is still examined", async () => {
  const certificate = selfSigned(["veranda.localhost", "*.veranda.localhost"]);
  trust(certificate);
  const refusal = JSON.stringify({ errors: [{ message: `${NOT_SET_UP} VERANDA_SIGNING_KEY is not set.` }] });
  const host = `veranda.localhost:${await listen(createServer(certificate, (_, reply) => reply.writeHead(503).end(refusal)))}`;
  const { cli } = await operator();
  const keys = { signing: ["new", "old"], encryption: ["key"] };
  const record = { consoleUrl: `https://${host}`, webappsDomain: host, databaseUrl: await emptyDatabase(), keys };
  const path = deploymentRecordPath(cli.env, record.consoleUrl);
  await writeDeploymentRecord(path, record);
  chmodSync(path, 0o644);
  const dns = ["--dns-server", await startDns(() => true)];
  expect(await examine(cli, ...dns)).toEqual({
    code: 1,
    record: like(/^warning: Other users/),
    cloudflare: like(/^failed: .*no Worker veranda-api or veranda-edge/),
    secrets: like(/^failed: .*VERANDA_SIGNING_KEY is not set/),
    edge: like(/^failed: .*not as the edge does/),
    migrations: like(/^failed: Pending: 0000_/),
    keys: like(/^warning: .*unfinished/),
    drift: like(/^skipped/),
    queue: like(/^skipped/),
    nodes: like(/^skipped/),
  });

  expect((await cli.run("invite-admin", "ada@example.org")).stderr).toMatch(/veranda migrate/);
  await applyMigrations(record.databaseUrl);
  cli.env.CLOUDFLARE_API_TOKEN = "expired";
  const found = await examine(cli, ...dns);
  expect(found).toMatchObject({ cloudflare: like(/^skipped/), admin: like(/^warning/) });
  expect(found).not.toHaveProperty("queue");
  expect((await cli.json("invite-admin", "ada@example.org")).url).toContain(`${record.consoleUrl}/invitation#`);
});

test("wildcard DNS and certificates", async () => {
  const names = ["example.test", "*.example.test"];
  const [free, expiring, untrusted] = [selfSigned(names), selfSigned(names, 3), selfSigned(names)];
  trust(free, expiring);
  const server = createServer(free);
  const port = await listen(server);
  let known = /example\.test$/;
  const resolve = resolverAt(await startDns((name) => known.test(name)));
  async function ailments(domain = "example.test") {
    const findings = await checkHosts(
      { consoleUrl: `https://veranda.example.test:${port}`, webappsDomain: `${domain}:${port}` },
      resolve,
    );
    return findings
      .filter(({ status }) => status !== "ok")
      .map(({ status, message, fix }) => `${status}: ${message} ${fix}`);
  }

  expect(await ailments()).toEqual([]);
  expect(await ailments("apps.example.test")).toEqual([
    like(/^failed: No certificate covers \*\.apps\.example\.test.*one label/),
  ]);
  known = /^veranda\./;
  const noWildcard = like(/^failed: \*\.example\.test does not resolve.*AAAA/);
  expect(await ailments()).toEqual([noWildcard]);
  server.setSecureContext(expiring);
  expect(await ailments()).toEqual([noWildcard, like(/^warning: .*valid for [23] more days/)]);
  server.setSecureContext(untrusted);
  expect(await ailments()).toEqual([noWildcard, like(/^failed: No trusted connection/)]);
  expect(() => resolverAt("my-router")).toThrow(/IP address/);
});
