import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { launch, processTree } from "../../local-stack/instance.ts";
import { temporaryFolder } from "../../support/folders.ts";
import { ADMIN, bindHelpers } from "../../support/helpers.ts";
import { eventually } from "../../support/index.ts";
import { createStream } from "./scene.ts";

async function start(dataDir: string, port?: string) {
  const env = { PORT: port, VERANDA_ADMIN_EMAIL: ADMIN.email, VERANDA_ADMIN_PASSWORD: ADMIN.password };
  const instance = await (await launch(dataDir, { flags: ["--no-demo"], env })).ready();
  const read = (path: string) => readFileSync(join(dataDir, "postgres", path), "utf8");
  const databasePort = read("data/postmaster.pid").split("\n")[3];
  const databaseUrl = `postgresql://veranda:${read("password").trim()}@127.0.0.1:${databasePort}/postgres`;
  return { instance, ...bindHelpers(() => ({ consoleUrl: instance.url, databaseUrl })) };
}

test("SIGKILL of the whole stack in mid-stream loses no change, and nothing that the queue held", async () => {
  const dataDir = temporaryFolder();
  const first = await start(dataDir);
  const stream = await createStream(first);
  const { members, survivors } = processTree(first.instance.child.pid);
  const killed = new AbortController();
  onTestFinished(() => killed.abort());
  const writing = stream.writeUntil(Number.POSITIVE_INFINITY, killed.signal);
  await stream.reaches(500);
  await eventually(async () => (await first.sql("select from events where handled_at is null")).length > 0);
  first.instance.signalGroup("SIGKILL");
  const killedAt = new Date();
  killed.abort();
  await writing;
  expect(stream.failures()).toBeGreaterThan(0);
  expect(members.map(({ command }) => command).join()).toMatch(/workerd/);
  await eventually(() => expect(survivors()).toEqual([]), 30_000);

  const { sql } = await start(dataDir, first.instance.port);
  await eventually(async () => expect(await sql("select id from events where handled_at is null")).toEqual([]), 15_000);
  expect(await sql("select id from events where handled_at > $1", [killedAt])).not.toEqual([]);

  await stream.writeUntil(Math.max(1000, stream.count() + 100));
  await stream.expectExactlyOnce(sql);
}, 180_000);
