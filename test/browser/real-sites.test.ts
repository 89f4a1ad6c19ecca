import { globSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "vite";
import { beforeAll, expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { expectText, useBrowser, watchPolicy } from "../support/browser.ts";
import { temporaryFolder } from "../support/folders.ts";
import { createWorkspace, publish } from "../support/index.ts";

const newPage = useBrowser();
let ws;
beforeAll(async () => {
  ws = await createWorkspace();
});

function filesIn(folder: string) {
  const paths = globSync("**", { cwd: folder }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
}

function watchRequests(page) {
  const failed: string[] = [];
  page.on("requestfailed", (request) => failed.push(request.url()));
  page.on("response", (response) => response.status() >= 400 && failed.push(`${response.status()} ${response.url()}`));
  return failed;
}

/** An app with two lazy routes, built by Vite with its default settings. */
async function viteBuild(edition: string) {
  const sources = {
    "index.html": `<!doctype html><link rel="icon" href="/icon.svg"><a href="/reports/2025">Reports</a><main></main>
      <script type="module" src="/main.js"></script>`,
    "main.js": `
      const routes = { people: () => import("./people.js"), reports: () => import("./reports.js") };
      async function show() {
        const [, route, name] = location.pathname.split("/");
        document.querySelector("main").textContent = (await routes[route]?.())?.view(name) ?? OPENHEXA.workspaceSlug;
      }
      document.querySelector("a").onclick = (event) => {
        event.preventDefault();
        history.pushState(null, "", event.target.href);
        show();
      };
      show();`,
    "people.js": `export const view = (name) => "${edition} profile of " + name;`,
    "reports.js": `import "./reports.css"; export const view = (name) => "${edition} report of " + name;`,
    "reports.css": `main { background: url(./${edition}.svg?no-inline) }`,
    [`${edition}.svg`]: `<svg xmlns="http://www.w3.org/2000/svg" id="${edition}"/>`,
    "public/icon.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
    "public/_headers":
      "/*\n  Content-Security-Policy: default-src 'self'\n/assets/*\n  Cache-Control: max-age=31536000, immutable",
  };
  const root = temporaryFolder(sources);
  await build({ root, configFile: false, logLevel: "error" });
  return filesIn(join(root, "dist"));
}

test("a Vite build opens at a deep link under its own policy, and an open tab outlives the next deploy", async () => {
  const [first, second] = [await viteBuild("first"), await viteBuild("second")];
  const { id, url } = await publish(ws, first);
  await mutate(ws.editor, "updateWebapp", { id, singlePage: true });
  const page = await newPage(ws.viewer);
  const [failed, violations] = [watchRequests(page), watchPolicy(page)];
  await page.goto(`${url}people/ada@example.com`);
  await expectText(page, "main", "first profile of ada@example.com");
  expect(await page.evaluate("OPENHEXA.workspaceSlug")).toBe(ws.slug);

  const files = Object.entries(second).map(([path, bytes]) => ({ path, content: bytes.toString() }));
  const filesToDelete = Object.keys(first).filter((path) => !(path in second));
  expect(await mutate(ws.editor, "updateWebapp", { id, files, filesToDelete }, "warnings")).toMatchObject({
    warnings: [],
  });
  await expect
    .poll(() => page.evaluate("fetch('/').then((response) => response.text())"))
    .toContain(Object.keys(second).find((path) => /^assets\/index-.*js$/.test(path)));
  const picture = page.waitForResponse(/first-.*\.svg/);
  await page.getByRole("link").click();
  await expectText(page, "main", "first report of 2025");
  await picture;
  await page.reload();
  await expectText(page, "main", "second report of 2025");
  expect([failed, violations]).toEqual([[], []]);
});

test("the manual that an npm package ships opens by its own links", async () => {
  const home = dirname(createRequire(import.meta.url).resolve("buckets-js/package.json"));
  const files = filesIn(join(home, ".grunt/grunt-gh-pages/gh-pages/src"));
  const { url } = await publish(ws, files, { isPublic: true });
  const page = await newPage();
  const failed = watchRequests(page);
  await page.goto(url);
  for (const name of ["buckets.Heap", "buckets.Queue"]) {
    await page.getByRole("link", { name, exact: true }).first().click();
    await page.waitForURL(`${url}symbols/${name}.html`);
    await expectText(page, "h1.classTitle", name);
  }
  await page.goto(`${url}symbols/buckets.Set`);
  await expectText(page, "h1.classTitle", "buckets.Set");
  // Chromium asks every site for an icon that this one never names.
  expect(failed.filter((request) => !request.endsWith("/favicon.ico"))).toEqual([]);
});
