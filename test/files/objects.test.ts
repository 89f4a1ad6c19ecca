import { describe, expect, test } from "vitest";
import { createWorkspace, roundTrips, sql } from "../support/index.ts";
import { filesOf, refused } from "./support.ts";

async function setUp(...keys: string[]) {
  const workspace = await createWorkspace();
  const files = filesOf(workspace.editor, workspace.slug);
  for (const key of keys) expect(await files.write(key, key)).toMatchObject({ success: true });
  return { workspace, files };
}

describe("writing", () => {
  test("saves text, with the folders above it", async () => {
    const { workspace, files } = await setUp();
    expect(await files.write("a/b/é.csv", "é,1\n")).toMatchObject({ success: true, filePath: "a/b/é.csv", size: 5 });
    expect(await files.find("a/b/é.csv")).toEqual({
      key: "a/b/é.csv",
      name: "é.csv",
      path: `${workspace.slug}/a/b/é.csv`,
      type: "FILE",
      size: 5,
      contentType: "text/csv; charset=utf-8",
      updatedAt: expect.stringMatching(/^\d{4}-/),
    });
    for (const key of ["a/b", "a/b/"]) {
      expect(await files.find(key)).toMatchObject({ key: "a/b/", name: "b", type: "DIRECTORY", size: null });
    }
    expect(await files.find("a/b/é.csv/")).toBeNull();
  });

  test.each([
    ["x.ts", "text/plain; charset=utf-8"],
    ["x.mts", "text/plain; charset=utf-8"],
    ["x.sql", "text/plain; charset=utf-8"],
    ["x.geojson", "application/geo+json"],
    ["x.svg", "image/svg+xml"],
  ])("text written to %s is served as %s", async (key, type) => {
    const { files } = await setUp(key);
    expect((await files.download(key)).headers.get("content-type")).toBe(type);
  });

  test("replaces a file only when asked to", async () => {
    const { files } = await setUp("a.txt");
    expect(await files.write("a.txt", "new")).toMatchObject(refused("ALREADY_EXISTS", /overwrite/));
    expect((await files.read("a.txt")).content).toBe("a.txt");
    expect(await files.write("a.txt", "", true)).toMatchObject({ success: true, size: 0 });
    expect((await files.read("a.txt")).content).toBe("");
  });

  test("takes 1 MiB, counted in bytes", async () => {
    const { files } = await setUp();
    const text = "é".repeat(512 * 1024);
    expect(await files.write("full.txt", text)).toMatchObject({ success: true });
    expect((await files.read("full.txt")).content === text).toBe(true);
    expect(await files.write("over.txt", `${text}x`)).toMatchObject(refused("FILE_TOO_LARGE", /1 MiB/));
  });

  test("a name is one file in either Unicode form, and is never percent-decoded", async () => {
    const odd = ["a b.txt", "a%20b.txt", "NULL", `it's "{a,b}".txt`];
    const { files } = await setUp("cafe\u0301.txt", ...odd);
    expect(await files.write("café.txt", "")).toMatchObject(refused("ALREADY_EXISTS"));
    expect((await files.find("cafe\u0301.txt")).key).toBe("café.txt");
    for (const key of odd) expect(await (await files.download(key)).text()).toBe(key);
  });

  test("refuses a bad path in every operation", async () => {
    const { files } = await setUp();
    for (const key of [
      "",
      "/",
      "/a",
      "../a",
      "a/../b",
      "a//b",
      "a//",
      "a\\b",
      "a\0b",
      "a\nb",
      "\ud800",
      "x".repeat(1025),
    ]) {
      const { write, read, createFolder, prepareUpload, prepareDownload } = files;
      const calls = [
        write(key, ""),
        read(key),
        createFolder(key),
        files.delete(key),
        prepareUpload(key),
        prepareDownload(key),
      ];
      for (const result of await Promise.all(calls)) expect(result, key).toMatchObject(refused("INVALID_PATH"));
      expect(await files.find(key)).toBeNull();
    }
    expect(await files.write("a/", "")).toMatchObject(refused("INVALID_PATH", /file's name/));
    expect((await files.list()).keys).toEqual([]);
  });

  test("takes the longest and deepest path", async () => {
    const key = `${"a/".repeat(511)}ab`;
    const { files } = await setUp();
    await files.upload(key, "deep");
    expect(await (await files.download(key)).text()).toBe("deep");
  });

  test("a file and a folder never share a path", async () => {
    const { files } = await setUp("file", "folder/a");
    expect(await files.write("folder", "", true)).toMatchObject(refused("INVALID_PATH", /is a folder/));
    expect(await files.prepareUpload("folder")).toMatchObject(refused("INVALID_PATH"));
    expect(await files.write("file/b/c", "")).toMatchObject(refused("INVALID_PATH", /is a file/));
    expect(await files.createFolder("file/b")).toMatchObject(refused("INVALID_PATH"));
    expect(await files.createFolder("file")).toMatchObject(refused("ALREADY_EXISTS"));
    expect(await files.find("file/b")).toBeNull();
  });

  test("creates an empty folder once", async () => {
    const { files } = await setUp();
    expect((await files.createFolder("a/b")).folder).toEqual({ key: "a/b/", name: "b", type: "DIRECTORY", size: null });
    expect(await files.createFolder("a/b/")).toMatchObject(refused("ALREADY_EXISTS"));
    expect((await files.list({ prefix: "a" })).keys).toEqual(["a/b/"]);
  });
});

describe("listing", () => {
  test("gives one level, folders first, without dot files", async () => {
    const { files } = await setUp("b.csv", "A.csv", "z/1.csv", "z/deep/2.csv", ".env", ".git/config", "c_%.txt");
    expect((await files.list()).keys).toEqual(["z/", "A.csv", "b.csv", "c_%.txt"]);
    expect((await files.list({ prefix: "/", hide: false })).keys).toEqual(expect.arrayContaining([".git/", ".env"]));
    for (const prefix of ["z", "z/"]) expect((await files.list({ prefix })).keys).toEqual(["z/deep/", "z/1.csv"]);
    expect((await files.list({ prefix: "missing/" })).keys).toEqual([]);
    expect((await files.list({ query: ".CSV" })).keys).toEqual(["A.csv", "b.csv"]);
    expect((await files.list({ query: "%" })).keys).toEqual(["c_%.txt"]);
    await expect(files.list({ prefix: "../" })).rejects.toThrow(/VALIDATION_ERROR/);
  });

  test("pages", async () => {
    const { files } = await setUp("1", "2", "3", "4");
    const pages = await Promise.all([1, 2, 3].map((page) => files.list({ page, perPage: 2 })));
    expect(pages).toEqual([
      { keys: ["1", "2"], pageNumber: 1, hasNextPage: true, hasPreviousPage: false },
      { keys: ["3", "4"], pageNumber: 2, hasNextPage: false, hasPreviousPage: true },
      { keys: [], pageNumber: 3, hasNextPage: false, hasPreviousPage: true },
    ]);
  });

  test("many keys take as many round trips as one", async () => {
    const { workspace } = await setUp();
    await sql(
      `insert into bucket_objects (workspace_id, path, folder, name, type)
       select $1, n, '', n, 'DIRECTORY' from generate_series(1, 50) n`,
      [workspace.id],
    );
    async function cost(count: number) {
      const fields = Array.from({ length: count }, (_, n) => `k${n}: object(key: "${n + 1}") { key }`);
      const before = roundTrips();
      const data = await workspace.viewer.gql(`{ workspace(slug: "${workspace.slug}") { bucket { ${fields} } } }`);
      expect(data.workspace.bucket[`k${count - 1}`]).toEqual({ key: `${count}/` });
      return roundTrips() - before;
    }
    const one = await cost(1);
    expect(await cost(50)).toBeLessThanOrEqual(one);
  });
});

describe("deleting", () => {
  test("a file leaves its folder, and a folder takes only what it holds", async () => {
    const { files } = await setUp("a_/1", "a_/b/2", "ab/3", "a_.txt");
    expect(await files.delete("ab/3/")).toMatchObject(refused("NOT_FOUND"));
    expect(await files.delete("ab/3")).toMatchObject({ success: true });
    expect(await files.delete("ab/3")).toMatchObject(refused("NOT_FOUND"));
    expect(await files.delete("a_")).toMatchObject({ success: true });
    expect(await files.find("a_/b/2")).toBeNull();
    expect((await files.list()).keys).toEqual(["ab/", "a_.txt"]);
  });
});

describe("races", () => {
  test("of many creations of one file, one wins", async () => {
    const { files } = await setUp();
    const results = await Promise.all(Array.from({ length: 8 }, (_, n) => files.write("a.txt", String(n))));
    expect(results.filter((result) => result.success)).toHaveLength(1);
    expect((await files.read("a.txt")).content).toBe(String(results.findIndex((result) => result.success)));
  });

  test("a file that is being overwritten is always read whole", async () => {
    const { files } = await setUp("v");
    const writing = async () => {
      for (let n = 0; n < 15; n++) expect((await files.write("v", `v${n}`, true)).success).toBe(true);
    };
    const reading = async () => {
      for (let n = 0; n < 25; n++) expect((await files.read("v")).content).toMatch(/^v\d*$/);
    };
    await Promise.all([writing(), reading(), reading()]);
  });

  test("writes into a folder that is being deleted leave nothing outside a folder", async () => {
    const { workspace, files } = await setUp();
    for (let round = 0; round < 8; round++) {
      await Promise.all([
        files.write(`a/b/${round}`, ""),
        files.delete("a"),
        files.write("a", ""),
        files.createFolder("a/c"),
      ]);
      const strays = await sql(
        `select path from bucket_objects child where workspace_id = $1 and folder <> '' and not exists (
           select from bucket_objects where workspace_id = $1 and path = child.folder and type = 'DIRECTORY')`,
        [workspace.id],
      );
      expect(strays).toEqual([]);
    }
  });
});
