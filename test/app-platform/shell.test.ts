import { mkdtemp, realpath, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import type { Page } from "playwright-core";
import { createServer } from "vite";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { audit, button, expectText, follow, HTML_NAME } from "../console/support.ts";
import { submitSignIn, useBrowser, watchPolicy } from "../support/browser.ts";
import * as shared from "../support/index.ts";
import { reservePort } from "../support/ports.ts";
import { startUpstream } from "./proxy-support.ts";
import { appWithUi } from "./ui-support.ts";

const newPage = useBrowser();
const upstream = await startUpstream();
afterAll(upstream.close);

const SOURCE = `
import { createModuleFederationApp, createOwnAppSDKFetch, getSDK } from "../../src/sdk/browser/index.ts";
const query = createOwnAppSDKFetch("/query");
const note = (call) => (localStorage.calls = (localStorage.calls ?? "") + call + " ");
const show = (id, text) => (document.getElementById(id).textContent = text);
function update({ path, theme, session }) {
  show("path", path);
  show("theme", theme);
  show("who", session.email + " " + session.roles);
}
export const Notes = createModuleFederationApp(() => ({
  bootstrap: () => note("bootstrap"),
  unmount: () => getSDK().fetch("/notes").then(() => note("unmount")),
  update,
  async mount(options) {
    note("mount");
    const sdk = getSDK();
    options.container.innerHTML = ["path", "theme", "who", "settings", "popped", "api"].map((id) => "<p id=" + id + "></p>").join("") +
      '<a href="' + options.routeBase + '/linked">Link</a> <button id=go>Go</button> <button id=push>Push</button> <input aria-label=Draft>';
    go.onclick = () => options.navigate("/gone?to=1");
    push.onclick = () => history.pushState({ kept: 1 }, "", options.routeBase + "/pushed");
    addEventListener("popstate", ({ state }) => show("popped", JSON.stringify(state)));
    update(options);
    show("settings", JSON.stringify(sdk.getSettings()));
    sdk.onSettingsChange((settings) => show("settings", JSON.stringify(settings)));
    const replies = [await sdk.fetch("/notes?page=2"), await query(new Request("/ignored", { method: "POST", body: "asked" }))];
    const [read, written] = await Promise.all(replies.map((reply) => reply.json()));
    show("api", [read.url, written.url, written.body].join());
  },
}));`;
const stdin = { contents: SOURCE, resolveDir: import.meta.dirname };
const [{ text: entry }] = (await build({ stdin, bundle: true, format: "esm", write: false })).outputFiles;
const FILES = { "remoteEntry.js": entry, "style.css": "#app { padding-left: 24px }" };
const MANIFEST = {
  description: HTML_NAME,
  ui: { title: HTML_NAME, exposedModule: "Notes" },
  api: { upstream: upstream.url, routes: ["GET /notes", "POST /query"] },
  settings: [
    { key: "greeting", type: "string", default: "Hello" },
    { key: "api_key", type: "string", sensitive: true, default: "secret" },
  ],
};
const saying = (text: string) => ({
  "remoteEntry.js": `export const mount = ({ container }) => container.append("${text}")`,
});

const inside = (page: Page) => page.frameLocator(".app-stage iframe");
const shows = (page: Page, id: string, text: string) =>
  inside(page).locator(`#${id}`).getByText(text, { exact: true }).waitFor();
const frameOf = (page: Page) => page.mainFrame().childFrames().at(-1);

async function openApp(app, path = app.routeBase) {
  const page = await newPage(app.workspace.viewer);
  await page.goto(path);
  return page;
}

test("a member opens an app, which follows the settings and the theme, and is unmounted as they leave", async () => {
  const app = await appWithUi(FILES, MANIFEST);
  const page = await openApp(app, "/");
  const violations = watchPolicy(page);
  await follow(page, "See all");
  await audit(page);
  await page.getByRole("main").getByRole("link", { name: HTML_NAME }).click();
  await shows(page, "api", "/notes?page=2,/query,asked");
  await shows(page, "who", `${app.workspace.viewer.email} VIEWER`);
  await shows(page, "settings", '{"greeting":"Hello"}');
  const facts = () => [origin, getComputedStyle(document.querySelector("#app")).paddingLeft];
  expect(await frameOf(page).evaluate(facts)).toEqual([app.origin, "24px"]);
  await audit(page, "nav [aria-current]");

  await inside(page).getByLabel("Draft").fill("Unsaved");
  await app.apps.updateSettings(app.id, { greeting: "Hi", api_key: "changed" });
  await shows(page, "settings", '{"greeting":"Hi"}');
  await page.emulateMedia({ colorScheme: "dark" });
  await shows(page, "theme", "dark");
  await page.locator(".switcher.user").click();
  await page.getByText("Light", { exact: true }).click();
  await shows(page, "theme", "light");
  await app.release({ ...FILES, "style.css": "" });
  await expectText(page, ".notice", "Another version of this app is ready.");
  expect(await inside(page).getByLabel("Draft").inputValue()).toBe("Unsaved");

  await follow(page, "Home");
  await page.locator("iframe").waitFor({ state: "detached" });
  await follow(page, HTML_NAME);
  await shows(page, "path", "/");
  expect(await frameOf(page).evaluate(() => localStorage.calls)).toBe("bootstrap mount unmount bootstrap mount ");
  expect(await page.locator(".notice").count()).toBe(0);
  expect(violations).toEqual([]);
});

test("deep links, Back, Forward and reload work, and a frame moves the console nowhere else", async () => {
  const app = await appWithUi(FILES, MANIFEST);
  const page = await openApp(app, `${app.routeBase}/42?tab=a#top`);
  async function isAt(path: string) {
    await shows(page, "path", path);
    await expect.poll(() => page.url()).toBe(shared.consoleUrl() + app.routeBase + path.replace(/^\/$/, ""));
  }
  await isAt("/42?tab=a#top");
  const steps = { Link: "/linked", Push: "/pushed", Go: "/gone?to=1" };
  for (const [name, path] of Object.entries(steps)) {
    await inside(page).getByText(name, { exact: true }).click();
    await isAt(path);
  }
  await page.goBack();
  await isAt("/pushed");
  await shows(page, "popped", '{"kept":1}');
  for (const [move, path] of [
    ["goBack", "/linked"],
    ["goBack", "/42?tab=a#top"],
    ["goForward", "/linked"],
  ]) {
    await page[move]();
    await isAt(path);
  }
  expect(await frameOf(page).evaluate(() => localStorage.calls)).toBe("bootstrap mount ");
  await page.reload();
  await isAt("/linked");

  const length = await page.evaluate(() => history.length);
  await frameOf(page).evaluate((base) => {
    for (const url of ["/account", `${base}/../../account`])
      parent.postMessage({ type: "veranda:navigated", url }, "*");
    history.replaceState(null, "", `${base}/replaced`);
  }, app.routeBase);
  await isAt("/replaced");
  expect(await page.evaluate(() => history.length)).toBe(length);
  await follow(page, HTML_NAME);
  await isAt("/");
  await page.goto(`${app.origin}${app.routeBase}/direct`);
  await isAt("/direct");
});

test("each reason for which an app is not shown says what to do", async () => {
  const app = await appWithUi(undefined);
  const page = await openApp(app);
  await expectText(page, ".empty", "no interface yet");
  await app.release({ "remoteEntry.js": 'import "./gone.js"' });
  await expectText(page, "[role=alert]", "Its code did not load");
  await app.release({ "remoteEntry.js": `export function mount() { throw new Error("${HTML_NAME}") }` });
  await expectText(page, "[role=alert]", "It failed in mount()");
  await audit(page);
  await app.release({ "remoteEntry.js": "export default {}" });
  await expectText(page, "[role=alert]", "exports nothing with a mount function");
  await app.release(saying("Mended"));
  await inside(page).getByText("Mended").waitFor();

  await app.apps.uninstall(app.name);
  await expectText(page, ".empty", "not installed");
  await expect.poll(() => page.locator("nav").getByText(app.name).count()).toBe(0);
  await app.apps.install(app.name);
  await inside(page).getByText("Mended").waitFor();
  await app.open();
  await expectText(page, ".empty", "No app here is open to you");
  await app.open(app.workspace.slug);
  await button(page, "Try again").click();
  await inside(page).getByText("Mended").waitFor();
});

test("a frame that reloads is unmounted and mounted again, and the console follows a new route base", async () => {
  const source = `export const mount = ({ container, path }) => container.append("At " + path);
    export const unmount = () => { localStorage.wasUnmounted = true }`;
  const app = await appWithUi({ "remoteEntry.js": source });
  const page = await openApp(app, `${app.routeBase}/42`);
  await inside(page).getByText("At /42").waitFor();
  await Promise.all([
    page.waitForEvent("framenavigated"),
    frameOf(page).evaluate(() => void setTimeout(() => location.reload())),
  ]);
  await inside(page).getByText("At /42").waitFor();
  expect(await frameOf(page).evaluate(() => localStorage.wasUnmounted)).toBe("true");

  await app.release({ "remoteEntry.js": source }, { routeBase: `${app.routeBase}-moved` });
  await page.waitForURL(`**${app.routeBase}-moved/42`);
  await inside(page).getByText("At /42").waitFor();
});

test("in development, the entry comes from Vite and reloads hot", async () => {
  const root = await realpath(await mkdtemp(join(tmpdir(), "veranda-vite-")));
  onTestFinished(() => rm(root, { recursive: true, force: true }));
  const writeEntry = (text: string) =>
    writeFile(join(root, "main.js"), `import "./main.css"; ${saying(text)["remoteEntry.js"]}`);
  await writeEntry("First");
  await writeFile(join(root, "main.css"), "#app { padding: 1px }");
  const port = await reservePort();
  const app = await appWithUi(undefined, { ui: { devEntry: `http://127.0.0.1:${port}/main.js` } });
  const page = await openApp(app);
  await expectText(page, "[role=alert]", "Start that server");

  const server = { host: "127.0.0.1", port, strictPort: true };
  const vite = await (await createServer({ root, configFile: false, logLevel: "silent", server })).listen();
  onTestFinished(() => vite.close());
  await button(page, "Try again").click();
  await inside(page).getByText("First").waitFor();
  await expect.poll(() => vite.ws.clients.size).toBe(1);
  await frameOf(page).evaluate(() => (window.isSamePage = true));
  await writeFile(join(root, "main.css"), "#app { padding: 2px }");
  const facts = () => [window.isSamePage, getComputedStyle(document.querySelector("#app")).padding];
  await expect.poll(() => frameOf(page).evaluate(facts)).toEqual([true, "2px"]);
  await writeEntry("Second");
  await inside(page).getByText("Second").waitFor();
});

test("a deep link signs in and runs an app on another site than the console's", async () => {
  const stack = await shared.startOwnStack({ webappsDomain: "apps.localhost" });
  onTestFinished(stack.stop);
  const app = await appWithUi(FILES, MANIFEST, stack);
  const page = await newPage();
  await page.goto(`${stack.consoleUrl()}${app.routeBase}/42`);
  await submitSignIn(page, app.workspace.editor);
  await shows(page, "path", "/42");
  await shows(page, "api", "/notes?page=2,/query,asked");
  await follow(page, "Home");
  await page.locator("iframe").waitFor({ state: "detached" });
  await follow(page, HTML_NAME);
  await shows(page, "path", "/");
  expect(await frameOf(page).evaluate(() => localStorage.calls)).toBe("bootstrap mount unmount bootstrap mount ");
});
