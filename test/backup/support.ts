import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { withDatabase } from "../../src/cli/database/connect.ts";
import { applyMigrations } from "../../src/cli/database/migrate.ts";
import { deploymentRecordPath, writeDeploymentRecord } from "../../src/cli/installation/deployment-record.ts";
import { type Installation, localInstallation } from "../../src/cli/installation/installation.ts";
import { machine } from "../cli/machine.ts";
import { request } from "../support/index.ts";

export const installationOf = (stack) => localInstallation(stack.dataDir, stack.consoleUrl());
export const rowsOf = (url: string, text: string) =>
  withDatabase(url, async (client) => (await client.query(text)).rows);

/** For calls that pass the command by. */
export const quietly = (more = {}) => ({
  signal: new AbortController().signal,
  skipApps: [],
  warn() {},
  progress() {},
  ...more,
});

/** A machine that has deployed this installation, and whose commands name it. */
export async function operatorOf(installation: Installation) {
  const cli = machine({ VERANDA_URL: installation.consoleUrl });
  await writeDeploymentRecord(deploymentRecordPath(cli.env, installation.consoleUrl), installation);
  return cli;
}

/** Leaves a stack as a new deployment is: migrated by an owner who is no superuser, with no data and no objects. */
export async function wipe(stack): Promise<Installation> {
  const installation = await installationOf(stack);
  const appSchemas = "select nspname from pg_namespace where nspname ~ '^app_'";
  for (const { nspname } of await rowsOf(installation.appsDatabaseUrl, appSchemas)) {
    await rowsOf(installation.appsDatabaseUrl, `drop schema ${nspname} cascade`);
  }
  if ((await stack.sql("select from pg_roles where rolname = 'neon_owner'")).length === 0) {
    await stack.sql("create role neon_owner login password 'owner'; alter database postgres owner to neon_owner");
  }
  const others = await stack.sql(
    "select oid::regnamespace as name from pg_namespace where nspname !~ '^(pg_|information)'",
  );
  await stack.eventually(() =>
    stack.sql(
      `drop schema ${others.map(({ name }) => name)} cascade; create schema public authorization pg_database_owner`,
    ),
  );
  const databaseUrl = Object.assign(new URL(installation.databaseUrl), {
    username: "neon_owner",
    password: "owner",
  }).href;
  await applyMigrations(databaseUrl);
  const bucket = await bucketOf(stack);
  const keys = await keysOf(stack);
  if (keys.length > 0) await bucket.delete(keys);
  return { ...installation, kind: "deployed", databaseUrl };
}

export const bucketOf = (stack) => stack.miniflare.getR2Bucket("BUCKET", "veranda-api");
export const keysOf = async (stack) => (await (await bucketOf(stack)).list()).objects.map(({ key }) => key);

type Fault = "refuse" | "cut" | "lose the answer" | undefined;

/** The installation behind a server that may hold each operator's request up, or spoil it. */
export async function behind(installation: Installation, decide: (route: string) => Fault | Promise<Fault>) {
  const server = createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    const body = method === "POST" ? await buffer(incoming).catch(() => "") : undefined;
    const fault = await decide(url.replace(/^\/api\/operator|\?.*/g, ""));
    if (fault === "refuse") return outgoing.writeHead(400).end('{"errors": [{"message": "Refused by the test."}]}');
    const response = await request(installation.consoleUrl + url, {
      method,
      body,
      headers: { authorization: headers.authorization },
    });
    const bytes = await response.bytes();
    if (fault === "lose the answer") return outgoing.writeHead(502).end();
    outgoing.writeHead(response.status).end(fault === "cut" ? bytes.subarray(0, -1) : bytes);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { ...installation, consoleUrl: `http://127.0.0.1:${server.address().port}` };
}

/** Spoils the first request to each of these routes. */
export function firstOf(faults: Record<string, Fault>) {
  return (route: string) => {
    const fault = faults[route];
    delete faults[route];
    return fault;
  };
}
