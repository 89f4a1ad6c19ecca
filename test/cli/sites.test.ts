import { randomBytes } from "node:crypto";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/folders.ts";
import { request } from "../support/index.ts";
import { deployer, expectFailure } from "./machine.ts";

// What folders and zips really hold, through `deploy` and through `dev`, which must agree.

const page = strToU8("<h1>Live</h1>");
const zipOf = (entries, edit = (zip) => zip) =>
  join(temporaryFolder({ "site.zip": edit(Buffer.from(zipSync(entries))) }), "site.zip");

const map = randomBytes(1000);
const cyrillic = Buffer.from("<meta charset=windows-1251><p>\xcf\xf0\xe8", "latin1");
const FILES = {
  "index.html": "<!-- <head></head> --><html><head></head><p>Shell",
  "cafe\u0301.html": "Café",
  "a%20b.txt": "percent",
  "a b.txt": "space",
  "a.wasm": "",
  "map.pmtiles": map,
  "demo/index.html": "Demo",
  "old.html": cyrillic,
  ".well-known/security.txt": "Contact",
  ".env": "SECRET=1",
  ".git/config": "",
  "node_modules/x/index.js": "",
  _redirects: "/before /demo/ 302\n/nonsense\n",
  _headers: "/a.wasm\n  X-Kind: module\n",
};

test("a folder means the same on the edge and under dev", async () => {
  const { cli } = await deployer();
  const here = cli.in(temporaryFolder(FILES));
  const deployed = await here.json("deploy", "--public", "--single-page");
  expect(deployed).toMatchObject({
    leftOut: [".env", ".git/", "node_modules/"],
    warnings: [expect.stringMatching(/^_redirects, line 2: /)],
  });
  const dev = here.start(["dev", "--port", "0"]);

  for (const origin of [deployed.url, await dev.printed(/http:\/\/localhost:\d+\//)]) {
    const get = (path, headers?) => request(origin + path, { headers });
    const text = async (path) => (await get(path)).text();
    for (const name of ["caf%C3%A9.html", "cafe%CC%81.html", "caf%C3%A9"]) expect(await text(name)).toMatch(/Café$/);
    expect([await text("a%2520b.txt"), await text("a%20b.txt")]).toEqual(["percent", "space"]);
    expect(await text(".well-known/security.txt")).toBe("Contact");
    expect(await text("a/route")).toMatch(/^<!-- <head><\/head> --><html><head><script>window\.OPENHEXA=.*Shell$/);
    for (const path of [".env", ".git/config", "node_modules/x/index.js", "veranda.json", "_redirects", "..%2F.env"]) {
      expect(await text(path), origin + path).toMatch(/File not found|Shell$/);
    }
    const gone = await get("static/gone.js");
    expect([gone.status, gone.headers.get("cache-control")]).toEqual([404, "no-store"]);
    expect((await get("demo?x=1")).headers.get("location")).toBe("/demo/?x=1");
    expect((await get("before")).status).toBe(302);
    const wasm = Object.fromEntries((await get("a.wasm")).headers);
    expect(wasm).toMatchObject({ "content-type": "application/wasm", "x-kind": "module" });

    const old = await get("old.html");
    expect(old.headers.get("content-type")).toBe("text/html; charset=windows-1251");
    expect(new TextDecoder("windows-1251").decode(await old.bytes())).toMatch(/OPENHEXA.*При$/);
    const range = await get("map.pmtiles", { range: "bytes=0-15" });
    expect([range.status, range.headers.get("content-range")]).toEqual([206, "bytes 0-15/1000"]);
    expect(Buffer.from(await range.bytes())).toEqual(map.subarray(0, 16));
  }
  expect(dev.output.stderr).toContain("_redirects, line 2");
});

test("a zip from Windows or macOS deploys, and a bad one leaves the live version alone", async () => {
  const { cli, deploy, webapps } = await deployer();
  const entries = {
    "site/index.html": page,
    "site\\css\\site.css": strToU8("a{}"),
    "__MACOSX/site/._index.html": page,
  };
  const { url, name, leftOut } = await cli.json("deploy", zipOf(entries), "--public");
  expect({ name, leftOut }).toEqual({ name: "site", leftOut: ["__MACOSX"] });

  const declaring = (size: number) => (zip) => {
    zip.writeUInt32LE(size, zip.lastIndexOf("PK\x01\x02") + 24);
    return zip;
  };
  const zeros = { "index.html": page, "z.bin": new Uint8Array(100_000) };
  const refused = [
    [zipOf({ "index.html": page, "../x": page }), /"\.\.\/x"/],
    [
      zipOf({ "index.html": page, key: [strToU8("elsewhere"), { os: 3, attrs: 0o120777 << 16 }] }),
      /"key" is a symbolic/,
    ],
    [zipOf(zeros, declaring(2 ** 31 + 1)), /"z\.bin" is larger than/],
    [zipOf(zeros, declaring(10)), /"z\.bin" expands past/],
    [zipOf(zeros, (zip) => zip.subarray(0, 50)), /zip/],
    [zipOf({ "index.html": page, "caf\u00e9.html": page, "cafe\u0301.html": page }), /"café.html" and "cafe\\u\{301\}/],
    [temporaryFolder({ "index.html": "", "a\\b.css": "", "a/b.css": "" }), /would both be served at \/a\/b\.css/],
  ];
  for (const [source, message] of refused) expectFailure(await deploy(source), 1, message);

  const tarball = join(temporaryFolder({ "site.tar.gz": "" }), "site.tar.gz");
  expectFailure(await deploy(tarball), 2, /is a file.*or a \.zip/);

  expect(await webapps()).toMatchObject([{ versions: { items: [{}] } }]);
  expect(await (await request(url)).text()).toContain("<h1>Live</h1>");
  expect(await (await request(`${url}css/site.css`)).text()).toBe("a{}");
});

test("links out of the folder, as Debian's manuals have, are published only when asked for", async () => {
  const { cli } = await deployer();
  const share = temporaryFolder({ "html/index.html": "", "js/lib/a.js": "shared", "js/lib/.env": "", ".keys/id": "" });
  symlinkSync("../js/lib", join(share, "html/lib"));
  symlinkSync("../.keys/id", join(share, "html/id"));
  symlinkSync("..", join(share, "html/up"));
  const here = cli.in(join(share, "html"));
  expect(await here.json("deploy", "--public")).toMatchObject({
    fileCount: 1,
    warnings: [expect.stringContaining("--follow-links")],
  });
  const { url, ...followed } = await here.json("deploy", "--follow-links");
  expect(followed).toMatchObject({
    fileCount: 2,
    leftOut: ["id (a link to something left out)", "lib/.env", "up (a link in a loop)"],
    warnings: [],
  });
  await expect.poll(async () => (await request(`${url}lib/a.js`)).text()).toBe("shared");
});
