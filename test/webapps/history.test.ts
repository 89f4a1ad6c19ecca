import { beforeAll, expect, test } from "vitest";
import { createWorkspace, eventually, openWebapp, publish, request } from "../support/index.ts";
import { deploy, describeWebapp, mutate, sha256, update, upload } from "./operations.ts";

let ws;
beforeAll(async () => {
  ws = await createWorkspace();
});

const look = (webapp, fields) => describeWebapp(ws.viewer, ws.slug, webapp.slug, fields);
const liveId = async (webapp) => (await look(webapp, "version { id }")).version.id;
const file = (path, content) => ({ path, content });
const edit = (webapp, input) => mutate(ws.editor, "editWebappFile", { id: webapp.id, path: "a.txt", ...input });
const read = async (webapp, path, ref = null) => {
  const query = `query ($w: String!, $s: String!, $path: String!, $ref: String) {
    readWebappFile(workspaceSlug: $w, webappSlug: $s, path: $path, ref: $ref) { errors content }
  }`;
  return (await ws.viewer.gql(query, { w: ws.slug, s: webapp.slug, path, ref })).readWebappFile;
};

test("a version has its author, its message and the files that it changed, and a rollback makes none", async () => {
  const webapp = await publish(ws, { "index.html": "1", "a.txt": "a", "old/b.txt": "bb" });
  const first = await liveId(webapp);
  const changes = {
    files: [file("index.html", "22"), file("c.txt", "ccc"), file("a.txt", "a")],
    filesToDelete: ["old"],
  };
  await update(ws.admin, { id: webapp.id, ...changes, message: " Tidy up " });
  const second = await liveId(webapp);
  await update(ws.editor, { id: webapp.id, publishedVersionId: first });

  const fields =
    "id message authorEmail isPublished baseVersionId added modified removed changes { items { kind path size } }";
  const { versions } = await look(webapp, `versions { totalItems items { ${fields} } }`);
  expect(versions.totalItems).toBe(2);
  expect(versions.items[0]).toEqual({
    id: second,
    message: "Tidy up",
    authorEmail: ws.admin.email,
    isPublished: false,
    baseVersionId: first,
    added: 1,
    modified: 1,
    removed: 1,
    changes: {
      items: [
        { kind: "ADDED", path: "c.txt", size: 3 },
        { kind: "MODIFIED", path: "index.html", size: 2 },
        { kind: "REMOVED", path: "old/b.txt", size: 2 },
      ],
    },
  });
  expect(versions.items[1]).toMatchObject({ isPublished: true, baseVersionId: null, added: 3, modified: 0 });
  const back = await look(
    webapp,
    `version { changes(against: "${second}", page: 2, perPage: 2) { totalItems items { kind path } } }`,
  );
  expect(back.version.changes).toEqual({ totalItems: 3, items: [{ kind: "ADDED", path: "old/b.txt" }] });
  expect(await read(webapp, "index.html", second)).toEqual({ errors: [], content: "22" });
  const { manifest } = await look(
    webapp,
    `manifest(ref: "${second}", perPage: 1) { totalPages items { path sha256 size } }`,
  );
  expect(manifest).toEqual({ totalPages: 3, items: [{ path: "a.txt", sha256: sha256("a"), size: 1 }] });

  const stranger = await liveId(await publish(ws, { "index.html": "another webapp" }));
  expect((await read(webapp, "index.html", stranger)).errors).toEqual(["VERSION_NOT_FOUND"]);
  expect((await look(webapp, `version(id: "${stranger}") { id }`)).version).toBeNull();
});

test("changes are right when a site grows into more shards", async () => {
  await Promise.all(["x", "y"].map((content) => upload(ws.editor, ws.slug, content)));
  const site = (count, index) => [
    { path: "index.html", sha256: sha256(index) },
    ...Array.from({ length: count }, (_, n) => ({ path: `${n}.txt`, sha256: sha256("x") })),
  ];
  const counts = async (files) => {
    const { webapp } = await deploy(ws.editor, { workspaceSlug: ws.slug, name: "Growing", files });
    return (await look(webapp, "version { added modified removed }")).version;
  };
  await counts(site(500, "x"));
  expect(await counts(site(1100, "y"))).toEqual({ added: 600, modified: 1, removed: 0 });
  expect(await counts(site(1099, "x"))).toEqual({ added: 0, modified: 1, removed: 1 });
});

test("a save made on an outdated version is refused whole, and of several on one version exactly one lands", async () => {
  const webapp = await publish(ws, { "index.html": "1", "a.txt": "a" });
  const baseVersionId = await liveId(webapp);
  const racing = ["b", "c", "d", "e"].map((name) =>
    update(ws.admin, { id: webapp.id, baseVersionId, files: [file(`${name}.txt`, name)], message: "Theirs" }),
  );
  expect((await Promise.all(racing)).flatMap(({ errors }) => errors)).toEqual(Array(3).fill("OUTDATED_VERSION"));

  const files = [{ path: "index.html", sha256: sha256("1") }];
  for (const result of [
    await update(ws.editor, { id: webapp.id, baseVersionId, name: "Renamed", files: [file("a.txt", "mine")] }),
    await update(ws.editor, { id: webapp.id, baseVersionId, publishedVersionId: baseVersionId }),
    await edit(webapp, { baseVersionId, oldString: "a", newString: "mine" }),
    await deploy(ws.editor, { workspaceSlug: ws.slug, webappId: webapp.id, baseVersionId, files }),
  ]) {
    expect(result).toMatchObject({
      errors: ["OUTDATED_VERSION"],
      message: expect.stringContaining('"Theirs" by Test User'),
    });
  }
  const { name, versions } = await look(webapp, "name versions { totalItems }");
  expect([name === "Renamed", versions.totalItems]).toEqual([false, 2]);
});

