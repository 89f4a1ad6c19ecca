import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openTo, setCertificate } from "../app-platform/support.ts";
import { appsOf, uniqueName } from "../apps/support.ts";
import { expectFailure, machine } from "../cli/machine.ts";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { admin, consoleUrl, createWorkspace, eventually, startOwnStack } from "../support/index.ts";
import { reservePort } from "../support/ports.ts";
import { copyTemplate } from "../support/template.ts";
import { callRoute, editorWithToken, exampleApp, linkPackages, NOTES, npm, PATIENCE, TAGS } from "./projects.ts";

const LONG = { timeout: 3 * PATIENCE };

test("the examples run from source, and their streams come back after the platform restarts", LONG, async () => {
  const place = { dataDir: temporaryFolder(), port: await reservePort(), databasePort: await reservePort() };
  chmodSync(place.dataDir, 0o755);
  await copyTemplate(place.dataDir);
  let stack = await startOwnStack(place);
  onTestFinished(() => stack.stop());
  const [owner, workspace] = await Promise.all([stack.admin(), stack.createWorkspace()]);
  const [notes, tags] = await Promise.all(
    Object.entries({ notes: NOTES, tags: TAGS }).map(async ([example, name]) => {
      const { folder, certificate } = await exampleApp(example);
      await setCertificate(owner, name, certificate);
      const app = npm(folder, ["start"], { APPSERVER_HTTP_URL: stack.consoleUrl(), PORT: await reservePort() });
      await app.said(/Waiting for an admin to install/);
      await openTo(owner, `app:${name}`, [workspace.slug]);
      return app;
    }),
  );
  const apps = appsOf(owner);
  expect(await apps.install(TAGS)).toMatchObject({ success: true });
  await Promise.all([notes.said(/The board is open/), tags.said(/Listening for the hook "note.created"/)]);

  const editor = await editorWithToken(workspace, stack);
  const write = (text: string) => callRoute(editor, NOTES, "/notes", { text });
  const expectTagged = (count: number) =>
    expect.poll(async () => (await callRoute(editor, TAGS, "/tags")).body).toEqual([{ tag: "vaccines", notes: count }]);
  expect(await write("Order #vaccines")).toMatchObject({ status: 201 });
  await expectTagged(1);
  expect(await write(" ")).toMatchObject({ status: 400, body: { code: "INVALID_NOTE" } });

  const moderator = await editorWithToken({ ...workspace, editor: workspace.admin }, stack);
  await callRoute(moderator, NOTES, "/notes", { text: "An admin's" });
  expect(await callRoute(editor, NOTES, "/notes/2", undefined, "DELETE")).toMatchObject({
    body: { code: "NOT_YOURS" },
  });

  await stack.stop();
  await notes.said(/The app keeps trying/);
  stack = await startOwnStack(place);
  await notes.said(/Registered again/);
  await tags.said(/(Listening for the hook "note.created".*){2}/s);
  expect(await write("More #vaccines")).toMatchObject({ status: 201 });
  await expectTagged(2);
  await apps.updateSettings((await apps.read(NOTES)).id, { max_length: 10 });
  await notes.said(/Settings have changed/);
  expect((await write("Eleven long")).body.message).toBe("A note holds at most 10 characters.");
  expect(notes.output.stdout.match(/The board is open/g), "onInstall is not repeated").toHaveLength(1);

  await tags.said(/(Listening for the hook "note.deleted".*){2}/s);
  expect(await callRoute(editor, NOTES, "/notes/1", undefined, "DELETE")).toMatchObject({ status: 204 });
  await expectTagged(1);
  for (const app of [notes, tags]) app.child.kill("SIGTERM");
  await Promise.all([notes.succeeded(), tags.succeeded()]);
});

