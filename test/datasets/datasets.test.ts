import { describe, expect, test } from "vitest";
import { pausedUpload, refused } from "../files/support.ts";
import { createWorkspace, eventually, request, roundTrips, sql } from "../support/index.ts";
import { csv, datasetsOf, workspaceWithDataset } from "./support.ts";

const put = (url: string, body: string) => request(url, { method: "PUT", body });
const text = async (url: string) => (await request(url)).text();

describe("datasets", () => {
  test("inline files make a version v1", async () => {
    const { workspace, api, dataset, link, version, file } = await workspaceWithDataset();
    expect(dataset).toMatchObject({ slug: "visits", name: "Visits", description: null });
    expect(version).toMatchObject({ name: "v1", files: { totalItems: 1 } });
    expect(file).toMatchObject({ uri: "a.csv", filename: "a.csv", contentType: "text/csv", size: 16 });
    expect(await text(file.downloadUrl)).toBe("content of a.csv");
    expect(await text((await api.downloadUrl(file.id)).downloadUrl)).toBe("content of a.csv");
    expect(await api.bySlug(workspace.slug, "visits")).toEqual(link);
    const by = { createdBy: { id: workspace.editor.id } };
    expect(await api.file(file.id, "createdBy { id }")).toEqual(by);
    expect(await api.version(version.id, "createdBy { id } dataset { createdBy { id } }")).toEqual({
      ...by,
      dataset: by,
    });
  });

  test("namesakes get their own slugs, even in a race", async () => {
    const { workspace, api } = await workspaceWithDataset();
    const input = { workspaceSlug: workspace.slug, name: "数据", files: [csv("a.csv")] };
    const created = await Promise.all([api.create(input), api.create(input), api.create({ ...input, files: [] })]);
    expect(new Set(created.map(({ dataset }) => dataset.slug)).size).toBe(3);
    for (const { dataset } of created.slice(0, 2)) {
      expect(await text(dataset.latestVersion.files.items[0].downloadUrl)).toBe("content of a.csv");
    }
    expect(created[2].dataset.latestVersion).toBeNull();
  });

  test("keeps binary content sent as BASE64", async () => {
    const { api, dataset } = await workspaceWithDataset();
    const files = [{ uri: "img/a.png", contentType: "", content: "iQD/AA==", encoding: "BASE64" }];
    const [file] = (await api.addVersion({ datasetId: dataset.id, name: "v2", files })).version.files.items;
    expect(file).toMatchObject({ filename: "a.png", contentType: "image/png", size: 4 });
    expect([...(await (await request(file.downloadUrl)).bytes())]).toEqual([0x89, 0, 255, 0]);
  });

  test.each([
    [csv("a.csv"), "text/csv", "text/csv; charset=utf-8"],
    [{ ...csv("a.ts"), contentType: "" }, "text/plain", "text/plain; charset=utf-8"],
    [{ ...csv("a.csv"), contentType: "text/csv;charset=latin1" }, "text/csv;charset=latin1", "text/csv; charset=utf-8"],
    [{ ...csv("a.csv", "6Q=="), encoding: "BASE64" }, "text/csv", "text/csv"],
  ])("inline %j has the type %s, and is served as %s", async (given, type, served) => {
    const { api, dataset } = await workspaceWithDataset();
    const [file] = (await api.addVersion({ datasetId: dataset.id, name: "v2", files: [given] })).version.files.items;
    expect([file.contentType, (await request(file.downloadUrl)).headers.get("content-type")]).toEqual([type, served]);
  });

  test("bad input creates nothing", async () => {
    const { slug, id, editor } = await createWorkspace();
    const cases = [
      ["INVALID_INPUT", { name: " " }],
      ["INVALID_INPUT", { description: "a\0b", files: [csv("a")] }],
      ["INVALID_INPUT", { files: [{ ...csv("a"), contentType: "csv" }] }],
      ["INVALID_URI", { files: [csv("a"), csv("../b")] }],
      ["INVALID_URI", { files: [csv("café"), csv("cafe\u0301")] }],
      ["INVALID_CONTENT", { files: [{ ...csv("a", "%%"), encoding: "BASE64" }] }],
      ["LIMIT_EXCEEDED", { files: Array.from({ length: 2001 }, (_, n) => csv(`${n}`)) }],
    ] as const;
    for (const [code, input] of cases) {
      expect(await datasetsOf(editor).create({ workspaceSlug: slug, name: "A", ...input })).toMatchObject(
        refused(code),
      );
    }
    expect(await sql("select from datasets where workspace_id = $1", [id])).toEqual([]);
  });

  test("an update changes what it names, and keeps the slug", async () => {
    const { api, dataset } = await workspaceWithDataset();
    const update = async (changes: object) => (await api.update({ datasetId: dataset.id, ...changes })).dataset;
    expect(await update({ description: "About" })).toMatchObject({ name: "Visits", description: "About" });
    expect(await update({ name: "Calls" })).toMatchObject({ slug: "visits", name: "Calls", description: "About" });
    expect(await update({ description: null })).toMatchObject({ name: "Calls", description: null });
  });

  test("deleting takes the versions, files, links and URLs along", async () => {
    const { api, dataset, link, version, file } = await workspaceWithDataset();
    expect(await api.delete(dataset.id)).toMatchObject({ success: true });
    const found = [api.dataset(dataset.id), api.version(version.id), api.file(file.id), api.findLink(link.id)];
    expect(await Promise.all(found)).toEqual([null, null, null, null]);
    expect((await request(file.downloadUrl)).status).toBe(404);
    for (const id of [dataset.id, "not an id"])
      expect(await api.delete(id)).toMatchObject(refused("DATASET_NOT_FOUND"));
  });

  test("lists by name, with search and paging", async () => {
    const { workspace, api } = await workspaceWithDataset();
    for (const name of ["b 100%", "C", "a"]) await api.create({ workspaceSlug: workspace.slug, name });
    async function list(args: string) {
      const data = await workspace.viewer.gql(`{
        datasets(${args}) { totalItems totalPages items { name } }
        workspace(slug: "${workspace.slug}") { datasets(${args}) { totalItems totalPages items { dataset { name } } } }
      }`);
      const { items, ...totals } = data.datasets;
      expect(data.workspace.datasets).toEqual({ ...totals, items: items.map((dataset: object) => ({ dataset })) });
      return [totals.totalItems, totals.totalPages, ...items.map(({ name }: { name: string }) => name)];
    }
    expect(await list("perPage: 3")).toEqual([4, 2, "a", "b 100%", "C"]);
    expect(await list("perPage: 3, page: 2")).toEqual([4, 2, "Visits"]);
    expect(await list('query: "%"')).toEqual([1, 1, "b 100%"]);
    expect(await list('query: "VIS"')).toEqual([1, 1, "Visits"]);
  });

  test("round trips do not grow with rows", async () => {
    const { workspace } = await workspaceWithDataset();
    async function cost(expected: number) {
      const before = roundTrips();
      const data = await workspace.viewer.gql(`{ workspace(slug: "${workspace.slug}") { datasets(perPage: 500) { items {
        permissions { delete }
        dataset {
          createdBy { id } workspace { slug } links { totalItems } versions { totalItems items { permissions { update } } }
          latestVersion { fileByName(name: "a.csv") { id } files { items { downloadUrl createdBy { id } } } }
        }
      } } } }`);
      expect(data.workspace.datasets.items).toHaveLength(expected);
      for (const { dataset } of data.workspace.datasets.items) expect(dataset.latestVersion.fileByName).not.toBeNull();
      return roundTrips() - before;
    }
    await sql(
      `with d as (insert into datasets (workspace_id, slug, name, created_by_id)
                  select $1, n, n, $2 from generate_series(1, 199) n returning id),
            l as (insert into dataset_links (dataset_id, workspace_id, created_by_id) select id, $1, $2 from d),
            v as (insert into dataset_versions (dataset_id, name, created_by_id) select id, 'v1', $2 from d returning id)
       insert into dataset_files (version_id, uri, content_type, is_listed, created_by_id)
       select id, 'a.csv', 'text/csv', true, $2 from v`,
      [workspace.id, workspace.editor.id],
    );
    // The sign-in check, and at most one for each of the query's 16 look-ups.
    expect(await cost(200)).toBeLessThanOrEqual(17);
  });
});

