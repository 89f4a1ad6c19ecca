// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are scripts
import { randomBytes } from "node:crypto";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mutate } from "../people/operations.ts";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { eventually, openWebapp, request, sql } from "../support/index.ts";
import { veranda } from "../support/veranda-process.ts";
import { deployer, expectFailure, lastLine, machine, projectIn } from "./machine.ts";

test("publishes a folder, then uploads only what has changed", async () => {
  const { workspace, env, deploy, webapps } = await deployer();
  const picture = randomBytes(3_000_000);
  const folder = temporaryFolder({
    "index.html": "<h1>One</h1>",
    "img/a b.png": picture,
    "img/copy.png": picture,
    "empty.txt": "",
    ".env": "SECRET=1",
    "node_modules/x/index.js": "",
  });

  const flags = ["--name", "Clinic map", "--scope", "user_read,Files_Read", "--scope", "FILES_WRITE"];
  const first = await veranda(["deploy", folder, ...flags], { env }).ended;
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

test("publishes hundreds of files, with a progress bar on a terminal", async () => {
  const { cli } = await deployer();
  const pages = Array.from({ length: 300 }, (_, index) => [`pages/${index}.txt`, `page ${index}`]);
  const folder = temporaryFolder({ "index.html": "", ...Object.fromEntries(pages) });
  const result = await cli.start(["deploy", folder, "--public"], { isTTY: true }).ended;
  expect(result.stderr).toMatch(/\r[█░]{24} +\d+% Uploading \d+ of 301 files/);
  expect(result.stderr.endsWith("\r\x1b[K")).toBe(true);
  expect(result.stdout).toContain("Uploaded 301 of 301 files");
  expect(await (await request(`${lastLine(result)}pages/299.txt`)).text()).toBe("page 299");
});

test("veranda.json remembers the target, outlives an emptied dist, and keeps keys that it does not know", async () => {
  const { workspace, cli, env, webapps } = await deployer();
  const home = temporaryFolder({ "package.json": '{"name": "@team/clinic-map"}', "dist/index.html": "1" });
  const here = cli.in(home);
  expect((await here.ok("deploy", "dist")).stdout).toMatch(/Created "clinic-map".*Wrote veranda\.json/s);
  const target = { server: env.VERANDA_URL, workspace: workspace.slug, webapp: "clinic-map", folder: "dist" };
  expect(projectIn(home)).toEqual(target);

  rmSync(join(home, "dist"), { recursive: true });
  const written = { notes: { visits: [] }, ...target, scopes: ["USER_READ"], single_page: true, description: "Map" };
  writeFiles(home, { "dist/index.html": "2", "veranda.json": JSON.stringify(written), "other/index.html": "3" });
  await mutate(workspace.editor, "updateWebapp", { id: (await webapps())[0].id, name: "Renamed" });
  expect((await here.ok("deploy", "--scope", "FILES_READ")).stdout).toContain("Scopes: FILES_READ (before: none)");
  expect(await webapps()).toMatchObject([{ name: "Renamed", singlePage: true, description: "Map" }]);
  expect(projectIn(home)).toEqual({ ...written, scopes: ["FILES_READ"] });

  expect(await here.json("deploy", "--name", "Staging")).toMatchObject({ created: true });
  expect(await here.json("deploy", "other")).toMatchObject({ created: true, name: "other" });
  expect(projectIn(home).webapp).toBe("clinic-map");
  await here.ok("deploy", "--name", "Staging", "--save");
  expect(projectIn(home).webapp).toBe("staging");
  expect((await here.ok("list")).stdout).toMatch(/^NAME +ACCESS.*\nother +private .*\nRenamed .*\nStaging .*\n$/);

  writeFiles(home, { "veranda.json": JSON.stringify({ ...target, workspace: "elsewhere" }) });
  expectFailure(await here.run("deploy"), 3, /"elsewhere" is not among those that you can reach/);
});

test("a dry run lists what would change, and changes nothing", async () => {
  const { workspace, cli, webapps } = await deployer();
  const folder = temporaryFolder({ "index.html": "1", "same.txt": "2", "old.txt": "3" });
  expect((await cli.ok("deploy", folder, "--dry-run")).stdout).toMatch(/Would upload 3 of 3 files.*create/);
  expect(await webapps()).toEqual([]);
  expect(existsSync(join(folder, "veranda.json"))).toBe(false);
  expect(await sql("select 1 from blobs where workspace_id = $1", [workspace.id])).toEqual([]);

  await cli.ok("deploy", folder);
  rmSync(join(folder, "old.txt"));
  writeFiles(folder, { "index.html": "changed", "moved.txt": "3", _redirects: "/a /b 301\n/nonsense\n" });
  const { stdout, stderr } = await cli.ok("deploy", folder, "--dry-run", "--public");
  expect(stdout).toContain("added    moved.txt\n  changed  index.html  (to upload)\n  removed  old.txt\n");
  expect(stderr).toMatch(/^Warning: _redirects, line 2: /);
  expect(await webapps()).toMatchObject([{ isPublic: false, versions: { items: [{}] } }]);
});

test("warns of the scopes that the site's operations need, and of fields that no scope opens", async () => {
  const { cli } = await deployer();
  const here = cli.in(
    temporaryFolder({
      "index.html":
        "<p>`{ me { user { id } } }`</p><script>gql(`query { pipelines(page: ${n}) { items { ...P } } }`)</script>",
      "assets/app.js": 'const a=/["`]/,b="fragment P on Pipeline{name}",c="{\\n  webapps { totalItems }\\n}";',
      "other.js": 'fetch("https://api.example.org", { body: "{ repository { stars } }" })',
    }),
  );
  expect((await here.ok("deploy", "--scope", "FILES_READ")).stderr.split("\n")).toEqual([
    "Warning: assets/app.js: uses Query.webapps, WebappsPage.totalItems, which no scope opens to webapps.",
    "Warning: index.html: uses Query.pipelines, Pipeline.name, PipelinesPage.items, which needs the scope PIPELINES_READ.",
    "Warning: Those requests will be refused. To allow them, add: --scope PIPELINES_READ FILES_READ",
    "",
  ]);
  const mended = await here.json("deploy", "--scope", "PIPELINES_READ");
  expect(mended).toMatchObject({ missingScopes: [], warnings: [expect.stringContaining("Query.webapps")] });
  expect((await here.ok("deploy", "--public")).stderr).toMatch(
    /has no API, so the requests in .*index\.html will fail/,
  );
});

test("every template starts a webapp that deploys with no warning", async () => {
  const { cli } = await deployer();
  const { templates } = await cli.json("init", "--list");
  expect(templates.length).toBeGreaterThan(1);
  for (const { id, scopes } of templates) {
    await cli.ok("init", `my-${id}`, "--template", id);
    expect(await cli.json("deploy", `my-${id}`)).toMatchObject({ name: `my-${id}`, scopes, warnings: [], leftOut: [] });
  }
  expectFailure(await cli.run("init", "my-blank"), 5, /already has .*index\.html/);
  expectFailure(await cli.run("init", "--template", "../demo"), 2, /Choose from blank/);

  const asked = machine().start(["init", "asked"], { isTTY: true });
  asked.stdin.write("file-drop\n");
  expect((await asked.ended).stdout).toContain("from the template file-drop");
});
