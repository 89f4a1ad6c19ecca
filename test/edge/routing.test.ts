import { beforeAll, expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { consoleUrl, createWorkspace, openWebapp, publish, request } from "../support/index.ts";
import { sha256 } from "../uploads/support.ts";

const SITE = {
  "index.html": "shell",
  "about.html": "about",
  "404.html": "lost",
  "assets/app.js": "app",
  _redirects: Buffer.from("\ufeff/old/*\t/new/:splat\t302\r\n/app/* /index.html 200\r\n", "utf16le"),
  _headers: `/*
  Content-Security-Policy: img-src 'self'; frame-ancestors 'none'
  Access-Control-Allow-Origin: *
  Cache-Control: public, max-age=600
  CDN-Cache-Control: max-age=600
  Set-Cookie: a=b
  Content-Length: 1
  X-Robots-Tag: noindex`,
};

let ws;
beforeAll(async () => {
  ws = await createWorkspace();
});

test("a public site's rules shape its files, redirects, shell and error page", async () => {
  const { url } = await publish(ws, SITE, { isPublic: true });
  const get = (path: string, headers = {}, method = "GET") => request(url, { path, headers, method });

  const script = await get("/assets/app.js");
  const sent = Object.fromEntries(script.headers);
  expect(sent).toMatchObject({ "access-control-allow-origin": "*", "cache-control": "public, max-age=600" });
  expect([sent["set-cookie"], sent["cdn-cache-control"], await script.text()]).toEqual([undefined, undefined, "app"]);
  const unchanged = await get("/assets/app.js", { "if-none-match": sent.etag });
  expect([unchanged.status, unchanged.headers.get("x-robots-tag")]).toEqual([304, "noindex"]);

  const moved = await get("/old/a%0D%0Ab?x=1");
  expect([moved.status, moved.headers.get("location")]).toEqual([302, "/new/a%0D%0Ab?x=1"]);
  expect(await (await get("/about")).text()).toMatch(/OPENHEXA.*about$/);
  const shell = await get("/app/reports/7");
  expect([shell.headers.get("cache-control"), await shell.text()]).toEqual([
    "public, no-cache",
    expect.stringMatching(/shell$/),
  ]);

  const gone = await get("/app/static/gone.js", { "if-none-match": "*", range: "bytes=0-1" });
  expect([gone.status, gone.headers.get("cache-control"), gone.headers.get("etag")]).toEqual([404, "no-store", null]);
  expect(await gone.text()).toMatch(/OPENHEXA.*lost$/);
  for (const path of ["/_headers", "/_redirects", "/nothing"]) expect((await get(path, {}, "HEAD")).status).toBe(404);
  expect((await get(`/${"a".repeat(2100)}`)).status).toBe(414);
});

test("a private site's rules come after sign-in, and cannot open it", async () => {
  const webapp = await publish(ws, SITE);
  for (const path of ["/old/a", "/nothing"]) expect((await request(webapp.url, { path })).status).toBe(401);

  const headersAt = async (url: string) => {
    const { cookie } = await openWebapp(ws.viewer, { url });
    return Object.fromEntries((await request(url, { path: "/assets/app.js", headers: { cookie } })).headers);
  };
  const live = await headersAt(webapp.url);
  expect(live).toMatchObject({
    "cache-control": "private, max-age=600",
    "cross-origin-resource-policy": "same-origin",
    "content-security-policy": `frame-ancestors 'self' ${consoleUrl()}, img-src 'self'; frame-ancestors 'none'`,
  });
  expect(live).not.toHaveProperty("access-control-allow-origin");

  const { version } = (
    await ws.editor.gql(`{ webapp(workspaceSlug: "${ws.slug}", slug: "${webapp.slug}") { version { previewUrl } } }`)
  ).webapp;
  expect(await headersAt(version.previewUrl)).toMatchObject({
    "cache-control": "private, no-cache",
    "content-security-policy": `frame-ancestors 'self' ${consoleUrl()}, img-src 'self';`,
  });
});

test("a deploy names the lines that it cannot use, and the others apply", async () => {
  const { id, url } = await publish(ws, { "index.html": "home" }, { isPublic: true });
  expect((await request(`${url}a`)).status).toBe(404);
  const files = [
    { path: "_redirects", content: "# Moves\n/lonely\n/a /b" },
    { path: "_headers", content: "/*\n  Set-Cookie: a=b" },
  ];
  expect(await mutate(ws.editor, "updateWebapp", { id, files }, "warnings")).toMatchObject({
    success: true,
    warnings: [expect.stringMatching(/^_redirects, line 2: .*no target/), expect.stringMatching(/^_headers, line 2: /)],
  });
  await expect.poll(async () => (await request(`${url}a`)).headers.get("location")).toBe("/b");
});

test("a header for public sites is named only if the webapp is private once the change is made", async () => {
  const { id } = await publish(ws, { "index.html": "home" });
  const files = [{ path: "_headers", content: "/*\n  Referrer-Policy: no-referrer" }];
  const named = [expect.stringMatching(/line 2: .*only while the webapp is public/)];
  const warningsOf = async (name, input) => (await mutate(ws.editor, name, input, "warnings")).warnings;
  expect(await warningsOf("updateWebapp", { id, files })).toEqual(named);
  expect(await warningsOf("updateWebapp", { id, files, isPublic: true })).toEqual([]);
  expect(await warningsOf("saveWebappDraft", { webappId: id, files })).toEqual([]);
  expect(await warningsOf("editWebappFile", { id, path: "index.html", oldString: "o", newString: "a" })).toEqual([]);

  const site = [...files, { path: "index.html", content: "home" }];
  const created = { workspaceSlug: ws.slug, name: "Open", isPublic: true, source: { static: site } };
  expect(await warningsOf("createWebapp", created)).toEqual([]);
  const hashed = site.map(({ path, content }) => ({ path, sha256: sha256(content) }));
  const deployed = { workspaceSlug: ws.slug, name: "Open", files: hashed };
  expect(await warningsOf("deployWebapp", deployed)).toEqual([]);
  expect(await warningsOf("deployWebapp", { ...deployed, isPublic: false })).toEqual(named);
});
