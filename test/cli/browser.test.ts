import { chmodSync, globSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { createServer } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { mutate } from "../people/operations.ts";
import { expectAccessible, expectText, submitSignIn, useBrowser, watchPolicy } from "../support/browser.ts";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { consoleUrl, createWorkspace, eventually, request } from "../support/index.ts";
import { veranda } from "../support/veranda-process.ts";
import { deployer, expectFailure, machine, projectIn, read } from "./machine.ts";

const newPage = useBrowser();
const DEV_URL = /http:\/\/localhost:\d+\//;

test("login goes through sign-in and approval, by redirect or by a pasted code, and can be declined", async () => {
  const { editor, slug } = await createWorkspace();
  const tools = temporaryFolder({ browser: '#!/bin/sh\nprintf %s "$1" > "$0.url"\n' });
  chmodSync(join(tools, "browser"), 0o755);
  const cli = machine();
  const login = veranda(["login", consoleUrl()], { env: { ...cli.env, BROWSER: join(tools, "browser") } });
  const link = await eventually(() => new URL(read(tools, "browser.url")), 20_000);
  const stray = await request(`http://127.0.0.1:${link.searchParams.get("port")}/callback?state=guess&code=x`);
  expect(stray.status).toBe(400);

  const page = await newPage();
  const violations = watchPolicy(page);
  await page.goto(link.href);
  await submitSignIn(page, editor);
  await expectText(page, "main", `It will act as ${editor.email}`);
  await expectAccessible(page);
  await page.getByRole("button", { name: "Approve" }).click();
  await expectText(page, "h1", "You are logged in");
  expect(await login.ended).toMatchObject({ code: 0, stdout: `Logged in to ${consoleUrl()} as ${editor.email}.\n` });
  const [file] = globSync(join(cli.env.VERANDA_CONFIG_DIR, "logins/*"));
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(await cli.json("whoami")).toMatchObject({ email: editor.email, source: "login", workspaces: [slug] });

  const pasting = cli.start(["login"]);
  await page.goto(await pasting.printed(/http\S+cli-login\S+/));
  await page.getByRole("button", { name: "Get a code" }).click();
  pasting.stdin.write(`${await page.locator(".copyable code").innerText()}\n`);
  expect(await pasting.ended).toMatchObject({ code: 0 });

  const declined = cli.start(["login"]);
  await page.goto(await declined.printed(/http\S+cli-login\S+/));
  await page.getByRole("button", { name: "Decline" }).click();
  expect(await declined.ended).toMatchObject({ code: 3, stderr: expect.stringContaining("declined") });
  await expectText(page, "h1", "You are not logged in");

  await page.goto("/account");
  await expectText(page, "main", "veranda command on");
  expect(await page.getByText("veranda command on").count(), "a login ends the one that it replaces").toBe(1);
  expect(violations).toEqual([]);
});

const SCRIPT = `import { query, subscribe } from "/_veranda/client.js";
const show = (id, text) => (document.getElementById(id).textContent = text);
const { me } = await query("{ me { user { email } } }");
show("who", me.user.email + " in " + OPENHEXA.workspaceSlug);
subscribe("subscription { fileChanged { key } }", {}, {
  next: ({ fileChanged }) => show("news", fileChanged.key),
  status: (status) => show("news", status),
  error: () => {},
});
query("{ pipelines { totalItems } }").catch((error) => show("refusal", error.message));`;
const pageOf = (title: string) => `<!doctype html><link rel="stylesheet" href="/style.css"><h1>${title}</h1>
<p id="who"></p><p id="news"></p><p id="refusal"></p><script type="module" src="/app.js"></script>`;

async function expectRealApi(page, { slug, editor }) {
  await expectText(page, "#who", `${editor.email} in ${slug}`);
  await expectText(page, "#refusal", "enable PIPELINES_READ");
  await expectText(page, "#news", "live");
  await mutate(editor, "writeFileContent", { workspaceSlug: slug, filePath: "note.txt", content: "" });
  await expectText(page, "#news", "note.txt");
}

test("dev serves a folder with live reload and the gated API, until its login ends", async () => {
  const workspace = await createWorkspace();
  const site = (title: string) => ({ "dist/index.html": pageOf(title), "dist/app.js": SCRIPT });
  const project = JSON.stringify({ folder: "dist", name: "Notes", scopes: ["USER_READ", "FILES_READ"] });
  const here = machine().in(temporaryFolder({ ...site("One"), "veranda.json": project }));
  await here.logIn(workspace.editor);
  const dev = here.start(["dev", "--port", "0"]);
  const page = await newPage();
  await page.goto(await dev.printed(DEV_URL));
  expect(dev.output.stdout).toMatch(/^Created "Notes" .* unpublished/);
  expect((await here.ok("list")).stdout).toMatch(/Notes +unpublished/);
  await expectRealApi(page, workspace);

  const heading = (name: string) => page.getByRole("heading", { name }).waitFor();
  writeFiles(here.cwd, site("Two"));
  await heading("Two");
  rmSync(join(here.cwd, "dist"), { recursive: true });
  await heading("This folder cannot be served");
  writeFiles(here.cwd, site("Rebuilt"));
  await heading("Rebuilt");
  await expectText(page, "#refusal", "enable");
  await expectText(page, "#news", "live");

  await here.ok("logout");
  await expectText(page, "#news", "ended");
  const status = await page.evaluate(async () => (await fetch("/graphql/", { method: "POST" })).status);
  expect([status, dev.output.stderr]).toEqual([401, expect.stringContaining("veranda login")]);
  expectFailure(await here.run("whoami"), 3, /not logged in/);
  dev.interrupt();
  expect(await dev.ended).toMatchObject({ code: 0 });
});

test("dev stands in front of Vite, whose hot reloading goes through it", async () => {
  const { workspace, cli } = await deployer();
  const root = temporaryFolder({
    "package.json": '{"name": "notes", "scripts": {"build": "vite build"}}',
    "index.html": pageOf("Vite"),
    "app.js": SCRIPT,
    "style.css": "h1 { color: red }",
  });
  // The plugin is the manual's.
  const [, config] = /```js\n(.*?)```/s.exec(read(PROJECT_ROOT, "docs/cli.md"));
  writeFiles(root, { "vite.config.mjs": config });
  const vite = await createServer({
    root,
    configLoader: "native",
    logLevel: "silent",
    server: { host: "127.0.0.1", port: 0 },
  });
  onTestFinished(() => vite.close());
  await vite.listen();
  const flags = ["--proxy", vite.resolvedUrls.local[0], "--port", "0", "--scope", "USER_READ", "FILES_READ"];
  const url = await cli
    .in(root)
    .start(["dev", ...flags])
    .printed(DEV_URL);
  expect(projectIn(root)).toEqual({ server: consoleUrl(), workspace: workspace.slug, webapp: "notes" });
  expectFailure(await cli.in(root).run("deploy"), 2, /has a build.*deploy dist/);

  const page = await newPage();
  const hotSocket = page.waitForEvent("websocket", (socket) => !socket.url().includes("graphql"));
  await page.goto(url);
  await expectRealApi(page, workspace);
  expect(new URL((await hotSocket).url()).port).toBe(new URL(url).port);
  const update = (await hotSocket).waitForEvent("framereceived", ({ payload }) => payload.includes("css-update"));
  writeFiles(root, { "style.css": "h1 { color: blue }" });
  await update;
  await page.waitForFunction(() => getComputedStyle(document.querySelector("h1")).color === "rgb(0, 0, 255)");
  await expectText(page, "#news", "note.txt");
});
