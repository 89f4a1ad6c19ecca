import { expect, onTestFinished, test } from "vitest";
import { CONSOLE_PATHS } from "../../src/contracts/console-paths.ts";
import { filesOf } from "../files/support.ts";
import { expectAccessible, expectText, useBrowser, watchPolicy } from "../support/browser.ts";
import { anonymous, consoleUrl, createWorkspace, publish, request, startOwnStack } from "../support/index.ts";

const newPage = useBrowser();
const NAVIGATION = { headers: { accept: "text/html" } };

test.each([...CONSOLE_PATHS.map((path) => path.replaceAll(":", "")), "/playground"])(
  "%s runs only its own scripts, and cannot be framed",
  async (path) => {
    const { status, headers } = await anonymous().fetch(path, NAVIGATION);
    expect(status).toBe(200);
    expect(headers.get("content-security-policy").split("; ")).toEqual(
      expect.arrayContaining(["default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"]),
    );
    expect(headers.get("x-content-type-options")).toBe("nosniff");
  },
);

test("the console's script is revalidated, not sent again", async () => {
  const { headers } = await anonymous().fetch("/console/main.js");
  expect(headers.get("cache-control")).toBe("no-cache");
  const again = await anonymous().fetch("/console/main.js", { headers: { "if-none-match": headers.get("etag") } });
  expect(again.status).toBe(304);
});

test("a page takes few scripts, and those named after their contents are kept", async () => {
  const workspace = await createWorkspace();
  const page = await newPage(workspace.editor);
  const caching = new Map<string, string>();
  page.on("response", (response) => {
    const { pathname } = new URL(response.url());
    if (pathname.endsWith(".js")) caching.set(pathname, response.headers()["cache-control"]);
  });
  await page.goto(`/workspaces/${workspace.slug}/files`);
  await expectText(page, "h1", "Files");
  expect(caching.size).toBeLessThanOrEqual(12);
  const revalidated = [...caching].filter(([, value]) => !value.includes("immutable")).map(([path]) => path);
  expect(revalidated.sort()).toEqual(["/console/main.js", "/console/theme.js"]);
  const missing = await anonymous().fetch("/console/chunk-AAAAAAAA.js");
  expect([missing.status, missing.headers.get("cache-control")]).toEqual([404, "no-cache"]);
});

test.each(["localhost", "127.0.0.1"])("a page asked of %s moves to the console's host", async (host) => {
  const response = await request(`http://${host}:${new URL(consoleUrl()).port}/login?next=%2Faccount`, NAVIGATION);
  expect([response.status, response.headers.get("location")]).toEqual([302, `${consoleUrl()}/login?next=%2Faccount`]);
});

test("an unknown address is a 404 page with a way home", async () => {
  const page = await newPage();
  expect((await page.goto("/no/such/page")).status()).toBe(404);
  await expectText(page, "h1", "Page not found");
  await expectAccessible(page);
  await page.getByRole("link", { name: "Go to your webapps" }).click();
  await expectText(page, "h1", "Sign in");
  expect((await anonymous().fetch("/console/missing.js")).status).toBe(404);
});

test("the playground runs a query as the viewer, and asks no other host for anything", async () => {
  const workspace = await createWorkspace();
  const page = await newPage(workspace.viewer);
  const violations = watchPolicy(page);
  const origins = new Set();
  page.context().on("request", (sent) => sent.url().startsWith("data:") || origins.add(new URL(sent.url()).origin));
  await page.goto("/playground");
  await page.locator(".graphiql-query-editor .CodeMirror").waitFor();
  await page.getByRole("button", { name: /Execute query/ }).click();
  await expectText(page, ".result-window", workspace.slug);
  await page.getByRole("button", { name: /Documentation Explorer/ }).click();
  await expectText(page, ".graphiql-doc-explorer", "Mutation");
  expect([...origins]).toEqual([consoleUrl()]);
  expect(violations).toEqual([]);
});

test("the playground runs a subscription", async () => {
  const { slug, viewer, editor } = await createWorkspace();
  const { currentCursor } = await viewer.gql(`{ currentCursor(workspaceSlug: "${slug}") }`);
  const page = await newPage(viewer);
  const violations = watchPolicy(page);
  await page.goto("/playground");
  await page
    .locator(".graphiql-query-editor .CodeMirror")
    .evaluate(
      (node, text) => node.CodeMirror.setValue(text),
      `subscription Files { fileChanged(workspaceSlug: "${slug}", after: "${currentCursor}") { key } }`,
    );
  await expectText(page, ".graphiql-tab", "Files");
  await page.getByRole("button", { name: /Execute query/ }).click();
  for (const key of ["first.txt", "second.txt"]) {
    await filesOf(editor, slug).write(key, "");
    await expectText(page, ".result-window", key);
  }
  expect(violations).toEqual([]);
});

test("a setting turns the playground off, files and all, in any letter case", async () => {
  const stack = await startOwnStack({ VERANDA_PLAYGROUND: "False" });
  onTestFinished(stack.stop);
  const paths = [
    "/playground",
    "/playground/index.html",
    "/playground/graphiql.js",
    "/console/..%2Fplayground%2Fstart.js",
  ];
  for (const path of paths) expect((await stack.anonymous().fetch(path, NAVIGATION)).status, path).toBe(404);
  expect((await stack.anonymous().fetch("/login", NAVIGATION)).status).toBe(200);
});

test("the edge's 404 page is readable, and leads back to the webapp", async () => {
  const webapp = await publish(await createWorkspace(), { "index.html": "<h1>Inside</h1>" }, { isPublic: true });
  const page = await newPage();
  expect((await page.goto(new URL(`/${"long-".repeat(30)}.html`, webapp.url).href)).status()).toBe(404);
  await expectAccessible(page);
  await page.getByRole("link").click();
  await page.getByRole("heading", { name: "Inside" }).waitFor();
});
