import { strToU8, zipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { mutate, refused } from "../files/support.ts";
import { createWorkspace, request } from "../support/index.ts";
import { describeWebapp, upload } from "../webapps/operations.ts";
import { noise, sha256 } from "./support.ts";

let ws: Awaited<ReturnType<typeof createWorkspace>>;
beforeAll(async () => {
  ws = await createWorkspace();
});

const page = strToU8("<h1>Home</h1>");

function deployHash(name: string, archive: string, workspace = ws) {
  const input = { workspaceSlug: workspace.slug, name, archive, isPublic: true };
  return mutate(workspace.editor, "deployWebapp", input, "skipped webapp { url }");
}

async function deployZip(name: string, zip: Uint8Array) {
  await upload(ws.editor, ws.slug, zip);
  return deployHash(name, sha256(zip));
}

function declaringSize(size: number) {
  const zip = Buffer.from(zipSync({ "index.html": page, "z.bin": new Uint8Array(100_000) }));
  zip.writeUInt32LE(size, zip.lastIndexOf("PK\x01\x02") + 24);
  return zip;
}

test("the server unpacks a zip as Windows or macOS makes it", async () => {
  const large = noise(4_500_000);
  const { webapp, skipped } = await deployZip(
    "Atlas",
    zipSync({
      "site/index.html": page,
      "site/map.bin": [large, { level: 0 }],
      "site\\css\\site.css": strToU8("a{}"),
      "site/cafe\u0301.txt": new Uint8Array(),
      "site/.env": page,
      "__MACOSX/site/._index.html": page,
    }),
  );
  expect(skipped).toEqual([".env", "__MACOSX"]);
  const get = (path: string) => request(new URL(path, webapp.url));
  expect(await (await get("/")).text()).toContain("<h1>Home</h1>");
  expect(await (await get("/css/site.css")).text()).toBe("a{}");
  expect((await get("/café.txt")).status).toBe(200);
  expect(sha256(await (await get("/map.bin")).bytes())).toBe(sha256(large));
});

test("a zip that is refused names its entry, and leaves the live version", async () => {
  const good = zipSync({ "index.html": page });
  await deployZip("Kept", good);
  const tooMany = Object.fromEntries(Array.from({ length: LIMITS.archiveFiles }, (_, n) => [`t/${n}`, page]));
  for (const [zip, code, message] of [
    [zipSync({ "index.html": page, "../x": page }), "INVALID_PATH", /"\.\.\/x"/],
    [
      zipSync({ "index.html": [page, { os: 3, attrs: 0o120777 << 16 }] }),
      "INVALID_CONTENT",
      /"index.html" is a symbolic/,
    ],
    [declaringSize(10), "INVALID_CONTENT", /"z.bin" expands past/],
    [declaringSize(5_000_000), "INVALID_CONTENT", /"z.bin" is damaged/],
    [declaringSize(LIMITS.archiveBytes), "LIMIT_EXCEEDED", /256 MiB.*"z.bin".*veranda deploy/],
    [zipSync({ "index.html": page, ...tooMany }, { level: 0 }), "LIMIT_EXCEEDED", /5000 files.*"t\/4999"/],
    [zipSync({ "home.html": page }), "INDEX_REQUIRED", /index.html/],
    [good.subarray(0, -10), "INVALID_CONTENT", /not a whole zip/],
    [new Uint8Array(), "INVALID_CONTENT", /not a whole zip/],
  ]) {
    expect(await deployZip("Kept", zip)).toMatchObject(refused(code, message));
  }
  expect(await deployHash("Kept", "nonsense")).toMatchObject(refused("INVALID_INPUT"));
  expect(await deployHash("Copy", sha256(good), await createWorkspace())).toMatchObject(refused("CONTENT_MISSING"));
  expect((await describeWebapp(ws.viewer, ws.slug, "kept", "versions { items { id } }")).versions.items).toHaveLength(
    1,
  );
});

test("a zip's veranda.json that names tables gets a warning", async () => {
  const zip = zipSync({ "index.html": page, "veranda.json": strToU8('{"tables": {}}') });
  await upload(ws.editor, ws.slug, zip);
  const input = { workspaceSlug: ws.slug, name: "Tabled", archive: sha256(zip) };
  const { warnings } = await mutate(ws.editor, "deployWebapp", input, "warnings");
  expect(warnings).toEqual([expect.stringContaining("veranda deploy")]);
});
