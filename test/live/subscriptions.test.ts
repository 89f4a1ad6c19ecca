import { expect, test } from "vitest";
import { csv, datasetsOf } from "../datasets/support.ts";
import { mutate } from "../files/support.ts";
import { addPipeline, run, stop } from "../pipelines/support.ts";
import { admin, createWorkspace, eventually, publish } from "../support/index.ts";
import { INDEX, update } from "../webapps/operations.ts";
import { expectAnswer, expectEvents, FILE_CHANGES, listenOn, onEach, refusal, setScene } from "./scene.ts";

test("fileChanged tells of writes, uploads, folders and deletions, each as it left the file", async () => {
  const { slug, everyWay, files } = await setScene();
  await files.write("before.txt", "not delivered");
  const query = `subscription { fileChanged(workspaceSlug: "${slug}") {
    kind key object { key name path type size contentType }
  } }`;
  const streams = await listenOn(everyWay(), query);
  await files.write("data/a.csv", "1");
  await files.upload("data/a.csv", "1,2", "text/plain");
  await files.createFolder("empty");
  await files.delete("data/a.csv");
  await files.delete("data");

  const file = { key: "data/a.csv", name: "a.csv", type: "FILE" };
  const { updatedAt: _, ...folder } = await files.find("empty");
  await expectEvents(streams, [
    { kind: "CREATED", key: "data/a.csv", object: { ...file, size: 1 } },
    { kind: "UPDATED", key: "data/a.csv", object: { ...file, size: 3, contentType: "text/plain" } },
    { kind: "CREATED", key: "empty/", object: folder },
    { kind: "DELETED", key: "data/a.csv", object: null },
    { kind: "DELETED", key: "data/", object: null },
  ]);
});

test("a prefix matches either spelling of a name, and the deletion of a folder above it", async () => {
  const { slug, everyWay, files } = await setScene();
  const streams = await listenOn(everyWay(), FILE_CHANGES, { slug, prefix: "/top/café/".normalize("NFD") });
  for (const key of ["top/cafés.txt", "top/café/in.txt", "other/top/café/x.txt"]) await files.write(key, "x");
  await files.delete("other");
  await files.delete("top");
  await expectEvents(streams, [{ key: "top/café/in.txt" }, { kind: "DELETED", key: "top/" }]);
});

test("datasetChanged tells of a dataset, its versions and their files", async () => {
  const { slug, workspace, everyWay } = await setScene();
  const query = `subscription { datasetChanged(workspaceSlug: "${slug}") { kind datasetId dataset { slug } } }`;
  const streams = await listenOn(everyWay(), query);
  const datasets = datasetsOf(workspace.admin);
  const { id: datasetId } = (await datasets.create({ workspaceSlug: slug, name: "Visits" })).dataset;
  await datasets.update({ datasetId, name: "Calls" });
  const { version } = await datasets.addVersion({ datasetId, name: "v1", files: [csv("a.csv")] });
  await datasets.addFile(version.id, "b.csv");
  const kept = ["CREATED", "UPDATED", "UPDATED", "UPDATED"].map((kind) => ({
    kind,
    datasetId,
    dataset: { slug: "visits" },
  }));
  await expectEvents(streams, kept);
  await datasets.delete(datasetId);
  await expectEvents(streams, [...kept, { kind: "DELETED", datasetId, dataset: null }]);
});

test("a linked dataset comes, changes and goes, and shows only the slug of its own workspace", async () => {
  const { slug, workspace, everyWay } = await setScene();
  const owner = await createWorkspace();
  await owner.addMember(workspace.editor, "EDITOR");
  const datasets = datasetsOf(workspace.editor);
  const { id: datasetId } = (await datasets.create({ workspaceSlug: owner.slug, name: "Visits" })).dataset;
  const about = (fields) => `subscription { datasetChanged(workspaceSlug: "${slug}") { kind dataset { ${fields} } } }`;
  const ways = everyWay();
  const streams = await listenOn(ways, about("createdBy { id } workspace { slug }"));
  const prying = await listenOn(ways, about("workspace { name }"));

  const { link } = await datasets.link(datasetId, slug);
  await datasets.update({ datasetId, description: "Monthly" });
  const dataset = { createdBy: null, workspace: { slug: owner.slug } };
  const seen = ["CREATED", "UPDATED"].map((kind) => ({ kind, dataset }));
  await expectEvents(streams, seen);
  await expectEvents(prying, Array(2).fill({ dataset: { workspace: null } }));
  await datasets.unlink(link.id);
  await datasets.update({ datasetId, description: "No longer theirs to know" });
  await datasets.create({ workspaceSlug: slug, name: "Own" });
  await expectEvents(streams, [...seen, { kind: "DELETED", dataset: null }, { kind: "CREATED" }]);
});

