import { existsSync, readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { putSecrets } from "../../src/cli/cloudflare/secrets.ts";
import { withDatabase } from "../../src/cli/database/connect.ts";
import { checkAccount } from "../../src/cli/doctor/account.ts";
import { checkDatabase } from "../../src/cli/doctor/database.ts";
import { askWorker, judgeSilence } from "../../src/cli/doctor/worker.ts";
import { writeDeploymentRecord } from "../../src/cli/installation/deployment-record.ts";
import { operatorToken } from "../../src/cli/installation/operator.ts";
import { appsDatabaseUrlOf } from "../../src/cli/local/apps-database.ts";
import { startNeonProxy } from "../../src/cli/local/neon-proxy.ts";
import { keyId, keySecrets } from "../../src/contracts/keyring.ts";
import { stackAddress } from "../support/index.ts";
import { bootUploads, ISSUER } from "./boot.ts";
import { ACCOUNT, TOKEN } from "./cloudflare.ts";
import { CONSOLE, DOMAINS, emptyDatabase, operator } from "./operator.ts";

const LAPTOP = join(import.meta.dirname, "../release/fixtures/0.1.0");
const CLIENT_SECRET = "the provider's $ecret";
const SSO = [`VERANDA_OIDC_ISSUER=${ISSUER}`, "VERANDA_OIDC_CLIENT_ID=veranda"];

const valuesOf = (worker, type: string) =>
  Object.fromEntries(worker.bindings.filter((each) => each.type === type).map(({ name, text }) => [name, text]));

test("from an empty account through a restore and new keys to an upgrade, with the real wrangler", async () => {
  const databaseUrl = await emptyDatabase();
  const { cloudflare, cli, deploy, record, recordPath, watched, through } = await operator({
    DATABASE_URL: `psql '${databaseUrl}'`,
    VERANDA_OIDC_CLIENT_SECRET: CLIENT_SECRET,
  });
  const printed: string[] = [];
  async function run(code: number, ...args: string[]) {
    const result = await deploy("--yes", ...args);
    printed.push(result.stdout, result.stderr);
    expect(result.code, result.stderr).toBe(code);
    return result;
  }

  // It fails midway, with the keys on disk before anything used them.
  cloudflare.faults.refuses = /^POST .*queues$/;
  const settings = [...SSO.flatMap((each) => ["--set", each]), "--secret", "VERANDA_OIDC_CLIENT_SECRET"];
  const failure = await run(1, ...DOMAINS, ...settings, "--apps-database", "--admin-email", "ada@example.org");
  expect(failure.stderr).toMatch(/Cloudflare refused POST .*stopped at step 3\. Run the same command again/);
  const { keys, appsDatabaseUrl } = record();
  expect(statSync(recordPath).mode & 0o777).toBe(0o600);

  // The next run remembers the domains and the settings.
  cloudflare.faults.refuses = undefined;
  const proxy = await startNeonProxy([databaseUrl, appsDatabaseUrl]);
  onTestFinished(() => proxy[Symbol.asyncDispose]());
  const endpoint = `VERANDA_DATABASE_ENDPOINT=${proxy.endpoint}`;
  const first = JSON.parse((await run(0, "--set", endpoint, "--admin-email", "ada@example.org", "--json")).stdout);
  expect(cloudflare.changes.splice(0)).toEqual([
    "bucket veranda",
    "queue veranda-events",
    "queue veranda-events-dead",
    "deploy veranda-api",
    "routes veranda-api",
    "deploy veranda-edge",
    "routes veranda-edge",
  ]);
  const worker = (name: string) => cloudflare.workers.get(`veranda-${name}`);
  const secrets = {
    DATABASE_URL: databaseUrl,
    VERANDA_APPS_DATABASE_URL: appsDatabaseUrl,
    VERANDA_SIGNING_KEY: keys.signing[0],
    VERANDA_ENCRYPTION_KEY: keys.encryption[0],
    VERANDA_OTHER_SIGNING_KEYS: "none",
    VERANDA_OTHER_ENCRYPTION_KEYS: "none",
  };
  expect(valuesOf(worker("api"), "secret_text")).toEqual({ ...secrets, VERANDA_OIDC_CLIENT_SECRET: CLIENT_SECRET });
  expect(valuesOf(worker("edge"), "secret_text")).toEqual({});
  expect(valuesOf(worker("edge"), "plain_text")).toEqual({
    VERANDA_CONSOLE_URL: "https://veranda.example.org",
    VERANDA_WEBAPPS_DOMAIN: "example.org",
  });
  expect(worker("api").routes).toEqual([{ pattern: "veranda.example.org/*", zone_name: "example.org" }]);
  expect(worker("api").schedules).toEqual([{ cron: "*/15 * * * *" }]);
  expect(cloudflare.queues.get("veranda-events").consumers).toMatchObject([
    { dead_letter_queue: "veranda-events-dead" },
  ]);
  for (const { metadata, subdomain } of cloudflare.workers.values()) {
    expect(subdomain.enabled).toBe(false);
    expect(metadata.observability).toMatchObject({ redact_query_string: true, logs: { invocation_logs: false } });
  }
  expect(record().cloudflare.accountId).toBe(ACCOUNT);

  // What was uploaded works.
  const site = await bootUploads(cloudflare, CONSOLE);
  const headers = { authorization: `Bearer ${await operatorToken(keys.signing[0])}` };
  const report = await (await site.fetch(`${CONSOLE}/api/operator/health`, { headers })).json();
  expect(report.checks.filter(({ status }) => status !== "ok" && status !== "off")).toEqual([]);
  expect(await (await site.fetch(`${CONSOLE}/invitation`)).text()).toContain("/console/main.js");
  expect(Object.keys(report.bindings).filter((name) => !report.bindings[name])).toEqual([]);
  for (const path of ["/health", "/server_info"]) expect((await site.fetch(CONSOLE + path)).status).toBe(200);
  expect((await site.fetch("https://nothing.example.org/")).status).toBe(404);
  const { rows } = await withDatabase(databaseUrl, (client) =>
    client.query("select email from first_admin_invitation where token_hash = encode(sha256($1), 'hex')", [
      Buffer.from(new URL(first.invitation).hash.slice(1)),
    ]),
  );
  expect(rows).toEqual([{ email: "ada@example.org" }]);

  // A laptop's backup fills it, and the invitation no longer makes an admin.
  async function operate(...args: string[]) {
    const result = await through(site.front, ...args, "--json");
    printed.push(result.stdout, result.stderr);
    expect(result.code, result.stderr).toBe(0);
    return JSON.parse(result.stdout);
  }
  expect(await operate("restore", join(LAPTOP, "backup.tar"))).toMatchObject({ unreadableSecrets: 0 });
  const invitations = await withDatabase(databaseUrl, (client) => client.query("select from first_admin_invitation"));
  expect(invitations.rowCount).toBe(0);
  const { findings } = await checkDatabase({ kind: "deployed", home: recordPath, ...record() });
  expect(findings.filter(({ status }) => status !== "ok")).toEqual([]);
  const { token } = JSON.parse(readFileSync(join(LAPTOP, "answers.json"), "utf8")).questions.people.token;
  async function expectRestored() {
    expect(await (await site.fetch("https://open.example.org/a.css")).text()).toBe("p {}");
    const reply = await site.fetch(`${CONSOLE}/graphql`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: JSON.stringify({ query: "{ webapps { items { url } } }" }),
    });
    expect((await reply.json()).data.webapps.items).toContainEqual({ url: "https://map.example.org/" });
  }
  await expectRestored();
  const stored = (await operate("keys", "list")).secrets[keyId(keys.encryption[0])];
  expect(stored).toBeGreaterThan(0);

  // The keys roll over, although Cloudflare refuses the first try.
  const outdated = record();
  cloudflare.faults.refuses = /secrets-bulk/;
  const refused = await through(site.front, "keys", "rotate");
  printed.push(refused.stdout, refused.stderr);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("Cloudflare refused PATCH") });
  const unused = record().keys;
  cloudflare.faults.refuses = undefined;
  expect(await operate("keys", "rotate")).toEqual({ resealed: stored, unreadable: 0 });
  expect((await site.fetch(`${CONSOLE}/api/operator/keys`, { headers })).status).toBe(200);
  const beforeRetiring = record();
  await operate("keys", "retire");
  expect((await site.fetch(`${CONSOLE}/api/operator/keys`, { headers })).status).toBe(401);
  // A copy of the record that still has the retired keys, which may have leaked, does not bring them back.
  await writeDeploymentRecord(recordPath, beforeRetiring);
  await operate("keys", "rotate");
  expect((await site.fetch(`${CONSOLE}/api/operator/keys`, { headers })).status).toBe(401);
  expect(record().keys.encryption.slice(1)).toEqual([beforeRetiring.keys.encryption[0]]);
  const { keys: newKeys, ...rest } = record();
  expect({ ...rest, keys }).toEqual(outdated);
  expect((await operate("keys", "list")).secrets).toEqual({ [keyId(newKeys.encryption[0])]: stored });
  await expectRestored();
  const backup = await operate("backup", "deployed.tar");
  expect(readFileSync(backup.keyFile, "utf8")).toContain(newKeys.encryption[0]);

  // From here on, this is another machine, whose record is from before the rollover.
  await writeDeploymentRecord(recordPath, outdated);
  expect((await through(site.front, "keys", "rotate")).code).toBe(3);

  // The doctor reads the same account.
  const ailments = async () => (await checkAccount(recordPath, cli.env)).filter(({ status }) => status !== "ok");
  expect(await ailments()).toEqual([]);
  worker("edge").bindings.find(({ name }) => name === "BUCKET").bucket_name = "other";
  worker("api").bindings.find(({ name }) => name === "EVENTS").queue_name = "veranda-events-dead";
  worker("edge").routes = [{ pattern: "maps.example.com/*", zone_name: "example.org" }];
  await putSecrets({ home: recordPath }, { DATABASE_URL: null }, cli.env);
  expect((await ailments()).map(({ message }) => message)).toEqual([
    "veranda-api lacks DATABASE_URL.",
    "EVENTS of veranda-api is veranda-events-dead, and should be veranda-events. BUCKET of veranda-edge is other, and should be veranda.",
    "No route *.example.org/* leads to veranda-edge.",
  ]);

  const subject = { kind: "deployed", home: recordPath, consoleUrl: site.front, keys };
  expect(judgeSilence(subject, await askWorker(subject, "/health"))).toMatchObject({
    check: "secrets",
    message: expect.stringContaining("DATABASE_URL"),
  });

  // Without the record, new keys would lose the stored secrets.
  cloudflare.changes.length = 0;
  renameSync(recordPath, `${recordPath}.away`);
  expect((await run(5, ...DOMAINS, "--no-invite")).stderr).toMatch(/has keys, but this machine has no record/);
  expect([existsSync(recordPath), cloudflare.changes]).toEqual([false, []]);
  renameSync(`${recordPath}.away`, recordPath);

  // A rerun mends it all, and keeps the Worker's keys and the route that was added by hand.
  const unset = [...SSO.map((each) => each.split("=")[0]), "VERANDA_OIDC_CLIENT_SECRET"];
  await run(0, ...unset.flatMap((name) => ["--unset", name]));
  expect(cloudflare.changes.map((change) => change.replace("veranda-", ""))).toEqual([
    "deploy api",
    "routes api",
    "deploy edge",
    "routes edge",
    "secrets api",
  ]);
  expect(await ailments()).toEqual([]);
  expect(record().keys).toEqual(keys);
  expect(valuesOf(worker("api"), "secret_text")).toEqual({ ...secrets, ...keySecrets(newKeys) });
  expect(valuesOf(worker("api"), "plain_text")).not.toHaveProperty("VERANDA_OIDC_ISSUER");
  expect(worker("edge").routes.map(({ pattern }) => pattern)).toEqual(["*.example.org/*", "maps.example.com/*"]);

  expect(watched().match(/"argv"/g)).toHaveLength(4);
  expect(watched()).not.toContain("refused");
  expect(cloudflare.unknown).toEqual([]);
  const passwords = [databaseUrl, appsDatabaseUrl].map((url) => new URL(url).password);
  const everyKey = [unused, newKeys].flatMap(({ signing, encryption }) => [...signing, ...encryption]);
  for (const secret of [...passwords, ...everyKey, CLIENT_SECRET, TOKEN]) {
    expect(printed.join("") + watched()).not.toContain(secret);
  }
  expect(readdirSync(dirname(recordPath)).sort()).toEqual(["lock", "veranda.example.org.json"]);
}, 180_000);

