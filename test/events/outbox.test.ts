import { expect, test } from "vitest";
import { csv, datasetsOf, workspaceWithDataset } from "../datasets/support.ts";
import { filesOf } from "../files/support.ts";
import { invite, membershipOf, mutate, newToken } from "../people/operations.ts";
import * as pipelines from "../pipelines/support.ts";
import { createWorkspace, eventually, openWebapp, publish, request, sql } from "../support/index.ts";
import * as webapps from "../webapps/operations.ts";
import { recorded } from "./log.ts";

test("an event names the token or the webapp through which its user acted, for signed uploads too", async () => {
  const workspace = await createWorkspace();
  const { slug, editor } = workspace;
  const token = await newToken(editor, workspace);
  const webapp = await publish(workspace, { "index.html": "App" }, { scopes: ["FILES_WRITE", "DATASETS_WRITE"] });
  for (const [client, through] of [
    [token.client, { tokenId: token.id }],
    [await openWebapp(editor, webapp), { webappId: webapp.id }],
  ]) {
    const call = (name, input, fields) => mutate(client, name, input, fields);
    const { events } = await recorded(async () => {
      await filesOf(client, slug).write("a.txt", "x", true);
      await filesOf(client, slug).upload("a.txt", "y");
      const { dataset } = await call("createDataset", { workspaceSlug: slug, name: "Visits" }, "dataset { id }");
      const { version } = await call("createDatasetVersion", { datasetId: dataset.id, name: "v1" }, "version { id }");
      const file = { versionId: version.id, uri: "a.csv", contentType: "" };
      await request((await call("createDatasetVersionFile", file, "uploadUrl")).uploadUrl, {
        method: "PUT",
        body: "1",
      });
    });
    expect(events.map(({ actor }) => actor)).toEqual(Array(6).fill({ userId: editor.id, ...through }));
  }
});

test("a change that is refused, even by its transaction's last statement, commits no event and uses no number", async () => {
  const { workspace, api, dataset, version } = await workspaceWithDataset();
  const { id, slug, admin, editor, viewer } = workspace;
  const files = filesOf(editor, slug);
  await files.write("a.txt", "x");
  const { uploadUrl } = await files.prepareUpload("late/b.txt");
  await files.write("late", "now a file");
  const { webapp } = await webapps.create(editor, slug, "First");
  await webapps.create(editor, slug, "Second");
  const { run } = await pipelines.run(editor, (await pipelines.addPipeline(workspace)).id);
  await pipelines.stop(editor, run.id);
  const { id: membershipId } = await membershipOf(admin, workspace);

  const { result, events } = await recorded(() =>
    Promise.all([
      filesOf(viewer, slug).write("b.txt", "x"),
      files.write("a.txt", "no overwrite"),
      files.createFolder("a.txt"),
      files.delete("missing"),
      request(uploadUrl, { method: "PUT", body: "x" }).then(({ ok }) => ({ success: ok })),
      webapps.create(editor, slug, "First"),
      webapps.update(editor, { id: webapp.id, name: "Second", files: [{ path: "a.js", content: "1" }] }),
      api.addVersion({ datasetId: dataset.id, name: "v1", files: [csv("b.csv")] }),
      api.addFile(version.id, "a.csv"),
      api.link(dataset.id, slug),
      pipelines.stop(editor, run.id),
      invite(workspace, editor.email),
      mutate(admin, "updateWorkspaceMember", { membershipId, role: "VIEWER" }),
      mutate(admin, "deleteWorkspaceMember", { membershipId }),
    ]),
  );
  expect(result.filter(({ success }) => success)).toEqual([]);
  expect(events).toEqual([]);
  const [{ last, count }] = await sql(
    "select last, (select count(*) from events where stream_id = $1) from event_streams where id = $1",
    [id],
  );
  expect(last).toBe(count);
});

test("changes that race are numbered without a gap, told apart, and all handled by the queue", async () => {
  const { id, slug, editor } = await createWorkspace();
  await Promise.all(Array.from({ length: 12 }, () => filesOf(editor, slug).write("a.txt", "x", true)));
  const log = () => sql("select sequence::int, type, handled_at from events where stream_id = $1 order by id", [id]);
  const events = await log();
  expect(events.map(({ sequence }) => sequence)).toEqual(events.map((_, index) => index + 1));
  expect(events.slice(-12).map(({ type }) => type)).toEqual(["FILE_CREATED", ...Array(11).fill("FILE_UPDATED")]);
  await eventually(async () => (await log()).every(({ handled_at }) => handled_at), 15_000);
});

test("text reaches its event as it reaches its row, even half an emoji", async () => {
  const { slug, editor } = await createWorkspace();
  for (const name of [`'); "\\u0000" {$1} 😀`, "Cut \ud83d"]) {
    const { result, events } = await recorded(() => datasetsOf(editor).create({ workspaceSlug: slug, name }));
    expect([result.dataset.name, events[0].data.name]).toEqual(Array(2).fill(name.toWellFormed()));
  }
});

async function sharedDataset() {
  const { workspace: owner, dataset } = await workspaceWithDataset();
  const [reader, bystander] = await Promise.all([createWorkspace(), createWorkspace()]);
  for (const other of [reader, bystander]) {
    await other.addMember(owner.editor, "EDITOR");
    await datasetsOf(owner.editor).link(dataset.id, other.slug);
  }
  const byStream = async (act) => {
    const { events } = await recorded(act);
    const [own, read, beside] = [owner, reader, bystander].map(({ id }) =>
      events.filter(({ stream }) => stream === id),
    );
    return { own, read, beside };
  };
  return { owner, reader, dataset, byStream };
}

test("each workspace that reads a dataset gets its events, without the name of a stranger", async () => {
  const { owner, dataset, byStream } = await sharedDataset();
  const api = datasetsOf(owner.admin);
  const { own, read, beside } = await byStream(async () => {
    await api.addVersion({ datasetId: dataset.id, name: "v2" });
    await api.delete(dataset.id);
  });
  const by = (actor) => ["DATASET_VERSION_CREATED", "DATASET_DELETED"].map((type) => [type, actor]);
  const seen = (events) => events.map(({ type, actor }) => [type, actor]);
  expect([own, read, beside].map(seen)).toEqual([by({ userId: owner.admin.id }), by({}), by({})]);
});

test("deleting a workspace tells the other end of each of its links, and nobody else", async () => {
  const { owner, reader, dataset, byStream } = await sharedDataset();
  const deleting = ({ admin, slug }) => byStream(() => mutate(admin, "deleteWorkspace", { slug }));
  const unlinked = (workspaceId) => [{ type: "DATASET_UNLINKED", data: { datasetId: dataset.id, workspaceId } }];
  const deleted = [{ type: "WORKSPACE_DELETED" }];
  expect(await deleting(reader)).toMatchObject({ own: unlinked(reader.id), read: deleted, beside: [] });
  const { own, read, beside } = await deleting(owner);
  expect({ own, read, beside }).toMatchObject({ own: deleted, read: [], beside: unlinked(beside[0].stream) });
});
