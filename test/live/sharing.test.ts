import { expect, test } from "vitest";
import { datasetsOf } from "../datasets/support.ts";
import { mutate } from "../files/support.ts";
import { membershipOf } from "../people/operations.ts";
import { createUser, publish, roundTrips } from "../support/index.ts";
import { listenOn, onEach, setScene } from "./scene.ts";

const about = (fields: string) =>
  `subscription ($slug: String) { datasetChanged(workspaceSlug: $slug) { dataset { ${fields} } } }`;

async function sceneWithDataset() {
  const scene = await setScene();
  const datasets = datasetsOf(scene.workspace.admin);
  const { id: datasetId } = (await datasets.create({ workspaceSlug: scene.slug, name: "Visits" })).dataset;
  let changes = 0;
  return {
    ...scene,
    change: () => datasets.update({ datasetId, description: String(changes++) }),
    addViewer: async () => scene.workspace.addMember(await createUser(), "VIEWER"),
  };
}

test("an event costs the same round trips for 40 people as for one", async () => {
  const { open, inWebapp, change, addViewer } = await sceneWithDataset();
  const query = about("name createdBy { email } permissions { update } versions { totalItems }");
  const streams = [];
  const join = async () => streams.push(await open("graphql-ws", await inWebapp(await addViewer())).listen(query));
  async function cost() {
    const counts = streams.map(({ events }) => events.length);
    const before = roundTrips();
    await change();
    await Promise.all(streams.map((stream, place) => stream.take(counts[place] + 1)));
    return roundTrips() - before;
  }
  // The least of three: joining, and the queue's second announcement, can each add a look at the log.
  const leastCost = async () => Math.min(await cost(), await cost(), await cost());

  await join();
  const forOne = await leastCost();
  await Promise.all(Array.from({ length: 39 }, join));
  expect(await leastCost()).toBeLessThanOrEqual(forOne);
});

test("a field that depends on the viewer goes to that viewer alone", async () => {
  const { slug, everyWay, inWebapp, inConsole, change, addViewer } = await sceneWithDataset();
  const people = await Promise.all([addViewer(), addViewer(), addViewer()]);
  const query = about("workspace { currentMembership { user { email } } }");
  const streams = await Promise.all(
    people.map(async (person) => listenOn(everyWay(await inWebapp(person), inConsole(person)), query, { slug })),
  );
  await Promise.all([change(), change()]);
  for (const [place, { email }] of people.entries()) {
    const own = { dataset: { workspace: { currentMembership: { user: { email } } } } };
    await onEach(streams[place], async (stream) => expect(await stream.take(2)).toEqual([own, own]));
  }
});

test("a field that depends on the role or the scopes follows each subscriber's, as they change", async () => {
  const { slug, workspace, everyWay, inWebapp, change } = await sceneWithDataset();
  const readOnly = await publish(workspace, { "index.html": "Reader" }, { scopes: ["DATASETS_READ"] });
  const listen = (...who) => listenOn(everyWay(...who), about("permissions { update }"), { slug });
  const editors = await listen("webapp", "cookie", "token");
  const viewers = await listen(await inWebapp(workspace.viewer));
  const readers = await listen(await inWebapp(workspace.editor, readOnly));
  const expectUpdate = (streams, values) =>
    onEach(streams, async (stream) =>
      expect((await stream.take(values.length)).map(({ dataset }) => dataset.permissions.update)).toEqual(values),
    );
  await change();
  await Promise.all([expectUpdate(editors, [true]), expectUpdate([...viewers, ...readers], [false])]);

  for (const [member, role] of [
    [workspace.editor, "VIEWER"],
    [workspace.viewer, "EDITOR"],
  ]) {
    const { id: membershipId } = await membershipOf(member, workspace);
    await mutate(workspace.admin, "updateWorkspaceMember", { membershipId, role });
  }
  await change();
  await expectUpdate(editors, [true, false]);
  await expectUpdate(viewers, [false, true]);
  await expectUpdate(readers, [false, false]);
});

test("what only admins may read is an error for the others, whose delivery goes on", async () => {
  const { slug, workspace, everyWay, inConsole, change } = await sceneWithDataset();
  const query = about("workspace { auditLog(perPage: 1) { items { type } } }");
  const admins = await listenOn(everyWay(inConsole(workspace.admin)), query, { slug });
  const editors = await listenOn(everyWay("cookie"), query, { slug });
  await change();
  await change();
  const log = { auditLog: { items: [{ type: "DATASET_UPDATED" }] } };
  await onEach(admins, async (stream) => expect((await stream.take(2))[1].dataset.workspace).toEqual(log));
  await onEach(editors, async (stream) => {
    expect(await stream.take(2)).toEqual(Array(2).fill({ dataset: { workspace: null } }));
    expect(stream.results.at(-1).errors).toMatchObject([{ extensions: { code: "PERMISSION_DENIED" } }]);
  });
});
