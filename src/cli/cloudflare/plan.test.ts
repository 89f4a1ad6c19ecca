import { expect, test } from "vitest";
import { workerConfigs } from "./configs.ts";
import { parseConsoleUrl, parseWebappsDomain } from "./domains.ts";
import { planSteps, warningsOf } from "./plan.ts";
import { refusalsOf } from "./refusals.ts";
import { changeSettings } from "./settings.ts";
import { targetOf } from "./target.ts";

const NEON = "postgres://owner:hunter2@ep-a.eu-central-1.aws.neon.tech/neondb";

/** A working installation that is deployed again, after `change` has altered it. */
function situation(change: (parts) => unknown = () => {}) {
  const record = {
    consoleUrl: "https://veranda.example.org",
    webappsDomain: "example.org",
    databaseUrl: NEON,
    keys: { signing: ["signing key"], encryption: ["encryption key"] },
    cloudflare: targetOf(),
  };
  const worker = (pattern: string, ...secrets: string[]) => ({
    routes: [{ pattern }],
    bindings: [
      { name: "VERANDA_CONSOLE_URL", type: "plain_text", text: record.consoleUrl },
      { name: "VERANDA_WEBAPPS_DOMAIN", type: "plain_text", text: record.webappsDomain },
      ...secrets.map((name) => ({ name, type: "secret_text" })),
    ],
  });
  const zone = {
    name: "example.org",
    status: "active",
    routes: [{ pattern: "*.example.org/*", script: "veranda-edge" }],
  };
  const workers = { api: worker("veranda.example.org/*", "VERANDA_ENCRYPTION_KEY"), edge: worker("*.example.org/*") };
  const queues = { "veranda-events": ["veranda-api"], "veranda-events-dead": [] };
  const account = { workers, queues, zones: { api: zone, edge: zone }, buckets: ["veranda"] };
  const migrations = { pending: [], edited: [], newer: [], unknown: [] };
  const database = { migrations, hasUsers: true, hasAdmin: true, lacksAppsDatabase: false };
  const wishes = { path: "record.json", previous: structuredClone(record), record, unset: [], adminEmail: "a@b.org" };
  change({ record, wishes, account, workers, zone, database, migrations });
  return { wishes, account, database, configs: workerConfigs(record, record.cloudflare) };
}

test.each([
  ["nothing is missing", () => {}, "record worker worker"],
  ["a queue is missing", ({ account }) => delete account.queues["veranda-events"], "record queue worker worker"],
  ["the bucket is missing", ({ account }) => account.buckets.pop(), "record bucket worker worker"],
  ["a migration is pending", ({ migrations }) => migrations.pending.push({}), "record migrate worker worker"],
  ["the database is ahead", ({ migrations }) => migrations.newer.push(1), "record worker worker"],
  ["the edge is missing", ({ workers }) => delete workers.edge, "record worker worker"],
  ["there is no admin", ({ database }) => (database.hasAdmin = false), "record worker worker invite"],
])("when %s", (_name, change, kinds) => {
  expect(refusalsOf(situation(change))).toEqual([]);
  expect(planSteps(situation(change)).map(({ kind }) => kind)).toEqual(kinds.split(" "));
});

test("the Worker gets the pooled URL and only the keys that it lacks, and no summary holds them", () => {
  const steps = planSteps(situation());
  expect(steps[1].secrets).toMatchObject({
    DATABASE_URL: NEON.replace("ep-a", "ep-a-pooler"),
    VERANDA_SIGNING_KEY: "signing key",
  });
  expect(steps[1].secrets).not.toHaveProperty("VERANDA_ENCRYPTION_KEY");
  expect(steps.map(({ summary }) => summary).join()).not.toMatch(/hunter2|ing key/);
});

