import { describe, expect, test } from "vitest";
import { createWorkspace, openWebapp, publish, roundTrips, sql } from "../support/index.ts";
import { addPipeline, readPipeline, run, stop } from "./support.ts";

describe("pipelines", async () => {
  const workspace = await createWorkspace();
  const { editor } = workspace;
  const cases = await addPipeline(workspace, {}, { name: "cases", description: "100% of districts" });
  await addPipeline(workspace, {}, { name: "Births", code: "civil_registry" });
  const audit = await addPipeline(workspace, {}, { name: "Audit of cases" });
  const first = (await run(editor, audit.id)).run.id;
  await stop(editor, first);
  await stop(editor, (await run(editor, cases.id)).run.id);
  const last = (await run(editor, audit.id)).run.id;

  test.each([
    ["", "ABc"],
    ["orderBy: NAME_DESC", "cBA"],
    ["orderBy: CREATED_AT_ASC", "cBA"],
    ["orderBy: CREATED_AT_DESC", "ABc"],
    ["orderBy: LAST_RUN_DATE_ASC", "cAB"],
    ["orderBy: LAST_RUN_DATE_DESC", "AcB"],
    ['name: "CASES"', "Ac"],
    ['name: "registry"', ""],
    ['search: "_reg"', "B"],
    ['search: "%"', "c"],
    ["lastRunStates: [stopped]", "c"],
    ["lastRunStates: [stopped, queued]", "Ac"],
    ["lastRunStates: []", "ABc"],
    ['lastRunStates: [queued], name: "cases"', "A"],
    ["perPage: 2", "AB"],
    ["perPage: 2, page: 2", "c"],
    ["page: 2147483647, perPage: 10000", ""],
  ])("with (%s) gives %j, counted or not", async (args, initials) => {
    const field = `pipelines(workspaceSlug: "${workspace.slug}" ${args})`;
    const { plain, counted } = await editor.gql(
      `{ plain: ${field} { items { name } } counted: ${field} { items { name } totalItems } }`,
    );
    expect(plain.items.map(({ name }) => name[0]).join("")).toBe(initials);
    expect(counted.items).toEqual(plain.items);
  });

  test("counts its pages, and covers all the caller's workspaces when none is named", async () => {
    const other = await createWorkspace();
    await addPipeline(other);
    await other.addMember(workspace.viewer, "VIEWER");
    const query = "{ pipelines(page: 2, perPage: 2) { pageNumber totalItems totalPages } }";
    expect((await editor.gql(query)).pipelines).toEqual({ pageNumber: 2, totalItems: 3, totalPages: 2 });
    expect((await workspace.viewer.gql(query)).pipelines.totalItems).toBe(4);
  });

  test("runs come in either order in one query", async () => {
    const selection = `newest: runs(perPage: 1) { totalItems items { id } }
      oldest: runs(perPage: 1, orderBy: EXECUTION_DATE_ASC) { totalItems items { id } }`;
    expect(await readPipeline(editor, audit.id, selection)).toEqual({
      newest: { totalItems: 2, items: [{ id: last }] },
      oldest: { totalItems: 2, items: [{ id: first }] },
    });
  });
});

test("the total of runs follows those that are made at once, and those that go with their version", async () => {
  const workspace = await createWorkspace();
  const [busy, quiet] = [await addPipeline(workspace), await addPipeline(workspace)];
  const totalOf = async ({ id }) => (await readPipeline(workspace.editor, id, "runs { totalItems }")).runs.totalItems;
  await Promise.all([busy, busy, busy, quiet].map(({ id }) => run(workspace.editor, id)));
  expect([await totalOf(busy), await totalOf(quiet)]).toEqual([3, 1]);
  await sql("delete from pipeline_versions where pipeline_id = $1", [busy.id]);
  expect([await totalOf(busy), await totalOf(quiet)]).toEqual([0, 1]);
});

/** Each pipeline has two versions and two runs, and its last run is queued. */
async function workspaceWith(count) {
  const workspace = await createWorkspace();
  await sql(
    `with p as (
       insert into pipelines (workspace_id, code, name) select $1, 'p' || n, 'P' || n from generate_series(1, $2) n
       returning *
     ), v as (
       insert into pipeline_versions
         (workspace_id, pipeline_id, number, is_latest, parameters, config, entry_point, zip_bytes, user_id)
       select $1, p.id, n, n = 2, '[]', '{}', 'pipeline.py', 0, $3 from p, generate_series(1, 2) n
       returning *
     )
     insert into pipeline_runs (workspace_id, pipeline_id, version_id, status, config, timeout, user_id, created_at)
     select $1, pipeline_id, id, case when is_latest then 'queued' else 'failed' end, '{}', 60, $3,
       now() + number * interval '1 second' from v`,
    [workspace.id, count, workspace.editor.id],
  );
  const webapp = await publish(workspace, { "index.html": "" }, { scopes: ["PIPELINES_READ"] });
  const page = await openWebapp(workspace.viewer, webapp);
  const measure = async (selection, client = page) => {
    const before = roundTrips();
    const { pipelines } = await client.gql(
      `{ pipelines(workspaceSlug: "${workspace.slug}", perPage: ${count}) { ${selection} } }`,
    );
    expect(pipelines.items).toHaveLength(count);
    return { trips: roundTrips() - before, items: pipelines.items };
  };
  return { count, measure, viewer: workspace.viewer };
}

describe("database round trips, the sign-in check included", async () => {
  const sizes = [await workspaceWith(2), await workspaceWith(100), await workspaceWith(1000)];

  test.each(sizes)("$count pipelines take 2", async ({ measure }) => {
    expect((await measure("items { id code name description schedule }")).trips).toBe(2);
  });

  test.each(sizes)("$count pipelines with their current versions and last runs take 4", async ({ measure, viewer }) => {
    const selection = `totalItems items {
      config permissions { run }
      currentVersion { versionNumber isLatestVersion parameters { code } }
      runs(perPage: 1) { totalItems items { status executionDate } }
    }`;
    for (const client of [undefined, viewer]) {
      const { trips, items } = await measure(selection, client);
      expect(trips).toBeLessThanOrEqual(4);
      const seen = new Set(items.map((each) => `${each.currentVersion.versionNumber} ${each.runs.items[0].status}`));
      expect([...seen]).toEqual(["2 queued"]);
    }
  });

  test.each(sizes)("every edge of $count pipelines takes at most one", async ({ measure }) => {
    const edges = `items {
      workspace { slug }
      versions { items { user { id } pipeline { id } } }
      runs { items { hasErrorMessages messages { message } user { id } version { id } pipeline { id } } }
    }`;
    expect((await measure(edges)).trips).toBeLessThanOrEqual(2 + 10);
  });
});
