import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { machine } from "../cli/machine.ts";
import { temporaryFolder } from "../support/folders.ts";
import { sql, stackAddress } from "../support/index.ts";
import { startCloudflare } from "./cloudflare.ts";

/** An empty database on the shared server. As on Neon, its owner may create databases and roles but is no superuser. */
export async function emptyDatabase(rights = "createdb createrole"): Promise<string> {
  const [name, password] = [`neon_${randomBytes(4).toString("hex")}`, randomBytes(12).toString("hex")];
  await sql(`create role ${name} login ${rights} password '${password}'`);
  await sql(`create database ${name} owner ${name}`);
  onTestFinished(async () => {
    for (const each of [`${name}_apps`, name]) {
      await sql(`drop database if exists ${each} with (force)`);
      await sql(`drop role if exists ${each}`);
    }
  });
  return Object.assign(new URL(stackAddress().databaseUrl), { username: name, password, pathname: `/${name}` }).href;
}

/** A machine that is signed in to a stand-in for Cloudflare, and whose wrangler can reach nothing else. */
export async function operator(env: object = {}) {
  const cloudflare = await startCloudflare();
  onTestFinished(cloudflare.stop);
  // After an error wrangler looks for a newer version of itself, unless it has just done so.
  const lookedUp = JSON.stringify({ latest: null, lastUpdate: Date.now() });
  const home = temporaryFolder({ watched: "", "update-check/wrangler-latest.json": lookedUp });
  const cli = machine({
    ...cloudflare.env,
    HOME: home,
    TMPDIR: home,
    NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE,
    NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "loopback-only.cjs"))}`,
    VERANDA_TEST_WATCH: join(home, "watched"),
    ...env,
  });
  const recordPath = join(cli.env.VERANDA_CONFIG_DIR, "deployments/veranda.example.org.json");
  const record = () => JSON.parse(readFileSync(recordPath, "utf8"));
  const point = (consoleUrl: string) => writeFileSync(recordPath, JSON.stringify({ ...record(), consoleUrl }));
  return {
    cloudflare,
    cli,
    recordPath,
    record,
    /** Runs an operator's command with the record that deploy wrote, but for the console's address. */
    async through(front: string, ...args: string[]) {
      point(front);
      return cli.run(...args, "--server", CONSOLE).finally(() => point(CONSOLE));
    },
    deploy: (...args: string[]) => cli.run("cloudflare", "deploy", ...args),
    watched: () => readFileSync(join(home, "watched"), "utf8"),
  };
}

export const CONSOLE = "https://veranda.example.org";
export const DOMAINS = ["--console-domain", "veranda.example.org", "--webapps-domain", "example.org"];