test("pipelineRunUpdated tells of every run, or of one, and a replay shows each step", async () => {
  const { slug, workspace, everyWay, cursor } = await setScene();
  const query = `subscription ($slug: String, $runId: UUID, $after: String) {
    pipelineRunUpdated(workspaceSlug: $slug, runId: $runId, after: $after) { run { id status } }
  }`;
  const pipeline = await addPipeline(workspace);
  const after = await cursor();
  const ways = everyWay();
  const all = await listenOn(ways, query, { slug });
  const first = (await run(workspace.viewer, pipeline.id)).run.id;
  const second = (await run(workspace.viewer, pipeline.id)).run.id;
  await stop(workspace.admin, second);
  await stop(workspace.admin, first);

  const step = (id, status) => ({ run: { id, status } });
  const steps = [step(first, "queued"), step(second, "queued"), step(second, "stopped"), step(first, "stopped")];
  await expectEvents(all, steps);
  await expectEvents(await listenOn(ways, query, { slug, runId: first.toUpperCase(), after }), [steps[0], steps[3]]);
});

test("webappPublished needs no scope, and tells only of the calling webapp, rollbacks included", async () => {
  const { workspace, webapp, everyWay, inWebapp } = await setScene({ scopes: [] });
  const query = "subscription { webappPublished { versionId } }";
  const sibling = await publish(workspace, { "index.html": "Sibling" });
  const streams = await listenOn(everyWay("webapp"), query);
  const siblings = await listenOn(everyWay(await inWebapp(workspace.editor, sibling)), query);
  const change = async ({ id }, input) => ({
    versionId: (await update(workspace.editor, { id, ...input })).webapp.source.publishedVersion,
  });

  const original = await change(webapp, { description: "No new version" });
  const edited = await change(webapp, { files: [INDEX] });
  await change(webapp, { publishedVersionId: original.versionId });
  const other = await change(sibling, { files: [INDEX] });
  await expectEvents(streams, [edited, original]);
  await expectEvents(siblings, [other]);
  await expectAnswer(everyWay("cookie", "token"), query, {}, refusal("PERMISSION_DENIED", "that webapp's host"));
});

test("systemEvent tells an installation admin of every workspace, by type, and resumes", async () => {
  const { slug, workspace, everyWay, inConsole, files } = await setScene();
  const query = `subscription ($after: String) { systemEvent(types: [FILE_CREATED, WORKSPACE_UPDATED], after: $after) {
    cursor type actor { email } at data changedFields workspaceSlug
  } }`;
  const other = await createWorkspace();
  const ways = everyWay(inConsole(await admin()));
  const streams = await listenOn(ways, query);
  await files.write("a.txt", "x");
  await files.delete("a.txt");
  await mutate(other.admin, "updateWorkspace", { slug: other.slug, name: "Renamed" });

  const at = expect.toSatisfy((text) => Math.abs(Date.parse(text) - Date.now()) < 60_000);
  const events = [
    { type: "FILE_CREATED", actor: { email: workspace.admin.email }, at, data: { key: "a.txt" }, workspaceSlug: slug },
    { type: "WORKSPACE_UPDATED", actor: { email: other.admin.email }, changedFields: ["name"] },
  ];
  await expectEvents(streams, events);
  await expectEvents(await listenOn(ways, query, { after: streams[0].events[0].cursor }), events.slice(1));
});

test("systemEvent is closed to a workspace's admin, and to an installation admin's token and webapp", async () => {
  const { slug, workspace, visitors, everyWay, inConsole, inWebapp } = await setScene();
  const root = await admin();
  const { token } = await mutate(root, "generateWorkspaceToken", { slug }, "token");
  const ways = everyWay(inConsole(workspace.admin), { ...visitors.token, token }, await inWebapp(root));
  await expectAnswer(ways, "subscription { systemEvent { type } }", {}, refusal("PERMISSION_DENIED"));
});

test("aliases and fragments work, results are plain unless cursors are asked for, and stopping ends one alone", async () => {
  const { slug, everyWay, files, cursor } = await setScene();
  const query = `subscription ($slug: String, $after: String) { ...Root }
    fragment Root on Subscription { ... { change: fileChanged(workspaceSlug: $slug, after: $after) { name: key } } }`;
  const after = await cursor();
  const ways = everyWay();
  const plain = ways.map((way) => Object.assign(way.subscribe(query, { slug, after }), { name: way.name }));
  const others = await listenOn(ways, FILE_CHANGES, { slug });
  await files.write("a.txt", "x");
  await onEach(plain, (stream) => eventually(() => stream.results.length > 0));
  for (const stream of plain) stream.stop();
  await files.write("b.txt", "x");
  await expectEvents(others, [{ key: "a.txt" }, { key: "b.txt" }]);
  await onEach(plain, ({ results }) => expect(results).toEqual([{ data: { change: { name: "a.txt" } } }]));
});