test("a deploy names its webapp one way, and createOnly never replaces one", async () => {
  const webapp = await publish(ws, { "index.html": "1" }, { name: "Taken" });
  const input = { workspaceSlug: ws.slug, files: [{ path: "index.html", sha256: sha256("1") }] };
  const errorsOf = async (more) => (await deploy(ws.editor, { ...input, ...more })).errors;
  expect(await errorsOf({ name: "TAKEN", createOnly: true })).toEqual(["ALREADY_EXISTS"]);
  expect(await errorsOf({})).toEqual(["INVALID_INPUT"]);
  expect(await errorsOf({ name: "Taken", webappId: webapp.id })).toEqual(["INVALID_INPUT"]);
  expect(await errorsOf({ name: "Taken", files: null })).toEqual(["INVALID_INPUT"]);
  const other = await createWorkspace();
  await other.addMember(ws.editor, "EDITOR");
  expect(await errorsOf({ webappId: (await publish(other, { "index.html": "1" })).id })).toEqual(["WEBAPP_NOT_FOUND"]);
});

test("a text edit replaces exactly what it names, and leaves every other byte", async () => {
  const png = Uint8Array.of(0x89, 0x50, 0, 0xff);
  const webapp = await publish(ws, { "index.html": "", "a.txt": "\ufeffone\r\ntwo two\r\n", "a.png": png });
  for (const [input, error, hint] of [
    [{ oldString: "one", newString: "one" }, "NO_CHANGE", "the same"],
    [{ oldString: "", newString: "x" }, "STRING_NOT_FOUND", "exactly"],
    [{ oldString: "one\ntwo", newString: "x" }, "STRING_NOT_FOUND", "CRLF"],
    [{ oldString: "two", newString: "x" }, "STRING_NOT_UNIQUE", "2 times"],
    [{ oldString: "o", newString: "x".repeat(4e6), replaceAll: true }, "LIMIT_EXCEEDED", "10 MiB"],
    [{ path: "a.png", oldString: "P", newString: "x" }, "BINARY_FILE", "a.png"],
    [{ path: "b.txt", oldString: "a", newString: "x" }, "PATH_NOT_FOUND", "b.txt"],
  ]) {
    expect(await edit(webapp, input)).toMatchObject({ errors: [error], message: expect.stringContaining(hint) });
  }
  await edit(webapp, { oldString: "one", newString: "$& $1" });
  await edit(webapp, { path: "/a.txt", oldString: "two", newString: "2", replaceAll: true });
  expect((await read(webapp, "a.txt")).content).toBe("\ufeff$& $1\r\n2 2\r\n");
  const { version, manifest } = await look(webapp, "version { message } manifest { items { sha256 } }");
  expect([version.message, manifest.items[0].sha256]).toEqual(["Edit a.txt", sha256(png)]);
});

test("an earlier version of a public webapp is previewed by members alone", async () => {
  const webapp = await publish(ws, { "index.html": "first" }, { isPublic: true });
  const { previewUrl: url } = (await look(webapp, "version { previewUrl }")).version;
  await update(ws.editor, { id: webapp.id, files: [file("index.html", "second")] });
  expect((await request(url)).status).toBe(401);
  const page = await (await openWebapp(ws.viewer, { url })).fetch("/");
  expect([page.headers.get("cache-control"), await page.text()]).toEqual([
    "private, no-cache",
    expect.stringContaining("first"),
  ]);
});

test("going public ends the hashed assets of the versions that were private", async () => {
  const asset = "assets/report-Bx7k2LmQ.js";
  const webapp = await publish(ws, { "index.html": "1", [asset]: "secret" });
  await update(ws.editor, { id: webapp.id, filesToDelete: [asset] });
  expect(await (await (await openWebapp(ws.viewer, webapp)).fetch(asset)).text()).toBe("secret");
  await update(ws.editor, { id: webapp.id, isPublic: true });
  await eventually(async () => (await request(webapp.url)).ok);
  expect((await request(webapp.url + asset)).status).toBe(404);
});

test("favourites are each person's own", async () => {
  const own = await createWorkspace();
  const [liked] = [
    await publish(own, { "index.html": "" }, { name: "A" }),
    await publish(own, { "index.html": "" }, { name: "B" }),
  ];
  const list = async (client, favorite) => {
    const { webapps } = await client.gql(`{ webapps(favorite: ${favorite}) { items { name isFavorite } } }`);
    return webapps.items.map(({ name, isFavorite }) => name + (isFavorite ? "*" : ""));
  };
  for (const _ of [1, 2])
    expect((await mutate(own.viewer, "addToFavorites", { webappId: liked.id })).success).toBe(true);
  expect([await list(own.viewer, true), await list(own.viewer, false), await list(own.editor, true)]).toEqual([
    ["A*"],
    ["A*", "B"],
    [],
  ]);
  await mutate(own.viewer, "removeFromFavorites", { webappId: liked.id });
  expect(await list(own.viewer, true)).toEqual([]);
  expect((await mutate(own.viewer, "addToFavorites", { webappId: "7" })).errors).toEqual(["WEBAPP_NOT_FOUND"]);
});
