import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { temporaryFolder } from "../support/folders.ts";
import { consoleUrl, eventually, request } from "../support/index.ts";
import { runProcess, veranda } from "../support/veranda-process.ts";
import { launch, PASSWORD, processTree } from "./instance.ts";

const DEMO_CONTENTS = `{
  webapps(workspaceSlug: "demo") { items { url isPublic } }
  pipelines(workspaceSlug: "demo") { items { currentVersion { parameters { code } } } }
  workspace(slug: "demo") {
    bucket { objects { items { key } } }
    datasets { items { dataset { latestVersion { files { totalItems } } } } }
  }
}`;

const npm = (args: string[], options: object) =>
  runProcess("npm", [args[0], "--silent", "--", ...args.slice(1)], { ...options, cwd: PROJECT_ROOT });

function expectOneLine({ stderr }: { stderr: string }, pattern: RegExp) {
  expect(stderr).toMatch(/^veranda: [^\n]+\n$/);
  expect(stderr).toMatch(pattern);
}

test("npm start makes the demo, keeps data across a restart on another port, and can reset the password", async () => {
  const dataDir = join(temporaryFolder(), "new folder");
  const first = await (await launch(dataDir, { run: npm })).ready();
  const password = first.printed("Password");
  expect(first.printed("Console")).toBe(first.url);
  expect(first.printed("Email")).toBe("admin@example.org");

  const admin = await first.signIn(password);
  const demo = await admin.gql(DEMO_CONTENTS);
  expect(demo.webapps.items).toEqual([{ url: first.printed("Demo app"), isPublic: false }]);
  expect(demo.pipelines.items).toEqual([{ currentVersion: { parameters: [{ code: "year" }] } }]);
  expect(demo.workspace.bucket.objects.items).toEqual([{ key: "synthetic-clinic-visits.csv" }]);
  expect(demo.workspace.datasets.items).toEqual([{ dataset: { latestVersion: { files: { totalItems: 1 } } } }]);
  for (const name of [".", "cli.json", "signing-key", "encryption-key", "postgres/password"]) {
    expect(statSync(join(dataDir, name)).mode & 0o777, name).toBe(name === "." ? 0o700 : 0o600);
  }

  const site = temporaryFolder({ "index.html": "<p>kept</p>" });
  const deploy = () =>
    veranda(["deploy", site, "--name", "Kept", "--public"], { env: { VERANDA_DATA_DIR: dataDir } }).ended;
  expect(await deploy()).toMatchObject({ code: 0, stdout: expect.stringContaining("in the workspace demo") });

  const rival = await (await launch(dataDir)).ended;
  expect(rival.code).toBe(1);
  expectOneLine(rival, /is in use by another Veranda \(process \d+\)\. Stop it, or set VERANDA_DATA_DIR/);
  expect(await first.isHealthy()).toBe(true);
  expect((await request(`${consoleUrl()}/health`)).status, "another instance runs beside it").toBe(200);

  const tree = processTree(first.child.pid);
  expect(tree.survivors().join()).toMatch(/postgres.*workerd|workerd.*postgres/);
  expect(await first.stop("SIGTERM")).toMatchObject({ code: 0, stderr: "" });
  expect(tree.survivors()).toEqual([]);
  expect(await deploy()).toMatchObject({ code: 4, stderr: expect.stringContaining('Run "npm start"') });

  const env = { VERANDA_PLAYGROUND: "false", VERANDA_ADMIN_PASSWORD: PASSWORD };
  const second = await (await launch(dataDir, { env })).ready();
  expect(second.printed("Password")).toMatch(/^as before/);
  expect(second.output.stdout).not.toContain(password);
  expect(await (await request(`http://kept.veranda.localhost:${second.port}/`)).text()).toContain("<p>kept</p>");
  expect((await deploy()).stdout).toMatch(new RegExp(`Uploaded 0 of 1 file[^]*:${second.port}/\n$`));
  expect((await request(`${second.url}/playground`)).status).toBe(404);
  const { webapps } = await (await second.signIn(password)).gql("{ webapps { totalItems } }");
  expect(webapps.totalItems).toBe(2);

  const secondTree = processTree(second.child.pid);
  second.signalGroup("SIGINT");
  expect(await second.ended).toMatchObject({ code: 0, stderr: "" });
  expect(secondTree.survivors()).toEqual([]);

  const third = await (await launch(dataDir, { flags: ["--reset-admin-password"], env: { PORT: first.port } })).ready();
  expect(await third.signIn(password)).toBeUndefined();
  expect(await third.signIn(third.printed("Password"))).toBeDefined();
  expect((await admin.gql("{ me { user { id } } }")).me.user, "the old password's session").toBeNull();
}, 180_000);

test("a given password is never printed or stored, and PostgreSQL and workerd come back after a crash", async () => {
  const dataDir = temporaryFolder();
  const env = { VERANDA_ADMIN_EMAIL: "Owner@Example.org", VERANDA_ADMIN_PASSWORD: PASSWORD };
  const instance = await (await launch(dataDir, { env, flags: ["--no-demo"] })).ready();
  const owner = await instance.signIn(PASSWORD, "owner@example.org");
  expect(await owner.gql("{ me { permissions { superUser } } workspaces { totalItems } }")).toEqual({
    me: { permissions: { superUser: true } },
    workspaces: { totalItems: 0 },
  });
  expect(JSON.stringify(instance.output) + readFileSync(join(dataDir, "cli.json"))).not.toContain(PASSWORD);

  const { members } = processTree(instance.child.pid);
  process.kill(members.find(({ command }) => command.includes("bin/postgres -D")).pid, "SIGKILL");
  await eventually(() => instance.output.stderr.includes("PostgreSQL stopped unexpectedly"), 20_000);
  const isSignedIn = async () => (await owner.gql("{ me { user { id } } }")).me.user !== null;
  await eventually(isSignedIn, 20_000);

  process.kill(members.find(({ command }) => command.includes("workerd serve")).pid, "SIGKILL");
  await eventually(isSignedIn, 20_000);
});

test("a busy port gets one line with the fix", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const result = await (await launch(temporaryFolder(), { env: { PORT: String(server.address().port) } })).ended;
  expect(result.code).toBe(1);
  expectOneLine(result, /Port \d+ is in use\..*PORT=\d+ npm start/);
});

test("a bad setting gets one line with the fix, before anything is written", async () => {
  const dataDir = temporaryFolder();
  const result = await (await launch(dataDir, { env: { PORT: "eighty" } })).ended;
  expect(result.code).toBe(2);
  expectOneLine(result, /PORT is "eighty"\. Set it to a whole number/);
  expect(readdirSync(dataDir)).toEqual([]);
});

test("a data folder that is a file, or holds someone's own files, is refused and left alone", async () => {
  const folder = temporaryFolder({ "assets/logo.svg": "<svg/>" });
  expectOneLine(await (await launch(join(folder, "assets/logo.svg"))).ended, /is not a folder\. Set VERANDA_DATA_DIR/);
  expectOneLine(await (await launch(folder)).ended, /holds "assets", which is not Veranda's/);
  expect(readdirSync(folder, { recursive: true })).toEqual(["assets", "assets/logo.svg"]);
});
