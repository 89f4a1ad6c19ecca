import { randomBytes, randomUUID } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { createWorkspace, eventually, publish, request } from "../support/index.ts";
import { create, describeWebapp, remove, served, update } from "./operations.ts";

let ws: Awaited<ReturnType<typeof createWorkspace>>;
beforeAll(async () => {
  ws = await createWorkspace();
});
const site = (files = {}) => publish(ws, { "index.html": "first", ...files }, { isPublic: true });
const index = (content: string) => [{ path: "index.html", content }];
const look = (webapp: { slug: string }, fields: string) => describeWebapp(ws.viewer, ws.slug, webapp.slug, fields);
const freeSubdomain = () => `s-${randomUUID().slice(0, 8)}`;

test("a PNG keeps its bytes when another file is edited", async () => {
  const png = Buffer.concat([Buffer.from("89504e470d0a1a0a00", "hex"), randomBytes(500)]);
  const webapp = await site({ "a.png": png, "old.txt": "old" });
  await update(ws.editor, { id: webapp.id, files: index("second"), filesToDelete: ["old.txt", "unknown.txt"] });
  await served(webapp, "/", "second");
  expect(Buffer.from(await (await request(`${webapp.url}a.png`)).arrayBuffer())).toEqual(png);
  expect((await request(`${webapp.url}old.txt`)).status).toBe(404);
});

test.each(["assets", "assets/", "./assets", "assets\\"])("deleting %s deletes what is under it", async (folder) => {
  const webapp = await site({ "assets/a.js": "", "assets/img/b.png": "", "assets-old/c.js": "", "assets.js": "" });
  await update(ws.editor, { id: webapp.id, filesToDelete: [folder], files: [{ path: "assets/new.js", content: "" }] });
  const { files } = await look(webapp, "files { path type }");
  expect(files.filter(({ type }) => type === "file").map(({ path }) => path)).toEqual([
    "assets-old/c.js",
    "assets.js",
    "assets/new.js",
    "index.html",
  ]);
});

test("files and a new name apply together, or neither does", async () => {
  const [webapp, other] = [await site(), await site()];
  const before = await look(webapp, "name files { content } versions { items { id } }");
  for (const [input, error] of [
    [{ name: "Renamed", files: index("second"), subdomain: other.subdomain }, "SUBDOMAIN_ALREADY_TAKEN"],
    [{ name: (await look(other, "name")).name, files: index("second") }, "ALREADY_EXISTS"],
    [{ name: "Renamed", filesToDelete: ["index.html"] }, "INDEX_REQUIRED"],
  ] as const) {
    expect((await update(ws.editor, { id: webapp.id, ...input })).errors).toEqual([error]);
    expect(await look(webapp, "name files { content } versions { items { id } }")).toEqual(before);
  }
  await update(ws.editor, { id: webapp.id, name: "Renamed", files: index("second") });
  expect(await look(webapp, "name files { content }")).toEqual({ name: "Renamed", files: [{ content: "second" }] });
});

test("earlier versions stay as they were, and can be served again", async () => {
  const webapp = await site();
  await update(ws.editor, { id: webapp.id, files: index("second") });
  await update(ws.editor, { id: webapp.id, files: index("second") });
  const { versions } = await look(webapp, "versions { items { id } }");
  expect(versions.items).toHaveLength(2);
  const first = versions.items[1].id;
  expect((await look(webapp, `files(ref: "${first}") { content }`)).files).toEqual([{ content: "first" }]);

  const result = await update(ws.editor, { id: webapp.id, publishedVersionId: first });
  expect(result.webapp.source.publishedVersion).toBe(first);
  await served(webapp, "/", "first");
  for (const publishedVersionId of [first, "main"]) {
    expect((await update(ws.editor, { id: (await site()).id, publishedVersionId })).errors).toEqual([
      "VERSION_NOT_FOUND",
    ]);
  }
});

test("edits made at the same moment all land", async () => {
  const webapp = await site();
  const paths = Array.from({ length: 25 }, (_, n) => `a${10 + n}`);
  const results = await Promise.all(
    paths.map((path) => update(ws.editor, { id: webapp.id, files: [{ path, content: path }] })),
  );
  expect(results.map((result) => result.success)).toEqual(paths.map(() => true));
  const { files } = await look(webapp, "files { path }");
  expect(files.map((file) => file.path)).toEqual([...paths, "index.html"]);
});

test("a setting that is left out keeps its value", async () => {
  const { id } = await site();
  await update(ws.editor, { id, description: "Kept", allowedOperations: ["FILES_READ", "USER_READ", "FILES_READ"] });
  const { webapp } = await update(ws.editor, { id, isPublic: false });
  expect(webapp).toMatchObject({ description: "Kept", allowedOperations: ["USER_READ", "FILES_READ"] });
  expect((await update(ws.editor, { id, allowedOperations: [] })).webapp.allowedOperations).toEqual([]);
  expect((await update(ws.editor, { id, icon: "javascript:alert(1)" })).errors).toEqual(["INVALID_INPUT"]);
});

test("a new subdomain moves the site", async () => {
  const webapp = await site();
  await served(webapp, "/", "first");
  expect((await update(ws.editor, { id: webapp.id, subdomain: "www" })).errors).toEqual(["SUBDOMAIN_RESERVED"]);
  const { webapp: moved } = await update(ws.editor, { id: webapp.id, subdomain: freeSubdomain() });
  await served(moved, "/", "first");
  await eventually(async () => (await request(webapp.url)).status === 404);
});

test("a released subdomain returns to its own workspace, and never passes to another", async () => {
  const other = await createWorkspace();
  const subdomain = freeSubdomain();
  const { webapp } = await create(ws.editor, ws.slug, subdomain);
  expect((await remove(ws.admin, webapp.id)).success).toBe(true);

  const { webapp: foreign } = await create(other.editor, other.slug, subdomain);
  expect(foreign.subdomain).not.toBe(subdomain);
  expect((await update(other.editor, { id: foreign.id, subdomain })).errors).toEqual(["SUBDOMAIN_ALREADY_TAKEN"]);
  expect((await create(ws.editor, ws.slug, subdomain)).webapp.subdomain).toBe(subdomain);
});

test("editors update, admins delete, and to outsiders there is nothing", async () => {
  const webapp = await site();
  const { id } = webapp;
  expect((await update(ws.viewer, { id, name: "No" })).errors).toEqual(["PERMISSION_DENIED"]);
  expect((await update(ws.outsider, { id, name: "No" })).errors).toEqual(["WEBAPP_NOT_FOUND"]);
  expect((await remove(ws.editor, id)).errors).toEqual(["PERMISSION_DENIED"]);
  expect((await remove(ws.outsider, id)).errors).toEqual(["WEBAPP_NOT_FOUND"]);
  await served(webapp, "/", "first");
  expect((await remove(ws.admin, id)).success).toBe(true);
  await served(webapp, "/", "Web app not found");
});
