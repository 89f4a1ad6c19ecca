import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { createWorkspace, sql } from "../support/index.ts";
import { addPipeline, create, FILES, readPipeline, readRun, refused, run, stop, upload } from "./support.ts";

const workspace = await createWorkspace();

const parameters = [
  { code: "year", type: "int", required: true, choices: [2024, 2025] },
  { code: "share", type: "float", default: 0.5 },
  { code: "districts", type: "str", multiple: true },
  { code: "dry_run", type: "bool", default: false },
];

describe("runPipeline", () => {
  test("queues a run of the current version, with a form's text as typed values", async () => {
    const pipeline = await addPipeline(workspace, { parameters, timeout: 60 });
    const config = { year: "2025", share: "", districts: "North", dry_run: "on" };
    const result = await run(workspace.viewer, pipeline.id, { config, enableDebugLogs: true });
    expect(result).toMatchObject({ success: true, errors: [], message: null, parameterErrors: null });

    const read = await readRun(
      workspace.viewer,
      result.run.id,
      `status config triggerMode executionDate duration timeout progress enableDebugLogs hasErrorMessages logs
       messages { message } user { id } stoppedBy { id } pipeline { id } code version { id zipfile }`,
    );
    expect(read).toEqual({
      status: "queued",
      config: { year: 2025, share: 0.5, districts: ["North"], dry_run: true },
      triggerMode: "manual",
      executionDate: expect.any(String),
      duration: 0,
      timeout: 60,
      progress: 0,
      enableDebugLogs: true,
      hasErrorMessages: false,
      logs: null,
      messages: [],
      user: { id: workspace.viewer.id },
      stoppedBy: null,
      pipeline: { id: pipeline.id },
      code: read.version.zipfile,
      version: { id: pipeline.versionId, zipfile: expect.stringMatching(/^UEsD/) },
    });
    expect(Math.abs(Date.parse(read.executionDate) - Date.now())).toBeLessThan(60_000);
  });

  test("names every parameter at fault, and queues nothing", async () => {
    const { id } = await addPipeline(workspace, { parameters });
    const result = await run(workspace.editor, id, { config: { share: "0,5", yaer: 2025 } });
    expect(result).toMatchObject({ ...refused("INVALID_CONFIG", /"year" is required.*"share".*"yaer"/), run: null });
    expect(result.parameterErrors.map((each) => each.parameter)).toEqual(["year", "share", "yaer"]);
    expect(await readPipeline(workspace.editor, id, "runs { totalItems }")).toEqual({ runs: { totalItems: 0 } });
  });

  test("refuses text that Postgres cannot hold", async () => {
    const { id } = await addPipeline(workspace);
    expect(await run(workspace.editor, id, { config: { a: "\0" } })).toMatchObject(refused("INVALID_INPUT", /NUL/));
  });

  test("runs an earlier version by that version's parameters, and no other pipeline's", async () => {
    const pipeline = await addPipeline(workspace, { parameters, config: { year: 2024 } });
    const other = await addPipeline(workspace);
    await upload(workspace.editor, { workspaceSlug: workspace.slug, pipelineCode: pipeline.code, files: FILES });
    const start = (input) => run(workspace.editor, pipeline.id, input, "config timeout version { number }");

    expect((await start({})).run).toEqual({ config: {}, timeout: 14_400, version: { number: 2 } });
    expect((await start({ versionId: pipeline.versionId })).run).toMatchObject({
      config: { year: 2024 },
      version: { number: 1 },
    });
    expect(await start({ versionId: other.versionId })).toMatchObject(refused("PIPELINE_VERSION_NOT_FOUND"));
  });

  test("says what is missing: the version, the pipeline or the input", async () => {
    const { pipeline } = await create(workspace.editor, { workspaceSlug: workspace.slug });
    expect(await run(workspace.editor, pipeline.id)).toMatchObject(refused("PIPELINE_VERSION_NOT_FOUND", /Upload/));
    expect(await run(workspace.editor, crypto.randomUUID())).toMatchObject(refused("PIPELINE_NOT_FOUND"));
    const { runPipeline } = await workspace.editor.gql("mutation { runPipeline { success errors message } }");
    expect(runPipeline).toEqual(refused("INVALID_INPUT"));
  });

  test("sendMailNotifications adds a message that no mail is sent", async () => {
    const { id } = await addPipeline(workspace);
    const selection = "hasErrorMessages messages { priority message timestamp }";
    expect((await run(workspace.editor, id, { sendMailNotifications: true }, selection)).run).toEqual({
      hasErrorMessages: false,
      messages: [{ priority: "WARNING", message: expect.stringMatching(/no mail/), timestamp: expect.any(String) }],
    });
  });

  test("racing requests cannot pass the limit on unfinished runs, and a stop makes room", async () => {
    const { id, versionId } = await addPipeline(workspace);
    await sql(
      `insert into pipeline_runs (workspace_id, pipeline_id, version_id, config, timeout)
       select $1, $2, $3, '{}', 60 from generate_series(1, $4)`,
      [workspace.id, id, versionId, LIMITS.unfinishedRuns - 2],
    );
    const results = await Promise.all(Array.from({ length: 6 }, () => run(workspace.viewer, id)));
    const started = results.filter((each) => each.success);
    expect(started).toHaveLength(2);
    expect(results.find((each) => !each.success)).toMatchObject(refused("PIPELINE_RUNS_LIMIT_REACHED", /1000/));
    await stop(workspace.editor, started[0].run.id);
    expect((await run(workspace.viewer, id)).success).toBe(true);
  });
});

describe("stopPipeline", () => {
  async function runWith(status) {
    const { run: started } = await run(workspace.viewer, (await addPipeline(workspace)).id);
    await sql("update pipeline_runs set status = $1 where id = $2", [status, started.id]);
    return started.id;
  }

  test.each([
    ["queued", "stopped", true],
    ["running", "terminating", false],
  ])("a %s run becomes %s", async (before, after, ended) => {
    const id = await runWith(before);
    expect(await stop(workspace.editor, id)).toEqual({ success: true, errors: [], message: null });
    expect(await readRun(workspace.viewer, id, "status duration stoppedBy { id }")).toEqual({
      status: after,
      duration: 0,
      stoppedBy: { id: workspace.editor.id },
    });
    expect(await sql("select finished_at is not null as ended from pipeline_runs where id = $1", [id])).toEqual([
      { ended },
    ]);
  });

  test.each([
    ["terminating", "PIPELINE_ALREADY_STOPPED"],
    ["stopped", "PIPELINE_ALREADY_STOPPED"],
    ["success", "PIPELINE_ALREADY_COMPLETED"],
    ["failed", "PIPELINE_ALREADY_COMPLETED"],
    ["skipped", "PIPELINE_ALREADY_COMPLETED"],
  ])("a %s run is left as it is, with %s", async (status, code) => {
    const id = await runWith(status);
    expect(await stop(workspace.editor, id)).toEqual(refused(code));
    expect(await readRun(workspace.editor, id, "status stoppedBy { id }")).toEqual({ status, stoppedBy: null });
  });

  test("of racing stops, one wins", async () => {
    const id = await runWith("queued");
    const results = await Promise.all(Array.from({ length: 5 }, () => stop(workspace.editor, id)));
    expect(results.flatMap((each) => each.errors)).toEqual(Array(4).fill("PIPELINE_ALREADY_STOPPED"));
    expect(await readRun(workspace.editor, id, "status")).toEqual({ status: "stopped" });
  });
});
