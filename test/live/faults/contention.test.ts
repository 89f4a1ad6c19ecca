import { expect, test } from "vitest";
import { createWorkspace, eventually, sql } from "../../support/index.ts";

async function ask(client, name: string, input: Record<string, string>, fields = "") {
  const given = Object.entries(input).map(([key, value]) => `${key}: "${value}"`);
  return (await client.gql(`mutation { ${name}(input: { ${given} }) { errors ${fields} } }`))[name];
}

/** Workspaces with one editor in common, each with a dataset that is linked to all the others. */
async function linkedWorkspaces(count: number) {
  const workspaces = await Promise.all(Array.from({ length: count }, createWorkspace));
  const { editor } = workspaces[0];
  for (const { addMember } of workspaces.slice(1)) await addMember(editor, "EDITOR");
  const create = async ({ slug }, name: string) =>
    (await ask(editor, "createDataset", { workspaceSlug: slug, name }, "dataset { id }")).dataset.id;
  const link = (datasetId: string, { slug }) =>
    ask(editor, "linkDataset", { datasetId, workspaceSlug: slug }, "link { id }");
  const datasets = await Promise.all(workspaces.map((workspace) => create(workspace, "Shared")));
  for (const [place, id] of datasets.entries())
    for (const other of workspaces.toSpliced(place, 1)) await link(id, other);
  const rename = (datasetId: string, name: string) => ask(editor, "updateDataset", { datasetId, name });
  return { workspaces, datasets, editor, create, link, rename };
}

test("changes to datasets that are linked both ways do not deadlock, and each stream gets every one", async () => {
  const { workspaces, datasets, editor, create, link, rename } = await linkedWorkspaces(3);
  const renames = datasets.flatMap((id) => Array.from({ length: 25 }, (_, round) => rename(id, `Name ${round}`)));
  const relinks = workspaces.map(async (workspace, place) => {
    const id = await create(workspace, "Restless");
    for (let round = 0; round < 5; round++) {
      const made = await link(id, workspaces.at(place - 1));
      expect(await ask(editor, "deleteDatasetLink", { id: made.link.id })).toEqual({ errors: [] });
    }
  });
  const [renamed] = await Promise.all([Promise.all(renames), ...relinks]);
  expect(renamed.flatMap(({ errors }) => errors)).toEqual([]);

  for (const { id } of workspaces) {
    const events = await sql("select sequence::int, type from events where stream_id = $1 order by id", [id]);
    expect(events.map(({ sequence }) => sequence)).toEqual(events.map((_, place) => place + 1));
    expect(events.filter(({ type }) => type === "DATASET_UPDATED")).toHaveLength(renames.length);
  }
});

test("workspaces that share datasets can be deleted at once, while those datasets change", async () => {
  const { workspaces, datasets, create, link, rename } = await linkedWorkspaces(3);
  const [kept, ...doomed] = workspaces;
  for (const name of ["Second", "Third"]) await link(await create(doomed[0], name), kept);
  const renames = Array.from({ length: 20 }, (_, round) => rename(datasets[0], `Name ${round}`));
  const deletions = doomed.map(({ admin, slug }) => ask(admin, "deleteWorkspace", { slug }));
  expect((await Promise.all([...renames, ...deletions])).flatMap(({ errors }) => errors)).toEqual([]);

  // One deletion gives several events, and the installation's order must agree with the stream's on those too.
  const inSystemOrder =
    "select sequence::int from events where stream_id = $1 and handled_at is not null order by system_sequence";
  const [{ last }] = await sql("select last::int from event_streams where id = $1", [kept.id]);
  await eventually(async () => expect(await sql(inSystemOrder, [kept.id])).toHaveLength(last));
  expect(await sql(inSystemOrder, [kept.id])).toEqual(
    Array.from({ length: last }, (_, place) => ({ sequence: place + 1 })),
  );
});
