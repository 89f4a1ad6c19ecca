import { randomBytes } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { consoleUrl, createWorkspace, publish, request } from "../support/index.ts";

const PAGE = "<!doctype html><html><head><title>Home</title></head><body>Home</body></html>";
const archive = randomBytes(1_500_000);
const longPage = `<!doctype html><head></head>${"<p>é</p>".repeat(100_000)}`;

let ws: Awaited<ReturnType<typeof createWorkspace>>;
let webapp: { url: string; slug: string };
beforeAll(async () => {
  ws = await createWorkspace();
  const files = {
    "index.html": PAGE,
    "demo/index.html": "demo",
    "cafe\u0301.html": "coffee",
    "a%20b.txt": "percent",
    "a b.txt": "space",
    "css\\site.css": "</head>",
    "a.wasm": new Uint8Array([0, 97]),
    "app.mjs": "export {}",
    "library.umd.cjs": "window.library = {}",
    "data.json": '"</head>"',
    "DATA.CSV": "a,b\n".repeat(1000),
    "logo.svg": "<svg/>",
    html: "no extension",
    "map.pmtiles": archive,
    "long.html": longPage,
  };
  webapp = await publish(ws, files, { isPublic: true });
});
const get = (path: string, headers = {}, method = "GET") => request(webapp.url, { path, headers, method });
const text = async (path: string, headers = {}) => (await get(path, headers)).text();
const bytes = async (response: Response) => Buffer.from(await response.arrayBuffer());

test("the global goes into HTML, and into nothing else", async () => {
  const facts = JSON.stringify({ workspaceSlug: ws.slug, webappSlug: webapp.slug, isPublic: true });
  expect(await text("/")).toBe(
    PAGE.replace("<head>", `<head><script>window.OPENHEXA=Object.freeze(${facts});</script>`),
  );
  expect(await text("/css/site.css")).toBe("</head>");
  expect(await text("/data.json")).toBe('"</head>"');
});

test.each([
  ["/", "text/html; charset=utf-8"],
  ["/a.wasm", "application/wasm"],
  ["/app.mjs", "text/javascript; charset=utf-8"],
  ["/library.umd.cjs", "text/javascript; charset=utf-8"],
  ["/data.json", "application/json"],
  ["/DATA.CSV", "text/csv; charset=utf-8"],
  ["/logo.svg", "image/svg+xml"],
  ["/html", "application/octet-stream"],
])("%s is %s", async (path, type) => {
  const { headers } = await get(path);
  expect(headers.get("content-type")).toBe(type);
  expect(headers.get("x-content-type-options")).toBe("nosniff");
});

test("a name is reached by either spelling, and decoded exactly once", async () => {
  expect(await text("/caf%C3%A9.html")).toContain("coffee");
  expect(await text("/cafe%CC%81.html")).toContain("coffee");
  expect(await text("/a%20b.txt")).toBe("space");
  expect(await text("/a%2520b.txt")).toBe("percent");
  expect((await get("/100%.txt")).status).toBe(400);
});

test("a folder gets its slash, and keeps its query", async () => {
  const response = await get("/demo?x=1");
  expect([response.status, response.headers.get("location")]).toEqual([301, "/demo/?x=1"]);
  expect(await text("/demo/?x=1")).toContain("demo");
  expect((await get("//demo")).status).toBe(404);
  expect((await get("/css/")).status).toBe(404);
});

test("a missing file gets an uncached page that names it, as text", async () => {
  const response = await get("/%3Cimg%20src=x%3E.js");
  expect([response.status, response.headers.get("cache-control")]).toEqual([404, "no-store"]);
  expect(await response.text()).toContain("/&lt;img src=x&gt;.js");
});

test.each(["nobody-here", "a.b"])("the host %s has no webapp", async (label) => {
  const response = await request(consoleUrl().replace("//", `//${label}.`));
  expect(response.status).toBe(404);
  expect(await response.text()).toContain("Web app not found");
});

test("a known ETag gives 304, also once a proxy has weakened it", async () => {
  const etag = (await get("/")).headers.get("etag");
  expect(etag).toMatch(/^"[\w-]+"$/);
  for (const known of [etag, `W/${etag}`, `"other", ${etag}`]) {
    const response = await get("/", { "if-none-match": known });
    expect([response.status, response.headers.get("etag")]).toEqual([304, etag]);
  }
  expect((await get("/demo/", { "if-none-match": etag })).status).toBe(200);
});

test.each(["/", "/map.pmtiles", "/long.html"])("HEAD %s has the headers of GET", async (path) => {
  const [head, full] = [await get(path, {}, "HEAD"), await get(path)];
  expect(Object.fromEntries(head.headers)).toEqual(Object.fromEntries(full.headers));
  expect(Number(head.headers.get("content-length"))).toBe((await bytes(full)).length);
});

test.each([
  ["bytes=0-15", 0, 15],
  ["bytes=1499990-", 1_499_990, 1_499_999],
  ["bytes=-4", 1_499_996, 1_499_999],
])("%s gives those stored bytes", async (range, start, end) => {
  const response = await get("/map.pmtiles", { range, "accept-encoding": "gzip, br" });
  expect(response.status).toBe(206);
  expect(response.headers.get("content-range")).toBe(`bytes ${start}-${end}/1500000`);
  expect(response.headers.get("etag")).toMatch(/^"/);
  expect(await bytes(response)).toEqual(archive.subarray(start, end + 1));
});

test("a range of compressible text is not compressed", async () => {
  const response = await get("/DATA.CSV", { range: "bytes=0-1999", "accept-encoding": "gzip" });
  expect(response.headers.get("content-encoding")).toBeNull();
  expect(await response.text()).toBe("a,b\n".repeat(500));
});

test("a range past the end is 416, and one for an older version gives the whole file", async () => {
  const past = await get("/map.pmtiles", { range: "bytes=1500000-" });
  expect([past.status, past.headers.get("content-range")]).toEqual([416, "bytes */1500000"]);
  const stale = await get("/map.pmtiles", { range: "bytes=0-15", "if-range": '"older"' });
  expect((await bytes(stale)).equals(archive)).toBe(true);
});

test("a page too long to hold is streamed with its global, and its ranges fit together", async () => {
  const whole = await bytes(await get("/long.html"));
  expect(whole.toString().replace(/<script>window\.OPENHEXA=.*?<\/script>/, "!")).toBe(
    longPage.replace("<head>", "<head>!"),
  );
  for (const [start, end] of [
    [10, 99],
    [500_000, 600_000],
    [700_000, 700_100],
  ]) {
    const part = await bytes(await get("/long.html", { range: `bytes=${start}-${end}` }));
    expect(part.equals(whole.subarray(start, end + 1))).toBe(true);
  }
});

test("files can only be read", async () => {
  const response = await get("/", {}, "POST");
  expect([response.status, response.headers.get("allow")]).toEqual([405, "GET, HEAD"]);
});
