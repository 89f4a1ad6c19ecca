import { beforeAll, expect, test } from "vitest";
import { anonymous, createWorkspace, publish, roundTrips } from "../support/index.ts";
import { deploy, describeWebapp, sha256, upload } from "./operations.ts";

let ws: Awaited<ReturnType<typeof createWorkspace>>;
let webapp: { slug: string };
beforeAll(async () => {
  ws = await createWorkspace();
  const files = { "index.html": "one\r\ntwo\nthree", "img/a.png": new Uint8Array([137, 0, 1]) };
  webapp = await publish(ws, { ...files, "big.txt": "x".repeat(2 ** 20 + 1) }, { name: "beta", isPublic: true });
  for (const name of ["Alpha", "Gamma"]) await publish(ws, { "index.html": "" }, { name });
});

async function read(path: string, range = {}, client = ws.viewer) {
  const { readWebappFile } = await client.gql(
    `query ($workspace: String!, $slug: String!, $path: String!, $startLine: Int, $endLine: Int) {
      readWebappFile(workspaceSlug: $workspace, webappSlug: $slug, path: $path, startLine: $startLine, endLine: $endLine) {
        errors content endLine totalLines
      }
    }`,
    { workspace: ws.slug, slug: webapp.slug, path, ...range },
  );
  return readWebappFile;
}

test("webapps are listed by name, in pages", async () => {
  const { webapps } = await ws.viewer.gql("{ webapps(perPage: 2) { totalItems totalPages items { name } } }");
  expect(webapps).toEqual({ totalItems: 3, totalPages: 2, items: [{ name: "Alpha" }, { name: "beta" }] });
});

test("round trips do not grow with the list", async () => {
  const count = async (perPage: number) => {
    const before = roundTrips();
    await ws.viewer.gql(
      `{ webapps(perPage: ${perPage}) { items { workspace { name } createdBy { id } versions { items { id } } } } }`,
    );
    return roundTrips() - before;
  };
  expect(await count(3)).toBe(await count(1));
});

test("files come as a tree, with binary content only on request", async () => {
  const fields = "{ path type encoding language lineCount content }";
  const { plain, binary } = await describeWebapp(
    ws.viewer,
    ws.slug,
    webapp.slug,
    `plain: files ${fields} binary: files(includeBinaryContent: true) { content }`,
  );
  expect(plain).toMatchObject([
    { path: "big.txt", content: null },
    { path: "img", type: "directory" },
    { path: "img/a.png", encoding: "BASE64", content: null },
    { path: "index.html", encoding: "TEXT", language: "html", lineCount: 3, content: "one\r\ntwo\nthree" },
  ]);
  expect(binary[2].content).toBe("iQAB");
});

test("a file is read by line range", async () => {
  expect(await read("/index.html", { startLine: 2, endLine: 9 })).toEqual({
    errors: [],
    content: "two\nthree",
    endLine: 3,
    totalLines: 3,
  });
  expect((await read("index.html", { startLine: 0 })).errors).toEqual(["INVALID_RANGE"]);
  expect((await read("gone.html")).errors).toEqual(["PATH_NOT_FOUND"]);
  expect((await read("img/a.png")).errors).toEqual(["BINARY_FILE"]);
  expect((await read("big.txt")).errors).toEqual(["FILE_TOO_LARGE"]);
});

test("permissions follow the role", async () => {
  const of = async (client) =>
    (await describeWebapp(client, ws.slug, webapp.slug, "permissions { update delete }")).permissions;
  expect(await of(ws.viewer)).toEqual({ update: false, delete: false });
  expect(await of(ws.editor)).toEqual({ update: true, delete: false });
  expect(await of(ws.admin)).toEqual({ update: true, delete: true });
});

test("even a public webapp's record is closed to outsiders", async () => {
  for (const client of [ws.outsider, anonymous()]) {
    expect(await describeWebapp(client, ws.slug, webapp.slug, "id")).toBeNull();
    expect((await read("index.html", {}, client)).errors).toEqual(["WEBAPP_NOT_FOUND"]);
    const { webapps } = await client.gql(`{ webapps(workspaceSlug: "${ws.slug}") { totalItems } }`);
    expect(webapps.totalItems).toBe(0);
  }
});

test("a reply reads at most 5,000 stored files, however small", async () => {
  const own = await createWorkspace();
  await upload(own.editor, own.slug, "x");
  const files = Array.from({ length: 5001 }, (_, n) => ({ path: n ? `${n}` : "index.html", sha256: sha256("x") }));
  const { webapp } = await deploy(own.editor, { workspaceSlug: own.slug, name: "Many", files });
  const look = (fields: string) => describeWebapp(own.viewer, own.slug, webapp.slug, fields);
  await expect(look("files { content }").then(() => "answered")).rejects.toThrow(/at most 5000 stored files/);
  expect((await look("files { path }")).files).toHaveLength(5001);
});
