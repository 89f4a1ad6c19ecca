import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { eventually, openWebapp, request } from "../support/index.ts";
import { deployer, lastLine } from "./deployer.ts";

test("publishes a folder, then uploads only what has changed", async () => {
  const { workspace, deploy, webapps } = await deployer();
  const picture = randomBytes(3_000_000);
  const folder = temporaryFolder({
    "index.html": "<h1>One</h1>",
    "img/a b.png": picture,
    "img/copy.png": picture,
    "empty.txt": "",
    ".env": "SECRET=1",
    "node_modules/x/index.js": "",
  });

  const first = await deploy(
    folder,
    "--name",
    "Clinic map",
    "--scope",
    "user_read,Files_Read",
    "--scope",
    "FILES_WRITE",
  );
  expect(first).toMatchObject({ code: 0, stderr: "" });
  expect(first.stdout).toMatch(/^Left out: \.env, node_modules\/\nUploaded 3 of 4 files \(2\.9 MiB\)\.\nCreated/);
  const url = lastLine(first);
  expect((await request(url)).status).toBe(401);
  const viewer = await openWebapp(workspace.viewer, { url });
  expect(Buffer.from(await (await viewer.fetch("/img/a%20b.png")).arrayBuffer()).equals(picture)).toBe(true);
  expect((await viewer.fetch("/.env")).status).toBe(404);

  writeFiles(folder, { "index.html": "<h1>Two</h1>" });
  rmSync(join(folder, "empty.txt"));
  const second = await deploy(folder, "--name", "clinic map", "--message", "Second");
  expect(second.stdout).toMatch(/Uploaded 1 of 3 files.*\nUpdated "Clinic map"/);
  expect(lastLine(second)).toBe(url);
  await eventually(async () => expect(await (await viewer.fetch("/")).text()).toContain("<h1>Two</h1>"), 10_000);
  expect((await viewer.fetch("/empty.txt")).status).toBe(404);

  const [webapp, ...others] = await webapps();
  expect(others).toEqual([]);
  expect(webapp.allowedOperations.sort()).toEqual(["FILES_READ", "FILES_WRITE", "USER_READ"]);
  expect(webapp.versions.items[0].message).toBe("Second");
});

test("changes only the settings that are given", async () => {
  const { deploy, webapps } = await deployer();
  const folder = temporaryFolder({ "index.html": "" });
  const steps = [
    [["--public", "--description", "Figures"], { name: "Site", isPublic: true, allowedOperations: [] }],
    [["--scope", "USER_READ", "FILES_READ"], { isPublic: true, allowedOperations: ["USER_READ", "FILES_READ"] }],
    [["--private", "--no-scopes"], { description: "Figures", isPublic: false, allowedOperations: [] }],
  ];
  for (const [flags, expected] of steps) {
    expect(await deploy(folder, ...flags)).toMatchObject({ code: 0 });
    expect(await webapps()).toMatchObject([expected]);
  }
});

test("publishes hundreds of files", async () => {
  const { deploy } = await deployer();
  const pages = Array.from({ length: 300 }, (_, index) => [`pages/${index}.txt`, `page ${index}`]);
  const result = await deploy(temporaryFolder({ "index.html": "", ...Object.fromEntries(pages) }), "--public");
  expect(result.stdout).toContain("Uploaded 301 of 301 files");
  expect(await (await request(`${lastLine(result)}pages/299.txt`)).text()).toBe("page 299");
});
