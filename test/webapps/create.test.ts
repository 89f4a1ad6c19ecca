import { randomUUID } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { anonymous, createWorkspace, request, sql } from "../support/index.ts";
import { create, describeWebapp, INDEX, served } from "./operations.ts";

let ws: Awaited<ReturnType<typeof createWorkspace>>;
beforeAll(async () => {
  ws = await createWorkspace();
});
const unique = (name: string) => `${name} ${randomUUID().slice(0, 8)}`;
const file = (path: string, content = "x") => ({ path, content });

test("a new webapp is private, has no scopes and one version", async () => {
  const name = unique("Données santé");
  const { webapp } = await create(ws.editor, ws.slug, name);
  expect(webapp).toMatchObject({ name, isPublic: false, allowedOperations: [] });
  expect(webapp.slug).toMatch(/^donnees-sante-/);
  expect(new URL(webapp.url).hostname).toBe(`${webapp.slug}.veranda.localhost`);
  expect((await request(webapp.url)).status).toBe(401);

  const fields = "type createdBy { id } versions { items { id message fileCount size authorEmail } }";
  expect(await describeWebapp(ws.viewer, ws.slug, webapp.slug, fields)).toEqual({
    type: "STATIC",
    createdBy: { id: ws.editor.id },
    versions: {
      items: [
        {
          id: webapp.source.publishedVersion,
          message: "Initial content",
          fileCount: 1,
          size: INDEX.content.length,
          authorEmail: ws.editor.email,
        },
      ],
    },
  });
});

test.each([
  ["no files", [], "INDEX_REQUIRED", "Add one"],
  ["an index in a folder", [file("dist/index.html")], "INDEX_REQUIRED", '"dist"'],
  ["an index with capitals", [file("Index.HTML")], "INDEX_REQUIRED", "Index.HTML"],
  ["a path that climbs out", [INDEX, file("../x")], "INVALID_PATH", "../x"],
  ["a reserved path", [INDEX, file("_veranda/x.js")], "INVALID_PATH", "reserved"],
  ["two spellings of one name", [INDEX, file("café.html"), file("cafe\u0301.html")], "DUPLICATE_PATH", "cafe\\u{301}"],
  ["a file that is also a folder", [INDEX, file("a"), file("a/b")], "DUPLICATE_PATH", '"a/b"'],
  [
    "broken base64",
    [INDEX, { ...file("a.png", "data:image/png;base64,AA"), encoding: "BASE64" }],
    "INVALID_CONTENT",
    "prefix",
  ],
  ["too many inline files", Array.from({ length: 2001 }, (_, n) => file(`${n}`)), "LIMIT_EXCEEDED", "veranda deploy"],
])("%s is refused, and nothing is created", async (_, files, error, hint) => {
  const name = unique("Refused");
  const result = await create(ws.editor, ws.slug, name, files);
  expect(result).toMatchObject({ success: false, errors: [error], webapp: null });
  expect(result.message).toContain(hint);
  expect(await sql("select 1 from webapps where name = $1", [name])).toEqual([]);
});

test.each([" ", "a\nb", "a\0b", "x".repeat(201)])("the name %j is refused", async (name) => {
  expect((await create(ws.editor, ws.slug, name)).errors).toEqual(["INVALID_INPUT"]);
});

test("secrets and tools' leftovers are left out, and the result says so", async () => {
  const paths = [".env", ".git/config", "node_modules/a/b.js", ".well-known/security.txt"];
  const { webapp, skipped } = await create(ws.editor, ws.slug, unique("Tidy"), [INDEX, ...paths.map((p) => file(p))], {
    isPublic: true,
  });
  expect(skipped).toEqual([".env", ".git", "node_modules"]);
  const statuses = await Promise.all(paths.map(async (path) => (await request(webapp.url + path)).status));
  expect(statuses).toEqual([404, 404, 404, 200]);
});

test("a name is used once in a workspace, in any letter case", async () => {
  const name = unique("Report");
  await create(ws.editor, ws.slug, name);
  expect((await create(ws.editor, ws.slug, name.toUpperCase())).errors).toEqual(["ALREADY_EXISTS"]);
});

test.each(["Admin", "ab", "日本語"])("%s gets a usable subdomain", async (name) => {
  const { webapp } = await create(ws.editor, ws.slug, name, [INDEX], { isPublic: true });
  expect(webapp.subdomain).not.toBe(name.toLowerCase());
  await served(webapp, "/", "Home");
});

test("creations that race for one subdomain all give working sites", async () => {
  const other = await createWorkspace();
  const name = unique("Race");
  const entries = [
    [ws, name],
    [other, name],
    [ws, `${name}!`],
    [other, `${name}?`],
  ] as const;
  const results = await Promise.all(
    entries.map(([{ editor, slug }, each], index) =>
      create(editor, slug, each, [file("index.html", `site ${index}`)], { isPublic: true }),
    ),
  );
  expect(new Set(results.map((result) => result.webapp.subdomain)).size).toBe(4);
  for (const [index, { webapp }] of results.entries()) await served(webapp, "/", `site ${index}`);
});

test("viewers, outsiders and strangers cannot create one", async () => {
  expect((await create(ws.viewer, ws.slug, "No")).errors).toEqual(["PERMISSION_DENIED"]);
  expect((await create(ws.outsider, ws.slug, "No")).errors).toEqual(["WORKSPACE_NOT_FOUND"]);
  expect((await create(anonymous(), ws.slug, "No")).errors).toEqual(["PERMISSION_DENIED"]);
});