describe("versions", () => {
  test("come newest first, and names are unique", async () => {
    const { api, dataset, version } = await workspaceWithDataset();
    const input = { datasetId: dataset.id, name: "second", changelog: "More rows" };
    const results = await Promise.all([api.addVersion(input), api.addVersion(input)]);
    expect(results.flatMap(({ errors }) => errors)).toEqual(["DUPLICATE_NAME"]);
    expect(
      await api.dataset(dataset.id, "latestVersion { changelog description } versions { items { name } }"),
    ).toEqual({
      latestVersion: { changelog: "More rows", description: "More rows" },
      versions: { items: [{ name: "second" }, { name: "v1" }] },
    });
    const update = (changes: object) => api.updateVersion({ versionId: version.id, ...changes });
    expect(await update({ name: "second" })).toMatchObject(refused("DUPLICATE_NAME"));
    expect((await update({ name: "first", changelog: "Start" })).success).toBe(true);
    expect((await update({})).version).toMatchObject({ name: "first", changelog: "Start" });
  });

  test("a dataset gives only its own versions", async () => {
    const [own, other] = await Promise.all([workspaceWithDataset(), workspaceWithDataset()]);
    const fields = `a: version(id: "${own.version.id}") { name } b: version(id: "${other.version.id}") { name }`;
    expect(await own.api.dataset(own.dataset.id, fields)).toEqual({ a: { name: "v1" }, b: null });
  });

  test("only the latest takes files", async () => {
    const { api, dataset, version } = await workspaceWithDataset();
    const { uploadUrl } = await api.addFile(version.id, "late.csv");
    const { version: newer } = await api.addVersion({ datasetId: dataset.id, name: "v2" });
    expect(await api.addFile(version.id, "b.csv")).toMatchObject({ ...refused("LOCKED_VERSION"), uploadUrl: "" });
    expect(await api.uploadUrl(version.id, "b.csv")).toMatchObject(refused("LOCKED_VERSION"));
    expect((await put(uploadUrl, "late")).status).toBe(409);

    expect(await api.deleteVersion(newer.id)).toMatchObject({ success: true });
    expect(await api.addFile(newer.id, "b.csv")).toMatchObject(refused("VERSION_NOT_FOUND"));
    expect(await api.addFile(version.id, "b.csv")).toMatchObject({ success: true });
  });
});

