import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mutate } from "../people/operations.ts";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { openWebapp } from "../support/index.ts";
import { deployer, expectFailure, lastLine, machine, projectIn, read } from "./machine.ts";

async function deployed(files) {
  const world = await deployer();
  const here = world.cli.in(temporaryFolder(files));
  const webapp = await here.json("deploy", "--name", "Site", "-m", "First");
  async function editInConsole(edits: object, filesToDelete: string[] = [], message = "Edit") {
    const files = Object.entries(edits).map(([path, content]) => ({ path, content }));
    const result = await mutate(world.workspace.admin, "updateWebapp", {
      id: webapp.id,
      files,
      filesToDelete,
      message,
    });
    expect(result).toMatchObject({ success: true });
  }
  const liveMessage = async () => (await here.json("versions")).versions.find((each) => each.isPublished).message;
  return { ...world, here, folder: here.cwd, webapp, editInConsole, liveMessage };
}

test("a deploy over an edit in the console waits for a pull, which loses no edit on either side", async () => {
  const files = { "index.html": "1", "mine.txt": "1", "old/gone.txt": "1", "cafe\u0301.txt": "1", swap: "1" };
  const { here, folder, editInConsole, env } = await deployed(files);
  await editInConsole({ "index.html": "theirs", "café.txt": "theirs", "swap/new.txt": "theirs" }, ["old", "swap"]);
  writeFiles(folder, { "mine.txt": "mine", "extra.txt": "mine" });
  const refused = await here.run("deploy", "--json");
  expectFailure(refused, 5, /veranda pull.*--force/);
  expect(JSON.parse(refused.stdout).error).toMatchObject({ kind: "conflict", code: "OUTDATED_VERSION", exitCode: 5 });

  expect(await here.json("pull")).toMatchObject({ removed: ["old/gone.txt", "swap"], kept: ["extra.txt", "mine.txt"] });
  const now = ["index.html", "cafe\u0301.txt", "swap/new.txt", "mine.txt"].map((path) => read(folder, path));
  expect(now).toEqual(["theirs", "theirs", "theirs", "mine"]);
  expect(readdirSync(folder)).toHaveLength(6);
  await here.ok("deploy");

  await editInConsole({ "index.html": "theirs again", "other.txt": "theirs" });
  writeFiles(folder, { "index.html": "mine" });
  expectFailure(await here.run("pull"), 5, /your edits would be lost: index\.html\./);
  expect([read(folder, "index.html"), existsSync(join(folder, "other.txt"))]).toEqual(["mine", false]);
  await here.ok("pull", "--force");
  expect(read(folder, "index.html")).toBe("theirs again");

  await editInConsole({ "index.html": "replaced" });
  await here.ok("deploy", "--force");
  await editInConsole({ "index.html": "replaced from CI" });
  await machine({ VERANDA_URL: env.VERANDA_URL, VERANDA_TOKEN: env.VERANDA_TOKEN }).in(folder).ok("deploy");
});

test("a folder that equals the live version replaces nobody's work, whoever published that", async () => {
  const { here, folder, editInConsole, liveMessage } = await deployed({ "index.html": "1" });
  await editInConsole({ "index.html": "2" }, [], "Theirs");
  writeFiles(folder, { "index.html": "2" });
  expect((await here.ok("deploy")).stdout).toContain("Uploaded 0 of 1 file");
  expect(await liveMessage()).toBe("Theirs");
  writeFiles(folder, { "index.html": "3" });
  await here.ok("deploy");
});

test("a webapp whose name only happens to be the folder's is neither replaced nor developed on", async () => {
  const { cli, webapps } = await deployer();
  const siteWith = (text: string) => cli.in(join(temporaryFolder({ "report/index.html": text }), "report"));
  await siteWith("For everyone").ok("deploy", "--public");
  const mine = siteWith("For the team");
  for (const args of [["deploy"], ["deploy", "--draft"], ["dev", "--port", "0", "--scope", "USER_READ"]]) {
    expectFailure(await mine.run(...args), 5, /already has a webapp "report".*--name "report"/);
  }
  expect(await webapps()).toMatchObject([{ allowedOperations: [], versions: { items: [{}] } }]);
  await mine.ok("deploy", "--name", "report");
  expect((await mine.ok("deploy")).stdout).toContain("The files are those of the live version");
});