test("a dry run needs no server and writes nothing", async () => {
  const { cli, deploy, watched } = await operator({
    DATABASE_URL: "postgres://owner:hunter2@127.0.0.1:1/db",
    CLOUDFLARE_API_BASE_URL: "http://127.0.0.1:1",
  });
  const { code, stdout, stderr } = await deploy("--dry-run", ...DOMAINS, "--prefix", "staging");
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /bucket staging\n.*staging-events\n.*staging-events-dead\n.*Migrate.*\n.*staging-api.*\n.*staging-edge/,
  );
  expect(stdout + stderr).not.toContain("hunter2");
  expect((await deploy("--dry-run")).stdout).toContain("Plan for https://veranda.example.org");
  expect([existsSync(cli.env.VERANDA_CONFIG_DIR), watched()]).toEqual([false, ""]);
});

test("it asks for what is missing, hides the password, and changes nothing unless told to", async () => {
  const databaseUrl = await emptyDatabase();
  const { cli, cloudflare, recordPath } = await operator();
  const { stdin, printed, ended } = cli.start(["cloudflare", "deploy"], { isTTY: true });
  for (const [question, answer] of [
    [/console's domain, such/, "http://veranda"],
    [/Only HTTPS.*\n.*console's domain/, "https://Veranda.Example.org/"],
    [/\[example\.org]/, ""],
    [/connection string/, databaseUrl],
    [/second database/, "y"],
    [/email address/, "ada@example.org"],
    [/Deploy to the account/, ""],
  ]) {
    await printed(question);
    stdin.write(`${answer}\n`);
  }
  const { code, stdout, stderr } = await ended;
  expect(stdout).toMatch(/apps' database.*at \*\.example\.org.*Invite ada@example\.org/s);
  expect(stdout + stderr).not.toContain(new URL(databaseUrl).password);
  expect([code, existsSync(recordPath), cloudflare.changes]).toEqual([1, false, []]);
});

test("a record that changes while the plan waits is not overwritten", async () => {
  const databaseUrl = await emptyDatabase();
  const { cli, record, recordPath } = await operator();
  const save = (key: string) =>
    writeDeploymentRecord(recordPath, {
      consoleUrl: "https://veranda.example.org",
      webappsDomain: "example.org",
      databaseUrl,
      keys: { signing: [key.repeat(32)], encryption: [key.repeat(32)] },
    });
  await save("a");
  const { stdin, printed, ended } = cli.start(["cloudflare", "deploy", "--no-invite"], { isTTY: true });
  await printed(/Deploy to the account/);
  await save("b");
  stdin.write("y\n");
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining("changed meanwhile") });
  expect(record().keys.signing).toEqual(["b".repeat(32)]);
});

test("what would fail is refused before anything changes", async () => {
  const databaseUrl = await emptyDatabase("");
  const { cli, cloudflare, deploy, recordPath } = await operator();
  const changed = (change: object) => ({ DATABASE_URL: Object.assign(new URL(databaseUrl), change).href });
  const cases = [
    [["--yes"], {}, 2, /--admin-email, or add --no-invite/],
    [["--no-invite"], {}, 2, /Add --yes/],
    [["--no-invite", "--admin-email", "a@example.org"], {}, 2, /cannot be used with/],
    [["--admin-email", "ada"], {}, 2, /one email address/],
    [["--prefix", "My Site"], {}, 2, /--prefix takes/],
    [["--set", "VERANDA_PLAYGROUND=maybe"], {}, 2, /must be true or false/],
    [["--set", "VERANDA_PLAYGROND=true"], {}, 2, /no setting VERANDA_PLAYGROND/],
    [["--set", "VERANDA_PASSWORDS=false"], {}, 2, /nobody can sign in/],
    [["--set", "VERANDA_OIDC_CLIENT_SECRET=hunter2"], {}, 2, /Use --secret/],
    [["--secret", "VERANDA_OIDC_CLIENT_SECRET=hunter2"], {}, 2, /only a setting's name/],
    [["--secret", "VERANDA_ENCRYPTION_KEY"], {}, 2, /veranda keys/],
    [["--move-from", "old.example.org"], {}, 2, /no record of/],
    [["--webapps-domain", "apps.example.org"], {}, 5, /free certificate covers example\.org and one label/],
    [["--webapps-domain", "example.com"], {}, 5, /No domain of this Cloudflare account/],
    [["--apps-database"], {}, 1, /Without CREATEDB/],
    [[], { VERANDA_APPS_DATABASE_URL: databaseUrl }, 2, /need a second one/],
    [[], { VERANDA_APPS_DATABASE_URL: appsDatabaseUrlOf(databaseUrl) }, 3, /database "apps"/],
    [[], { DATABASE_URL: "" }, 2, /in DATABASE_URL/],
    [[], changed({ password: "hunter2" }), 3, /Copy its URL again/],
    [[], changed({ port: "1" }), 4, /ECONNREFUSED/],
    [[], { DATABASE_URL: stackAddress().databaseUrl }, 5, /belongs to an installation/],
    [[], { CLOUDFLARE_API_TOKEN: "hunter2" }, 3, /Authentication error/],
  ];
  const usual = { ...cli.env, DATABASE_URL: databaseUrl, VERANDA_APPS_DATABASE_URL: "" };
  for (const [args, env, code, message] of cases) {
    Object.assign(cli.env, usual, env);
    const result = await deploy(...DOMAINS, ...args);
    expect(result).toMatchObject({ code, stderr: expect.stringMatching(message) });
    expect(result.stdout + result.stderr).not.toContain("hunter2");
  }
  Object.assign(cli.env, usual);
  await withDatabase(databaseUrl, (client) => client.query("create table users ()"));
  expect((await deploy(...DOMAINS)).stderr).toMatch(/another program's tables/);
  expect([existsSync(recordPath), cloudflare.changes]).toEqual([false, []]);
});
