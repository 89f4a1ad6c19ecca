import { describe, expect, test } from "vitest";
import { datasetsOf } from "../datasets/support.ts";
import { mutate } from "../files/support.ts";
import { createWorkspace, eventually, roundTrips, sql } from "../support/index.ts";
import { addPipeline, create, FILES, readPipeline, refused, run, startByHand, upload } from "./support.ts";

const workspace = await createWorkspace();
const other = await addPipeline(workspace);

/** No test sees a slot of it come by itself. */
const LEAP_DAYS = "0 0 29 2 *";
const year = { code: "year", type: "int", required: true };

const update = (id, input, client = workspace.editor) =>
  mutate(client, "updatePipeline", { id, ...input }, "pipeline { name description schedule nextRunAt }");

async function runsOf({ id }) {
  const items = "id status triggerMode config user { id } messages { message }";
  return (await readPipeline(workspace.viewer, id, `runs(orderBy: EXECUTION_DATE_ASC) { items { ${items} } }`)).runs
    .items;
}

/** Moves the next slot, then sets off several rounds, as every queued run does. */
async function slotAt({ id }, moment = "now()") {
  await sql(`update pipelines set next_run_at = ${moment} where id = $1`, [id]);
  await Promise.all([1, 2, 3].map(() => run(workspace.viewer, other.id)));
  const isAhead = "select from pipelines where id = $1 and next_run_at > now() + interval '5 seconds'";
  await eventually(async () => (await sql(isAhead, [id])).length > 0, 15_000);
}

async function scheduled(version = {}) {
  const pipeline = await addPipeline(workspace, version);
  expect((await update(pipeline.id, { schedule: LEAP_DAYS })).success).toBe(true);
  return pipeline;
}

describe("updatePipeline", () => {
  test("changes what it is given, and keeps the rest", async () => {
    const { id } = await addPipeline(workspace, {}, { description: "Kept" });
    const { pipeline } = await update(id, { name: " Renamed ", schedule: " 0  0 29 2 *\n" });
    const nextRunAt = expect.stringMatching(/-02-29T00:00:00/);
    expect(pipeline).toEqual({ name: "Renamed", description: "Kept", schedule: LEAP_DAYS, nextRunAt });
    expect((await update(id, { description: null })).pipeline).toEqual({ ...pipeline, description: null });
    expect((await update(id, { schedule: "" })).pipeline).toMatchObject({ schedule: null, nextRunAt: null });
    const events =
      "select changed_fields from events where type = 'PIPELINE_UPDATED' and data->>'pipelineId' = $1 order by id";
    expect((await sql(events, [id])).map((row) => row.changed_fields.join())).toEqual([
      "name,schedule",
      "description",
      "schedule",
    ]);
  });

  test("is for the editors of the pipeline's workspace", async () => {
    const { editor: foreign } = await createWorkspace();
    expect(await update(other.id, { name: "a" }, workspace.viewer)).toMatchObject(refused("PERMISSION_DENIED"));
    expect(await update(other.id, { name: "a" }, workspace.outsider)).toMatchObject(refused("NOT_FOUND"));
    expect(await update(other.id, { name: "a" }, foreign)).toMatchObject(refused("NOT_FOUND"));
  });

  test("refuses, as a whole, a schedule that could not run", async () => {
    const { id } = await addPipeline(workspace, { parameters: [year] });
    const { pipeline: empty } = await create(workspace.editor, { workspaceSlug: workspace.slug });
    const input = { name: "Renamed", schedule: LEAP_DAYS };
    expect(await update(id, { ...input, schedule: "daily" })).toMatchObject(refused("INVALID_SCHEDULE", /five fields/));
    expect(await update(id, input)).toMatchObject(refused("MISSING_VERSION_CONFIG", /"year" is required/));
    expect(await update(empty.id, input)).toMatchObject(refused("PIPELINE_VERSION_NOT_FOUND"));
    expect(await readPipeline(workspace.viewer, id, "name schedule")).toEqual({
      name: "Monthly report",
      schedule: null,
    });
  });

  test("with the same schedule keeps the slot that is coming", async () => {
    const { id } = await scheduled();
    await sql("update pipelines set next_run_at = '2099-01-01Z' where id = $1", [id]);
    expect((await update(id, { schedule: LEAP_DAYS })).pipeline.nextRunAt).toMatch(/^2099/);
  });
});

describe("a slot", () => {
  test("fires once, by the alarm, and its run writes as the version's uploader", async () => {
    const pipeline = await scheduled({ parameters: [year], config: { year: 2025 } });
    await slotAt(pipeline, "now() + interval '1 second'");
    const runs = await runsOf(pipeline);
    expect(runs).toMatchObject([{ status: "queued", triggerMode: "scheduled", config: { year: 2025 }, user: null }]);

    const datasets = datasetsOf(await startByHand(runs[0].id));
    const { dataset } = await datasets.create({ workspaceSlug: workspace.slug, name: "Nightly" });
    expect(await datasets.dataset(dataset.id, "createdBy { id }")).toEqual({ createdBy: { id: workspace.editor.id } });
  });

  test("stands for all that were missed, and is skipped only while an earlier one waits", async () => {
    const pipeline = await scheduled();
    await slotAt(pipeline, "now() - interval '20 years'");
    await slotAt(pipeline);
    const runs = await runsOf(pipeline);
    expect(runs).toMatchObject([
      { status: "queued" },
      { status: "skipped", messages: [{ message: expect.stringMatching(/earlier slot/) }] },
    ]);
    await startByHand(runs[0].id);
    await slotAt(pipeline);
    expect((await runsOf(pipeline)).map(({ status }) => status)).toEqual(["running", "skipped", "queued"]);
  });

  test("is fired under the scheduler's own name, which keeps it out of a test's count of round trips", async () => {
    const { id } = await scheduled();
    await sql("update pipelines set next_run_at = now() + interval '1 second' where id = $1", [id]);
    await run(workspace.viewer, other.id);
    const before = roundTrips();
    await eventually(
      async () => (await sql("select from pipeline_runs where pipeline_id = $1", [id])).length > 0,
      15_000,
    );
    expect(roundTrips()).toBe(before);
  });

  test("leaves a failed run when a later version lacks a value", async () => {
    const pipeline = await scheduled();
    await upload(workspace.editor, {
      workspaceSlug: workspace.slug,
      code: pipeline.code,
      files: FILES,
      parameters: [year],
    });
    await slotAt(pipeline);
    expect(await runsOf(pipeline)).toMatchObject([
      { status: "failed", messages: [{ message: expect.stringMatching(/"year" is required/) }] },
    ]);
  });
});
