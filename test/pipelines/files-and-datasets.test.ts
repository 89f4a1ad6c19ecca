import { describe, expect, test } from "vitest";
import { datasetsOf, workspaceWithDataset } from "../datasets/support.ts";
import { mutate } from "../files/support.ts";
import { openWebapp, publish, roundTrips, sql } from "../support/index.ts";
import { addPipeline, readPipeline, readRun, refused, run } from "./support.ts";

const { workspace, dataset, api } = await workspaceWithDataset();
const { editor, slug: workspaceSlug } = workspace;
const other = await workspaceWithDataset();
await other.workspace.addMember(editor, "EDITOR");

const write = (filePath, slug = workspaceSlug) =>
  mutate(editor, "writeFileContent", { workspaceSlug: slug, filePath, content: "a,b\n" });

describe("file and dataset parameters", async () => {
  await write("data/caf\u00e9.csv");
  await write("elsewhere.csv", other.workspace.slug);
  const shared = await datasetsOf(editor).create({ workspaceSlug: other.workspace.slug, name: "Shared" });
  await datasetsOf(editor).link(shared.dataset.id, workspaceSlug);
  const parameters = [
    { code: "input", type: "file" },
    { code: "sources", type: "dataset", multiple: true },
  ];
  const { id } = await addPipeline(workspace, { parameters });

  test.each([
    {},
    { input: "data/caf\u00e9.csv" },
    { input: "data/cafe\u0301.csv" },
    { sources: ["visits", dataset.id, "shared", shared.dataset.id] },
  ])("take what the pipeline's workspace can read (%#)", async (config) => {
    expect((await run(workspace.viewer, id, { config })).run.config).toEqual(config);
  });

  test.each([
    ["a missing file", { input: "gone.csv" }, /"input" names "gone\.csv".*no such file/],
    ["a folder", { input: "data" }, /no such file/],
    ["a path that climbs", { input: "../elsewhere.csv" }, /no such file/],
    ["a file of the caller's other workspace", { input: "elsewhere.csv" }, /no such file/],
    ["a dataset of the caller's other workspace", { sources: other.dataset.id }, /no such dataset/],
    ["one of each", { input: "x", sources: ["visits", "y"] }, /"input" names "x".*"sources" names "y",/],
  ])("refuse %s", async (_, config, message) => {
    const result = await run(editor, id, { config });
    expect(result).toMatchObject(refused("INVALID_CONFIG", message));
    expect(result.parameterErrors.map((each) => each.parameter)).toEqual(Object.keys(config));
  });

  test("may default to a file that is written after the upload", async () => {
    const later = await addPipeline(workspace, { parameters: [{ code: "input", type: "file", default: "later.csv" }] });
    expect(await run(editor, later.id)).toMatchObject(refused("INVALID_CONFIG"));
    await write("later.csv");
    expect((await run(editor, later.id)).success).toBe(true);
  });
});

describe("what a run made", () => {
  const OUTPUTS = "outputs { ... on BucketObject { key size } ... on GenericOutput { name kind: type uri } }";
  const MADE = `${OUTPUTS} datasetVersions { name }`;

  async function runThatMade(pipelineId, name) {
    const { id } = (await run(editor, pipelineId)).run;
    await write(`${name}.csv`);
    const { version } = await api.addVersion({ datasetId: dataset.id, name });
    await sql(
      `insert into pipeline_run_outputs (run_id, type, uri, name)
       values ($1, 'file', $2, null), ($1, 'link', 'https://example.org/report', 'Report')`,
      [id, `${name}.csv`],
    );
    await sql("insert into pipeline_run_dataset_versions (run_id, dataset_version_id) values ($1, $2)", [
      id,
      version.id,
    ]);
    return { id, version };
  }

  test("is listed until it is deleted", async () => {
    const { id, version } = await runThatMade((await addPipeline(workspace)).id, "totals");
    const link = { name: "Report", kind: "link", uri: "https://example.org/report" };
    expect(await readRun(workspace.viewer, id, MADE)).toEqual({
      outputs: [{ key: "totals.csv", size: 4 }, link],
      datasetVersions: [{ name: "totals" }],
    });
    await mutate(editor, "deleteBucketObject", { workspaceSlug, objectKey: "totals.csv" });
    await api.deleteVersion(version.id);
    expect(await readRun(workspace.viewer, id, MADE)).toEqual({ outputs: [link], datasetVersions: [] });
  });

  test("takes as many round trips for five runs as for one", async () => {
    const { id } = await addPipeline(workspace);
    for (const name of "abcde") await runThatMade(id, name);
    const trips = async (perPage) => {
      const before = roundTrips();
      const { runs } = await readPipeline(editor, id, `runs(perPage: ${perPage}) { items { ${MADE} } }`);
      expect(runs.items.flatMap((each) => [...each.outputs, ...each.datasetVersions])).toHaveLength(3 * perPage);
      return roundTrips() - before;
    };
    expect(await trips(5)).toBe(await trips(1));
  });

  test("shows a webapp its outputs with PIPELINES_READ, and its dataset versions only with DATASETS_READ", async () => {
    const { id } = await runThatMade((await addPipeline(workspace)).id, "scoped");
    const through = async (...scopes) => openWebapp(editor, await publish(workspace, { "index.html": "" }, { scopes }));
    const page = await through("PIPELINES_READ");
    expect((await readRun(page, id, OUTPUTS)).outputs).toHaveLength(2);
    await expect(readRun(page, id, MADE)).rejects.toThrow(/403.*datasetVersions \(enable DATASETS_READ\)/);
    expect((await readRun(await through("PIPELINES_READ", "DATASETS_READ"), id, MADE)).datasetVersions).toHaveLength(1);
  });
});
