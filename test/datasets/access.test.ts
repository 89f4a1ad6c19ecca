import { describe, expect, test } from "vitest";
import { mutate, refused } from "../files/support.ts";
import { anonymous, type Client, createWorkspace, openWebapp, publish, request, withToken } from "../support/index.ts";
import { csv, datasetsOf, workspaceWithDataset } from "./support.ts";

type World = Awaited<ReturnType<typeof workspaceWithDataset>>;
const ALL = ["USER_READ", "FILES_READ", "DATASETS_READ", "DATASETS_WRITE"];

async function inWebapp(workspace: World["workspace"], user: Client, scopes = ALL) {
  return openWebapp(user, await publish(workspace, { "index.html": "" }, { scopes }));
}

/** Tries every change that a webapp can ask for, and gives the error codes. */
async function tryChanges(client: Client, { dataset, version, link, workspace }: World) {
  const api = datasetsOf(client);
  const results = await Promise.all([
    api.update({ datasetId: dataset.id, name: "Changed" }),
    api.delete(dataset.id),
    api.addVersion({ datasetId: dataset.id, name: "v2" }),
    api.updateVersion({ versionId: version.id, name: "Changed" }),
    api.deleteVersion(version.id),
    api.addFile(version.id, "b.csv"),
    api.unlink(link.id),
    api.create({ workspaceSlug: workspace.slug, name: "New" }),
  ]);
  return results.flatMap(({ errors }) => errors);
}

function tryReads(client: Client, { dataset, version, file, workspace }: World) {
  const api = datasetsOf(client);
  const reads = [
    api.dataset(dataset.id),
    api.version(version.id),
    api.file(file.id),
    api.bySlug(workspace.slug, dataset.slug),
  ];
  return Promise.all(reads.map(async (read) => (await read) !== null));
}

const denied = (count: number) => Array(count).fill("PERMISSION_DENIED");

test("a viewer reads and cannot write, even through a webapp that has the scope", async () => {
  const world = await workspaceWithDataset();
  const { workspace, dataset, version, file } = world;
  for (const client of [workspace.viewer, await inWebapp(workspace, workspace.viewer)]) {
    expect(await tryChanges(client, world)).toEqual(denied(8));
    expect(await tryReads(client, world)).toEqual([true, true, true, true]);
    expect(await datasetsOf(client).dataset(dataset.id, "permissions { update }")).toEqual({
      permissions: { update: false },
    });
  }
  const viewer = datasetsOf(workspace.viewer);
  expect(await viewer.uploadUrl(version.id, "b.csv")).toMatchObject(refused("PERMISSION_DENIED"));
  expect(await viewer.downloadUrl(file.id)).toMatchObject({ success: true });
});

test("outsiders, and a member's webapp or token of another workspace, find nothing", async () => {
  const [world, other] = await Promise.all([workspaceWithDataset(), createWorkspace()]);
  const member = await world.workspace.addMember(other.editor, "ADMIN");
  const { token } = await mutate(member, "generateWorkspaceToken", { slug: other.slug }, "token");
  for (const client of [world.workspace.outsider, withToken(token), await inWebapp(other, member)]) {
    expect(await tryChanges(client, world)).toEqual([
      ...Array(3).fill("DATASET_NOT_FOUND"),
      ...Array(3).fill("VERSION_NOT_FOUND"),
      "NOT_FOUND",
      "WORKSPACE_NOT_FOUND",
    ]);
    expect(await tryReads(client, world)).toEqual([false, false, false, false]);
    expect(await datasetsOf(client).findLink(world.link.id)).toBeNull();
    expect(await client.gql("{ datasets { totalItems } }")).toEqual({ datasets: { totalItems: 0 } });
  }
  const api = datasetsOf(withToken(token));
  expect(await api.downloadUrl(world.file.id)).toMatchObject(refused("FILE_NOT_FOUND"));
  expect(await api.uploadUrl(world.version.id, "b")).toMatchObject(refused("VERSION_NOT_FOUND"));
  expect(await api.link(world.dataset.id, other.slug)).toMatchObject(refused("DATASET_NOT_FOUND"));
  expect(await tryChanges(anonymous(), world)).toEqual(denied(8));
  expect(await tryReads(anonymous(), world)).toEqual([false, false, false, false]);
});

test("the write scope alone makes a dataset with a file, and reads nothing back", async () => {
  const { workspace } = await workspaceWithDataset();
  const app = await inWebapp(workspace, workspace.editor, ["DATASETS_WRITE"]);
  const input = { workspaceSlug: workspace.slug, name: "Survey", description: "" };
  const { dataset } = await mutate(app, "createDataset", input, "dataset { id slug name } link { id }");
  const { version } = await mutate(app, "createDatasetVersion", { datasetId: dataset.id, name: "1" }, "version { id }");
  const file = { versionId: version.id, uri: "a.csv", contentType: "text/csv" };
  const { uploadUrl } = await mutate(app, "createDatasetVersionFile", file, "uploadUrl file { id filename }");
  expect((await request(uploadUrl, { method: "PUT", body: "a" })).status).toBe(201);

  await expect(mutate(app, "createDatasetVersionFile", file, "file { downloadUrl }")).rejects.toThrow(
    /403.*DATASETS_READ/,
  );
  await expect(mutate(app, "createDataset", input, "dataset { latestVersion { id } }")).rejects.toThrow(/403/);
  await expect(datasetsOf(app).uploadUrl(version.id, "b")).rejects.toThrow(/403.*closed to webapps/);
});