describe("uploads", () => {
  test("listed first, then uploaded once", async () => {
    const { api, version } = await workspaceWithDataset();
    const { file, uploadUrl } = await api.addFile(version.id, "2025/b.csv");
    expect(file).toMatchObject({ size: 0, downloadUrl: null, contentType: "text/csv" });
    expect(await api.downloadUrl(file.id)).toMatchObject(refused("FILE_NOT_UPLOADED"));
    expect((await put(uploadUrl, "first")).status).toBe(201);
    expect(await api.addFile(version.id, "2025/b.csv")).toMatchObject(refused("ALREADY_EXISTS"));
    expect((await put(uploadUrl, "second")).status).toBe(409);
    expect(await api.uploadUrl(version.id, "2025/b.csv")).toMatchObject(refused("ALREADY_EXISTS"));
    const { fileByName } = await api.version(version.id, 'fileByName(name: "2025/b.csv") { size downloadUrl }');
    expect([fileByName.size, await text(fileByName.downloadUrl)]).toEqual([5, "first"]);
  });

  test("a lost upload is tried again by listing the file again", async () => {
    const { api, version } = await workspaceWithDataset();
    const lost = await api.addFile(version.id, "b.csv");
    const again = await api.addFile(version.id, "b.csv");
    expect(again).toMatchObject({ success: true, file: { id: lost.file.id, size: 0 } });
    expect((await put(again.uploadUrl, "at last")).status).toBe(201);
    expect((await put(lost.uploadUrl, "too late")).status).toBe(409);
    expect(await text((await api.file(lost.file.id)).downloadUrl)).toBe("at last");
  });

  test("uploaded first, then listed", async () => {
    const { api, version } = await workspaceWithDataset();
    const { uploadUrl, headers } = await api.uploadUrl(version.id, "b.csv");
    expect(headers).toEqual({ "Content-Type": "text/csv" });
    for (const body of ["draft", "final!"]) expect((await put(uploadUrl, body)).status).toBe(201);
    expect(await api.version(version.id, 'files { totalItems } fileByName(name: "b.csv") { id }')).toEqual({
      files: { totalItems: 1 },
      fileByName: null,
    });
    const { file } = await api.addFile(version.id, "b.csv");
    expect([file.size, await text(file.downloadUrl)]).toEqual([6, "final!"]);
  });

  type World = Awaited<ReturnType<typeof workspaceWithDataset>>;
  test.each([
    ["its version is locked", 409, ({ api, dataset }: World) => api.addVersion({ datasetId: dataset.id, name: "v2" })],
    ["its dataset is deleted", 404, ({ api, dataset }: World) => api.delete(dataset.id)],
    [
      "its author is removed",
      403,
      ({ workspace }: World) => sql("delete from memberships where user_id = $1", [workspace.editor.id]),
    ],
  ])("an upload under way is refused once %s", async (_, status, change) => {
    const world = await workspaceWithDataset();
    const { file, uploadUrl } = await world.api.addFile(world.version.id, "slow.bin");
    const upload = pausedUpload(uploadUrl);
    await eventually(
      async () => (await sql("select from pending_objects where key ~ $1", [world.version.id])).length > 0,
    );
    await change(world);
    expect((await upload.finish()).status).toBe(status);
    expect(await sql("select from dataset_files where id = $1 and storage_key is not null", [file.id])).toEqual([]);
  });
});