test("a prefix renames everything that two installations could share", () => {
  const configs = JSON.stringify(
    workerConfigs({ consoleUrl: "https://a.org", webappsDomain: "a.org" }, { ...targetOf(), prefix: "staging" }),
  );
  expect(configs).not.toContain("veranda");
  expect(configs).toMatch(/"dead_letter_queue":"staging-events-dead".*"service":"staging-api"/);
});

test("a move drops the former routes, and keeps those added by hand", () => {
  const moved = situation(({ record, wishes, workers }) => {
    wishes.movedFrom = record.consoleUrl;
    Object.assign(record, { consoleUrl: "https://example.org", webappsDomain: "apps.example.org" });
    record.cloudflare.hasOwnCertificate = true;
    workers.edge.routes.push({ pattern: "*/*" });
  });
  expect(refusalsOf(moved)).toEqual([]);
  const routes = planSteps(moved).flatMap((step) => step.config?.routes ?? []);
  expect(routes.map(({ pattern }) => pattern)).toEqual(["example.org/*", "*.apps.example.org/*", "*/*"]);
});

test.each([
  [({ wishes }) => delete wishes.previous, /has keys, but this machine has no record/],
  [({ record }) => (record.consoleUrl = "https://two.example.org"), /serves https:..veranda.example.org.*--prefix/],
  [({ workers }) => (workers.edge.bindings = []), /veranda-edge is not Veranda's/],
  [({ workers }) => (workers.api.migrationTag = "later"), /Durable Object migration "later"/],
  [({ account }) => (account.queues["veranda-events"] = ["mailer"]), /consumed by mailer/],
  [({ zone }) => (zone.routes[0].script = "blog"), /leads to blog/],
  [({ record }) => (record.webappsDomain = "apps.example.org"), /refuse \*\.apps\.example\.org.*--own-certificate/],
  [({ migrations }) => migrations.edited.push("0003_files"), /0003_files\.sql/],
  [({ migrations }) => migrations.unknown.push(0), /this release lacks/],
])("refusal %#", (change, message) => {
  expect(refusalsOf(situation(change))).toEqual([expect.stringMatching(message)]);
});

test.each([
  [({ record }) => (record.databaseUrl = NEON.replace("neondb", "other")), /changes from .*neondb to .*other/],
  [({ wishes, record }) => (wishes.previous.databaseUrl = record.databaseUrl = "postgres://a:b@c/d"), /not on Neon/],
  [({ zone }) => (zone.status = "pending"), /is pending/],
  [
    ({ workers }) => workers.api.bindings.push({ name: "VERANDA_PING_SECONDS", type: "plain_text" }),
    /loses VERANDA_PING/,
  ],
  [({ migrations }) => migrations.newer.push(1), /rollback/],
])("warning %#", (change, message) => {
  expect(warningsOf(situation(change))).toEqual([expect.stringMatching(message)]);
});

test("domains are taken as people write them", () => {
  expect([" Veranda.Example.org. ", "https://veranda.example.org/"].map(parseConsoleUrl)).toEqual(
    Array(2).fill("https://veranda.example.org"),
  );
  expect(parseWebappsDomain("*.Bücher.example", "https://a.org")).toBe("xn--bcher-kva.example");
  const wrong = [
    "",
    "org",
    "http://a.org",
    "a.org/x",
    "a.org:8443",
    "me@a.org",
    "a_b.org",
    "10.0.0.1",
    "a.localhost",
    "a.workers.dev",
  ];
  for (const text of wrong) expect(() => parseConsoleUrl(text), text).toThrow(/must be/);
  expect(() => parseWebappsDomain("a.org", "https://storage.a.org")).toThrow(/reserved/);
});

test("a setting holds 5,000 bytes", () => {
  const set = (value: string) => () => changeSettings(targetOf(), { vars: { A: value }, secrets: {}, unset: [] });
  expect(set("é".repeat(2500))).not.toThrow();
  expect(set(`${"é".repeat(2500)}.`)).toThrow(/5000 bytes/);
});