test("a scaffold has its types, runs, and says what an admin must do", LONG, async () => {
  const [cli, name, workspace] = [machine(), uniqueName("scaffold"), await createWorkspace()];
  const { stdout: advice } = await cli.ok("app", "init", "my app", "--name", name);
  expect(advice).toContain("cd 'my app' && npm install && npm start");
  const folder = join(cli.cwd, "my app");
  expect(statSync(join(folder, "config/key.pem")).mode & 0o777).toBe(0o600);
  const git = (...args: string[]) => execFileSync("git", args, { cwd: folder, encoding: "utf8", stdio: "pipe" });
  git("init");
  expect(git("ls-files", "--others", "--exclude-standard", "config")).toBe("config/cert.pem\n");

  linkPackages(folder);
  const misuse = `import { defineManifest, type AppContext } from "veranda/sdk";
    import { getSDK } from "veranda/sdk/browser";
    // @ts-expect-error
    defineManifest().setting({ key: "a", type: "int", default: "1" });
    // @ts-expect-error
    export const text: string = ({} as AppContext).db;
    // @ts-expect-error
    getSDK().getSession().password;`;
  writeFiles(folder, { "src/misuse.ts": misuse });
  const typecheck = npm(folder, ["run", "typecheck"]);
  const env = { APPSERVER_HTTP_URL: consoleUrl(), PORT: await reservePort() };
  const app = npm(folder, ["start"], env);

  await cli.logIn(await admin());
  const follow = async (pattern: RegExp) => {
    const [command] = await app.said(pattern);
    expect(advice).toContain(command);
    await cli.ok(...command.replace("WORKSPACE", workspace.slug).split(" ").slice(1));
  };
  await follow(/veranda apps trust \S+ [\da-f]{64}/);
  await follow(/veranda apps install \S+/);
  await follow(/veranda apps open \S+ WORKSPACE/);
  await app.said(/The guestbook is open. greeting=Welcome/);
  const editor = await editorWithToken(workspace);
  await eventually(async () => (await callRoute(editor, name, "/entries", { message: "Hello" })).status === 204);
  expect((await callRoute(editor, name, "/entries")).body).toEqual([{ author: "Test User", message: "Hello" }]);
  await typecheck.succeeded();
  app.signalGroup("SIGINT");
  await app.ended;

  const migration = join(folder, "migrations/001_create_entries.up.sql");
  const original = readFileSync(migration, "utf8");
  writeFileSync(migration, original.replace("author text", "author varchar"));
  const refused = await npm(folder, ["start"], env).ended;
  expect(refused).toMatchObject({ code: 1, stdout: expect.stringMatching(/^[^\n]*001_create_entries[^\n]*\n$/) });
  writeFileSync(migration, original);
  expect(await npm(folder, ["start", "--", "--migrate-down"], env).succeeded()).toMatch(/Rolled back/);
});

test("init and prepare overwrite nothing of the developer's", async () => {
  const cli = machine();
  writeFiles(cli.cwd, { "taken/package.json": '{ "name": "mine" }', "taken/.gitignore": "build", "a-file": "" });
  expectFailure(await cli.run("app", "init", "taken"), 5, /already has .*package.json/);
  expectFailure(await cli.run("app", "init", "a-file"), 2, /is a file/);
  expectFailure(await cli.run("app", "init", "new", "--name", "My App"), 2, /lower-case/);
  expectFailure(await cli.run("app", "prepare", "new"), 2, /no package.json/);
  expect(existsSync(join(cli.cwd, "new"))).toBe(false);

  const path = (name: string) => join(cli.cwd, "taken", name);
  expect((await cli.ok("app", "prepare", "taken")).stdout).toMatch(/trust mine .*npm install .\/vendor\/veranda/s);
  expect(readFileSync(path(".gitignore"), "utf8")).toBe("build\nconfig/key.pem\n");
  const certificate = readFileSync(path("config/cert.pem"), "utf8");
  rmSync(path("config/key.pem"));
  writeFileSync(path("vendor/veranda/outdated.js"), "");
  expect((await cli.ok("app", "prepare", "taken")).stderr).toMatch(/key.pem is missing/);
  expect(readFileSync(path("config/cert.pem"), "utf8")).toBe(certificate);
  expect(existsSync(path("vendor/veranda/outdated.js"))).toBe(false);
});