test("pull makes a folder that deploys back, and writes through no link", async () => {
  const bytes = new Uint8Array([0, 255, 128]);
  const { cli, webapp } = await deployed({ "index.html": "1", "img/a.bin": bytes });
  await cli.ok("pull", "copy", "--name", "site");
  expect(projectIn(join(cli.cwd, "copy"))).toMatchObject({ webapp: webapp.slug, folder: "." });
  expect(await cli.json("deploy", "copy", "--dry-run")).toMatchObject({ added: [], changed: [], removed: [] });

  const outside = temporaryFolder({ "page.html": "private" });
  for (const [name, target] of [
    ["img", outside],
    ["index.html", join(outside, "page.html")],
  ]) {
    const linked = temporaryFolder();
    symlinkSync(target, join(linked, name));
    expectFailure(await cli.run("pull", linked, "--name", "Site", "--force"), 5, /is a link, so nothing was pulled/);
  }
  expect([readdirSync(outside), read(outside, "page.html")]).toEqual([["page.html"], "private"]);
  expectFailure(await cli.run("pull", "elsewhere", "--name", "Missing"), 1, /has no webapp "Missing"/);
  expectFailure(await cli.run("versions"), 2, /This folder has no webapp yet/);
});

test("a draft is previewed, published and rolled back", async () => {
  const { workspace, here, folder, webapp, editInConsole, liveMessage } = await deployed({ "index.html": "One" });
  expectFailure(await here.run("rollback"), 1, /no earlier version/);
  expectFailure(await here.run("publish"), 2, /No draft of this folder/);
  writeFiles(folder, {
    "index.html": "Two",
    "veranda.json": JSON.stringify({ ...projectIn(folder), scopes: ["USER_READ"] }),
  });
  const drafted = await here.ok("deploy", "--draft", "-m", "Second");
  expect(drafted.stdout).toContain("Scopes: none.");
  const preview = await openWebapp(workspace.viewer, { url: lastLine(drafted) });
  expect(await (await preview.fetch("/")).text()).toMatch(/Two$/);
  expect((await here.ok("versions")).stdout).toMatch(/\n\w{8} +draft .*Second\n\w{8} +live .*First\n$/);

  expect(lastLine(await here.ok("publish"))).toBe(webapp.url);
  expect(await liveMessage()).toBe("Second");
  await here.ok("rollback");
  expect(await liveMessage()).toBe("First");
  await here.ok("deploy", "-m", "A fix, after one's own rollback");
  await here.ok("rollback", webapp.versionId.slice(0, 8));
  expect(await liveMessage()).toBe("First");
  expectFailure(await here.run("rollback", "zzz"), 1, /no version "zzz"/);

  await here.ok("deploy", "--draft", "-m", "Late");
  await editInConsole({ "index.html": "Three" }, [], "Right\u202eto left");
  expectFailure(await here.run("publish"), 5, /--force/);
  expect((await here.ok("versions")).stdout).toContain("Right\\u{202e}to left");
  expect((await here.ok("versions", "--json")).stdout).toContain("Right\\u202eto left");
  await here.ok("publish", "--force");
  expect(await liveMessage()).toBe("Late");

  const { draft } = await here.json("deploy", "--draft");
  await here.ok("deploy", "--draft");
  await here.ok("discard");
  expectFailure(await here.run("discard"), 2, /No draft of this folder/);
  await here.ok("discard", draft.id.slice(0, 8));
  expect([(await here.json("versions")).drafts, await liveMessage()]).toEqual([[], "Late"]);
  expect(await here.json("open")).toEqual({ url: webapp.url, isOpened: false });
});
