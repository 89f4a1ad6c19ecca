import * as fc from "fast-check";
import { expect, test } from "vitest";
import { selectSiteFiles } from "../site-files.ts";
import { isHashedAsset } from "./file-kinds.ts";
import { resolveRequest } from "./resolve.ts";
import { loadRules } from "./rules.ts";

const FILES = ["index.html", "about.html", "docs/index.html", "docs/404.html", "docs/a/b.html", "logo.png", "_headers"];
const NAVIGATION = { accept: "text/html,*/*", "sec-fetch-dest": "document" };

/** The answer in short: its status, then its file or its location. */
async function answer(path, { redirects = "", files = FILES, singlePage = false, headers = {}, earlier = [] } = {}) {
  const bytes = Buffer.from(redirects);
  const { rules } = await loadRules(
    (name) => (name === "_redirects" ? { size: bytes.length } : undefined),
    () => bytes,
  );
  const among = (names) => (name) => (names.includes(name) ? name : undefined);
  const url = new URL(path.startsWith("/") ? `https://site.example.org${path}` : path);
  const routing = { find: among(files), findHashed: among(earlier), rules, singlePage };
  const result = await resolveRequest(url, (name) => headers[name], routing);
  return "status" in result ? `${result.status} ${result.file ?? result.location}` : result.kind;
}

test.each([
  ["/", "200 index.html"],
  ["/docs/", "200 docs/index.html"],
  ["/docs?x=1", "301 /docs/?x=1"],
  ["/about", "200 about.html"],
  ["/about.html", "200 about.html"],
  ["/about/?x=1", "301 /about?x=1"],
  ["/Docs/", "missing"],
  ["/index.html/", "missing"],
  ["//docs", "missing"],
  ["/docs/a/c/d", "404 docs/404.html"],
  ["/x%2F..%2Findex.html", "missing"],
  ["/_headers", "missing"],
  ["/%5Fheaders", "missing"],
  ["/%E0%A4", "invalid"],
])("%s is %s", async (path, expected) => {
  expect(await answer(path)).toBe(expected);
});

test.each([
  ["/old /new", "/old?x=1", "301 /new?x=1"],
  ["/old /new 302 # moved", "/old/", "302 /new"],
  ["/old/ /new?a=1#top 308", "/old?x=1", "308 /new?a=1#top"],
  ["/news/* /blog/:splat", "/news/2024/a%20b/", "301 /blog/2024/a%20b/"],
  ["/news/* /blog/:splat", "/news", "301 /blog/"],
  ["/news/* /blog/:splat", "/newsletter", "missing"],
  ["/n/:year/:slug.html /b/:year-:slug", "/n/2024/hello.html", "301 /b/2024-hello"],
  ["/n/:year /b/:year", "/n/2024/hello", "missing"],
  ["/img/*.jpeg /img/:splat.jpg", "/img/a/b.jpeg", "301 /img/a/b.jpg"],
  ["/u/* /people/:splat", "/u/@ada", "301 /people/@ada"],
  ["/store id=:id /item/:id", "/store?utm=1&id=7", "301 /item/7"],
  ["/store id=:id /item/:id", "/store", "missing"],
  ["/store kind=a /a\n/store kind=b /b", "/store?kind=b", "301 /b"],
  ["/s/* /search?q=:splat", "/s/a&b=c", "301 /search?q=a%26b%3Dc"],
  ["/café /thé", "/cafe%CC%81", "301 /th%C3%A9"],
  ["/caf%C3%A9 /tea", "/café", "301 /tea"],
  ["/a/* /first\n/a/b /second", "/a/b", "301 /first"],
  ["/gh/* https://example.com/org/:splat 302", "/gh/repo", "302 https://example.com/org/repo"],
  ["/gh/* https://example.com/org/:splat 302", "/gh/..%2Fother", "missing"],
  ["/old/* /:splat", "/old//example.com", "301 /example.com"],
  ["https://Site.example.org/* https://example.com/:splat 301!", "/about", "301 https://example.com/about"],
  ["https://other.example.org/* https://example.com/:splat 301!", "/about", "200 about.html"],
  ["https://:name.example.org/me /people/:name", "/me", "301 /people/site"],
  ["http://site.example.org/* https://site.example.org/:splat 301!", "/about", "200 about.html"],
  ["/app /app/ 301", "/app", "301 /app/"],
  ["/app /app/ 301\n/app/* /about 200", "/app/", "200 about.html"],
  ["/about /docs/", "/about", "200 about.html"],
  ["/about /docs/ 302!", "/about", "302 /docs/"],
  ["/v1/* /docs/:splat 200", "/v1/a/b", "200 docs/a/b.html"],
  ["/v1/* /:splat 200", "/v1/_headers", "missing"],
  ["/avatars/* /logo.png 200", "/avatars/ada.png", "200 logo.png"],
  ["/shop/* /about.html 410", "/shop/x", "410 about.html"],
  ["/docs/* /about.html 404!", "/%64ocs/a/b", "404 about.html"],
  ["/* /about.html 302!", "/_veranda/client.js", "missing"],
])("under %j, %s is %s", async (redirects, path, expected) => {
  expect(await answer(path, { redirects })).toBe(expected);
});

