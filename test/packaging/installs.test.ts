import { existsSync, globSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { setCertificate } from "../app-platform/support.ts";
import { appsOf } from "../apps/support.ts";
import { lastLine, read } from "../cli/machine.ts";
import { PASSWORD } from "../local-stack/instance.ts";
import { writeFiles } from "../support/folders.ts";
import { eventually, request } from "../support/index.ts";
import { reservePort } from "../support/ports.ts";
import { CONSUMER } from "./consumer.ts";
import { npmInstall, run, startProgram, user } from "./user.ts";

// One story, since installing is slow: somebody installs globally from git, then changes to a project's dependency.

const scratch = mkdtempSync(join(tmpdir(), "veranda-package-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
const [home, prefix, project] = ["a home", "global", "a project"].map((name) => join(scratch, name));
const globalPackage = join(prefix, "lib/node_modules/veranda");
const JUNK = /\.(test|generated)\.|^test\/|\.pem$|(^|\/)(\.wrangler|\.veranda|\.dev\.vars|\.ci)\b/;

let tarball: string;
let packed: string[];

const filesOf = (folder: string) =>
  globSync(["**", "**/.*"], { cwd: folder, withFileTypes: true, exclude: ({ name }) => name === "node_modules" })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1))
    .sort();
const textAt = async (url: string) => (await request(url)).text();

test("the package holds no test, key or leftover", async () => {
  const [about] = JSON.parse(await run(PROJECT_ROOT, "npm", "pack", "--json", "--pack-destination", scratch));
  tarball = join(scratch, about.filename);
  packed = about.files.map(({ path }) => path).sort();
  expect(packed).toContain("wrangler.toml");
  const snapshots = globSync("migrations/meta/*_snapshot.json", { cwd: PROJECT_ROOT }).sort();
  expect(
    packed.filter((path) => path.endsWith("_snapshot.json")),
    "the doctor reads them",
  ).toEqual(snapshots);
  expect(packed.filter((path) => JUNK.test(path))).toEqual([]);
});

test("installed globally from a git URL, it starts, and publishes from any folder", async () => {
  const repository = join(scratch, "veranda.git");
  await run(scratch, "git", "init", "--quiet", "--bare", repository);
  const git = (...args: string[]) => run(PROJECT_ROOT, "git", `--git-dir=${repository}`, "--work-tree=.", ...args);
  await git("add", "--all");
  await git("-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "--no-gpg-sign", "-qnm", "All");
  await npmInstall(scratch, "--global", "--prefix", prefix, `git+file://${repository}`);

  const { start, veranda, spawn } = user(home, join(prefix, "bin/veranda"));
  const stack = await start(prefix);
  expect(stack.printed("Data")).toBe(join(home, ".local/share/veranda"));
  expect(stack.output.stdout).toContain("run: veranda start --reset-admin-password");
  expect(await textAt(`${stack.url}/console/templates.json`)).toContain("csv-dashboard");

  await veranda(home, "init", "site", "--template", "blank");
  writeFiles(home, { "site/news.txt": "first" });
  const url = lastLine({ stdout: await veranda(home, "deploy", "site", "--public") });
  expect(await textAt(new URL("news.txt", url).href)).toBe("first");

  const port = await reservePort();
  const dev = spawn(join(home, "site"), ["dev", "--port", String(port)]);
  writeFiles(home, { "site/news.txt": "second" });
  const devUrl = await eventually(() => /^http:\S+/m.exec(dev.output.stdout)[0], 60_000);
  await eventually(async () => (await textAt(new URL("news.txt", devUrl).href)) === "second");

  expect(await stack.stop()).toMatchObject({ code: 0, stderr: "" });
  expect(filesOf(globalPackage), "the same files as the tarball's, and nothing written").toEqual(packed);
});

test("as a project's dependency from the tarball, it finds the same data, and the SDK runs with its types", async () => {
  writeFiles(project, CONSUMER);
  // npm keeps the packages that are already there, now hoisted beside Veranda.
  renameSync(join(globalPackage, "node_modules"), join(project, "node_modules"));
  rmSync(prefix, { recursive: true });
  await npmInstall(project, tarball);
  expect(existsSync(join(project, "node_modules/veranda/node_modules/wrangler"))).toBe(false);

  const { start, veranda } = user(home, join(project, "node_modules/.bin/veranda"));
  const stack = await start(project);
  expect(readdirSync(join(home, ".cache/veranda")), "the first install's copy is gone").toHaveLength(1);
  const news = `http://site.veranda.localhost:${stack.port}/news.txt`;
  expect(await textAt(news)).toBe("first");
  await veranda(join(home, "site"), "deploy");
  await eventually(async () => (await textAt(news)) === "second");

  await run(project, process.execPath, join(PROJECT_ROOT, "node_modules/typescript/bin/tsc"));
  expect(await run(project, "node", "page.js")).toBe("function\n");

  await veranda(project, "app", "init", "guestbook");
  const folder = join(project, "guestbook");
  expect(filesOf(folder)).toEqual(
    expect.arrayContaining([".dockerignore", ".gitignore", "vendor/veranda/sdk/index.js"]),
  );
  const admin = await stack.signIn(PASSWORD);
  await setCertificate(admin, "guestbook", read(folder, "config/cert.pem"));
  const app = startProgram(folder, ["node", "../app.js"], { APPSERVER_HTTP_URL: stack.url, PORT: await reservePort() });
  const said = (text: string) =>
    eventually(() => expect(app.output.stdout + app.output.stderr).toContain(text), 60_000);
  await said("Waiting for an admin to install");
  await appsOf(admin).install("guestbook");
  await said("There are 0 entries.");
  app.child.kill("SIGTERM");
  expect(await app.ended).toMatchObject({ code: 0 });

  expect(await stack.stop()).toMatchObject({ code: 0, stderr: "" });
  expect(filesOf(join(project, "node_modules/veranda"))).toEqual(packed);
});