describe("links", () => {
  async function shared() {
    const [world, guest] = await Promise.all([workspaceWithDataset(), createWorkspace()]);
    await guest.addMember(world.workspace.editor, "EDITOR");
    const { link: guestLink } = await world.api.link(world.dataset.id, guest.slug);
    return { ...world, guest, guestLink };
  }

  test("take the editor role on both sides, once", async () => {
    const { workspace, api, dataset, guest } = await shared();
    expect(await api.link(dataset.id, guest.slug)).toMatchObject(refused("ALREADY_LINKED"));
    const third = await createWorkspace();
    expect(await api.link(dataset.id, third.slug)).toMatchObject(refused("WORKSPACE_NOT_FOUND"));
    await third.addMember(workspace.editor, "VIEWER");
    expect(await api.link(dataset.id, third.slug)).toMatchObject(refused("PERMISSION_DENIED"));
    await third.addMember(guest.admin, "ADMIN");
    expect(await datasetsOf(guest.admin).link(dataset.id, third.slug)).toMatchObject(refused("PERMISSION_DENIED"));
  });

  test("are read-only from the linked side, even for an owner's editor in a webapp there", async () => {
    const world = await shared();
    const { guest, workspace, dataset, file } = world;
    for (const client of [guest.admin, await inWebapp(guest, workspace.editor)]) {
      expect(await tryReads(client, world)).toEqual([true, true, true, true]);
      expect(await tryChanges(client, world)).toEqual([...denied(6), "NOT_FOUND", "WORKSPACE_NOT_FOUND"]);
      const api = datasetsOf(client);
      expect(await (await request((await api.file(file.id)).downloadUrl)).text()).toBe("content of a.csv");
      expect(await api.dataset(dataset.id, "permissions { createVersion delete update }")).toEqual({
        permissions: { createVersion: false, delete: false, update: false },
      });
    }
  });

  test("show the owner's slug and nothing else of it", async () => {
    const { guest, workspace, dataset, api } = await shared();
    const fields = `workspace { slug } createdBy { id } links { items { workspace { slug } } }
      latestVersion { createdBy { id } files { items { createdBy { id } } } }`;
    for (const client of [guest.admin, await inWebapp(guest, workspace.editor)]) {
      expect(await datasetsOf(client).dataset(dataset.id, fields)).toEqual({
        workspace: { slug: workspace.slug },
        createdBy: null,
        links: { items: [{ workspace: { slug: guest.slug } }] },
        latestVersion: { createdBy: null, files: { items: [{ createdBy: null }] } },
      });
      for (const field of ["name", "bucket { name }", "datasets { totalItems }"]) {
        await expect(datasetsOf(client).dataset(dataset.id, `workspace { ${field} }`)).rejects.toThrow(/only the slug/);
      }
    }
    expect(await api.dataset(dataset.id, "links { totalItems }")).toEqual({ links: { totalItems: 2 } });
  });

  test("a workspace's own dataset comes before a linked one of the same slug", async () => {
    const { guest, workspace, guestLink } = await shared();
    const api = datasetsOf(guest.editor);
    expect(await api.bySlug(guest.slug, "visits")).toEqual(guestLink);
    const { link } = await api.create({ workspaceSlug: guest.slug, name: "Visits", files: [csv("b")] });
    expect(await api.bySlug(guest.slug, "visits")).toEqual(link);
    expect(await api.bySlug(workspace.slug, "visits")).toEqual(guestLink);
  });

  test.each(["owner", "guest"])("an editor of the %s ends one, and a viewer cannot", async (side) => {
    const world = await shared();
    const { admin, viewer } = side === "owner" ? world.workspace : world.guest;
    const { id } = world.guestLink;
    expect(await datasetsOf(viewer).findLink(id, "permissions { delete }")).toEqual({ permissions: { delete: false } });
    expect(await datasetsOf(viewer).unlink(id)).toMatchObject(refused("PERMISSION_DENIED"));
    expect(await datasetsOf(admin).findLink(id, "permissions { delete }")).toEqual({ permissions: { delete: true } });
    expect(await datasetsOf(admin).unlink(id)).toMatchObject({ success: true });
    expect(await tryReads(world.guest.admin, world)).toEqual([false, false, false, false]);
    expect(await tryReads(world.workspace.viewer, world)).toEqual([true, true, true, true]);
  });

  test("the link to a dataset's own workspace stays", async () => {
    const { api, link } = await workspaceWithDataset();
    expect(await api.unlink(link.id)).toMatchObject(refused("PERMISSION_DENIED", /deleteDataset/));
  });
});