test.each([{ singlePage: true }, { redirects: "/* /index.html 200" }, { redirects: "/* / 200" }])(
  "with %j, routes get the shell and files that are gone do not",
  async (site) => {
    const get = (path, headers = {}) => answer(path, { ...site, headers });
    expect(await get("/reports/7")).toBe("200 index.html");
    expect(await get("/people/ada@example.com", NAVIGATION)).toBe("200 index.html");
    expect(await get("/logo.png")).toBe("200 logo.png");
    expect(await get("/static/gone.js")).toBe("missing");
    expect(await get("/static/gone.js", NAVIGATION)).toBe("missing");
    expect(await get("/data/gone.csv", { accept: "*/*", "sec-fetch-dest": "empty" })).toBe("missing");
    expect(await get("/modules/gone", { "sec-fetch-dest": "script" })).toBe("missing");
    expect(await get("/_redirects", NAVIGATION)).toBe("missing");
  },
);

test("only hashed assets come from an earlier version, and a forced rule comes first", async () => {
  const earlier = ["assets/a-B3xK_9qz.js", "old.html", "app.js"];
  expect(await answer("/assets/a-B3xK_9qz.js", { earlier, redirects: "/* /about" })).toBe(`200 ${earlier[0]}`);
  expect(await answer("/assets/a-B3xK_9qz.js", { earlier, redirects: "/assets/* /about 410!" })).toBe("410 about.html");
  expect(await answer("/old.html", { earlier })).toBe("missing");
  expect(await answer("/app.js", { earlier })).toBe("missing");
});

test("names that bundlers hash are told from names that people choose", () => {
  const hashed = `assets/index-DfGhJkLm.js assets/index-B-x_3a9Z.css assets/logo-Bx3kZ9aQ.svg chunk-5XQ2ABCD.js
    static/js/787.3f2a1b9c.chunk.js main.12345678.js.map 0a1b2c3d4e5f6a7b8c9d.woff2 _astro/page.Cq1xYzAb.css
    _next/static/build/_buildManifest.js _app/immutable/nodes/0.abcdefgh.js`.split(/\s+/);
  const plain = `app.js my-settings.js my-app-main.js jquery-3.7.1.min.js team-20240131.jpg Inter-SemiBold.woff2
    IMG_2041.png logo-512x512.png page-B3xK_9qz.html patients-3f2a1b9c.csv export-3f2a1b9c.json`.split(/\s+/);
  expect([...hashed, ...plain].filter(isHashedAsset)).toEqual(hashed);
});

test("every file that can be published is reached by its name, composed or not", async () => {
  const names = fc.string({ unit: fc.constantFrom(..."ab%20 #?+&.~éü한/", "e\u0301"), minLength: 1 });
  await fc.assert(
    fc.asyncProperty(names, fc.constantFrom("NFC", "NFD"), async (name, form) => {
      const [file] = selectSiteFiles([{ path: name }]).files ?? [];
      fc.pre(file !== undefined);
      const path = `/${file.path.normalize(form).split("/").map(encodeURIComponent).join("/")}`;
      expect(await answer(path, { files: [file.path] })).toBe(`200 ${file.path}`);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("nothing that a request holds leads to another host, or out of the Location header", async () => {
  const pieces = ["/", "%2F", "%5C", ".", "%2E", "%0D%0A", "%09", "@", ":", "%23", "%3F", "example.com", "é", ":splat"];
  const targets = ["/:splat", "/./:splat", "/:to", "/:to/:splat", "/x?a=:splat#:to", "https://example.net/:to:splat"];
  const text = fc.string({ unit: fc.constantFrom(...pieces) });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...targets), text, text, async (target, splat, to) => {
      const result = await answer(`/go/${splat}?to=${to}`, { redirects: `/go/* to=:to ${target} 302` });
      fc.pre(result.startsWith("302"));
      const location = result.slice(4);
      expect(location).toMatch(/^[!-~]+$/);
      expect(new URL(location, "https://site.example.org").host).toBe(new URL(target, "https://site.example.org").host);
    }),
    { seed: 2, numRuns: 1000 },
  );
});
