import { beforeAll, expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { consoleUrl, createWorkspace, eventually, publish } from "../support/index.ts";

const newPage = useBrowser();
const FILES = { "index.html": "<h1>Inside</h1>", "data.js": "window.secret = 42;" };
/** Notes which of its origin's powers the document has. */
const PROBE = `<script>
  const powers = { cookie: () => document.cookie, storage: () => localStorage, worker: () => navigator.serviceWorker };
  const has = (name) => { try { return powers[name]() !== undefined; } catch { return false; } };
  window.found = { origin: window.origin, powers: Object.keys(powers).filter(has) };
</script>`;

let workspace;
let privateApp;
let publicApp;
let sibling;

beforeAll(async () => {
  workspace = await createWorkspace();
  privateApp = await publish(workspace, FILES, { scopes: ["FILES_WRITE"] });
  publicApp = await publish(workspace, FILES, { isPublic: true });
  sibling = await publish(workspace, { "index.html": "<h1>Sibling</h1>", "probe.html": PROBE });
});

/** The sibling's page, in a browser that holds the cookies of the console and of the private webapp. */
async function openSibling() {
  const page = await newPage(workspace.editor);
  await page.goto(privateApp.url);
  expect(await page.innerText("h1")).toBe("Inside");
  expect(await loadScript(page, privateApp)).toBe(42);
  await page.goto(sibling.url);
  return page;
}

/** Adds an element that loads `src`, and waits for either outcome. */
function embed(page, tag: string, src: string) {
  return page.evaluate(
    ([tag, src]) =>
      new Promise((settle) => {
        const done = () => settle(undefined);
        document.body.append(Object.assign(document.createElement(tag), { src, onload: done, onerror: done }));
      }),
    [tag, src],
  );
}

async function loadScript(page, webapp) {
  await embed(page, "script", new URL("/data.js", webapp.url).href);
  return page.evaluate(() => window.secret);
}

/** A frame of another origin has its own process, which Playwright may hear from after the page's `load` event. */
async function frame(page, url: string) {
  await embed(page, "iframe", url);
  const element = await page.locator("iframe").last().elementHandle();
  return eventually(async () => {
    const child = await element.contentFrame();
    return (await child.evaluate(() => location.href)) !== "about:blank" && child;
  });
}

test("a sibling can frame a public webapp, but neither a private one nor the console", async () => {
  const page = await openSibling();
  expect(await (await frame(page, publicApp.url)).innerText("h1")).toBe("Inside");
  for (const url of [privateApp.url, `${consoleUrl()}/account`]) {
    expect(await (await frame(page, url)).evaluate(() => location.href), url).toMatch(/^chrome-error:/);
  }
});

test("a sibling can load a public webapp's script, but not a private one's", async () => {
  const page = await openSibling();
  expect(await loadScript(page, privateApp)).toBeUndefined();
  expect(await loadScript(page, publicApp)).toBe(42);
});

test("a sibling can write through neither another webapp's API nor the console's", async () => {
  const page = await openSibling();
  const query = `mutation {
    writeFileContent(input: { workspaceSlug: "${workspace.slug}", filePath: "planted.txt", content: "x" }) { success }
  }`;
  const post = (url: string) =>
    page.evaluate(
      async ([url, query]) => {
        const json = JSON.stringify({ query });
        const multipart = new FormData();
        multipart.set("operations", json);
        const send = (init) => fetch(url, { method: "POST", credentials: "include", ...init });
        // These need no preflight, so they reach the server with the viewer's cookie.
        for (const body of [json, new Blob([json]), new URLSearchParams({ query }), multipart]) {
          await send({ mode: "no-cors", body }).catch(() => {});
        }
        const reply = send({ headers: { "content-type": "application/json" }, body: json });
        return reply.then(({ status }) => status).catch(() => "blocked");
      },
      [url, query],
    );
  const planted = async () =>
    (await workspace.editor.gql(`{ getFileByPath(workspaceSlug: "${workspace.slug}", path: "planted.txt") { key } }`))
      .getFileByPath;

  expect(await post(new URL("/graphql/", privateApp.url).href)).toBe("blocked");
  expect(await post(`${consoleUrl()}/graphql`)).toBe("blocked");
  expect(await planted()).toBeNull();

  await page.goto(privateApp.url);
  expect(await post("/graphql/")).toBe(200);
  expect(await planted()).toEqual({ key: "planted.txt" });
});

test.each([
  ["report.html", `<!doctype html><h1>Report</h1>${PROBE}`],
  ["chart.svg", `<svg xmlns="http://www.w3.org/2000/svg">${PROBE}</svg>`],
])("an uploaded %s runs its scripts in a sandbox, and can be framed and fetched", async (path, content) => {
  const { prepareObjectDownload } = await workspace.editor.gql(
    `mutation ($slug: String!, $path: String!, $content: String!) {
      writeFileContent(input: { workspaceSlug: $slug, filePath: $path, content: $content }) { success }
      prepareObjectDownload(input: { workspaceSlug: $slug, objectKey: $path, forceAttachment: false }) { downloadUrl }
    }`,
    { slug: workspace.slug, path, content },
  );
  const url = prepareObjectDownload.downloadUrl;
  const page = await openSibling();
  expect(await page.evaluate(async (url) => (await fetch(url)).text(), url)).toBe(content);
  const sandboxed = { origin: "null", powers: [] };
  expect(await (await frame(page, url)).evaluate(() => window.found)).toEqual(sandboxed);
  await page.goto(url);
  expect(await page.evaluate(() => window.found)).toEqual(sandboxed);

  // The probe does find those powers where there is no sandbox.
  await page.goto(new URL("/probe.html", sibling.url).href);
  expect(await page.evaluate(() => window.found.powers)).toEqual(["cookie", "storage", "worker"]);
});
