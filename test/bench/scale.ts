import pLimit from "p-limit";
import { startOwnStack } from "../support/index.ts";
import { type Load, median, race } from "./wrk.ts";

const USUAL = { webapps: 100, files: 10_000, runs: 10_000 };
const PIPELINES = 10;
const TARGET = 1.3;

/** What the console's pages ask for first. */
const FIRST_PAGES = {
  webapps: `webapps(workspaceSlug: $slug, perPage: 100) {
    totalPages items { id slug name description icon url isPublic isFavorite updatedAt workspace { slug name } }
  }`,
  files: `workspace(slug: $slug) { bucket { objects(prefix: "", perPage: 50) {
    hasNextPage items { key name type size contentType updatedAt }
  } } }`,
  pipelines: `pipelines(workspaceSlug: $slug, perPage: 25) {
    totalPages items { code name currentVersion { versionName } runs(perPage: 1) { items { id status executionDate } } }
  }`,
  runs: `pipelineByCode(workspaceSlug: $slug, code: "p1") { runs(perPage: 25) {
    totalPages items { id status progress executionDate duration user { displayName } version { versionName } }
  } }`,
  "the audit log": `workspace(slug: $slug) { auditLog(perPage: 50) {
    hasNextPage items { cursor type at data changedFields actor { id displayName email } }
  } }`,
};

const ADD_FILES = `insert into bucket_objects (workspace_id, path, folder, name, type, storage_key, size, content_type)
  select $1, name, '', name, 'FILE', name, 1000, 'text/csv'
  from generate_series(1, $2) as n, concat(md5(n::text), '.csv') as name`;

/** The first pipeline has nine runs in ten. */
const ADD_RUNS = `with made as (
    insert into pipelines (workspace_id, code, name) select $1, 'p' || n, 'P' || n from generate_series(1, ${PIPELINES}) as n
    returning id, code
  ), versions as (
    insert into pipeline_versions (workspace_id, pipeline_id, number, is_latest, parameters, config, entry_point, zip_bytes, user_id)
    select $1, id, 1, true, '[]', '{}', 'pipeline.py', 0, $3 from made returning id, pipeline_id
  )
  insert into pipeline_runs (workspace_id, pipeline_id, version_id, status, config, timeout, user_id, created_at, started_at, finished_at)
  select $1, made.id, versions.id, 'success', '{}', 60, $3, at, at, at
  from generate_series(1, $2) as n, lateral (select now() - n * interval '1 minute' as at) as time,
    made join versions on pipeline_id = made.id
  where code = 'p' || case when n % 10 > 0 then 1 else 1 + n / 10 % ${PIPELINES} end`;

const ADD_EVENTS = `with stream as (update event_streams set last = last + $2 where id = $1 returning last)
  insert into events (stream_id, sequence, type, data, user_id, handled_at)
  select $1, last - $2 + n, 'FILE_CREATED', jsonb_build_object('key', md5(n::text)), $3, now()
  from stream, generate_series(1, $2) as n`;

async function startInstallation(cleanUp: AsyncDisposableStack, times: number) {
  const stack = await startOwnStack({ directSockets: true });
  cleanUp.defer(stack.stop);
  const workspace = await stack.createWorkspace();
  const { id, slug, admin } = workspace;
  const sites = await pLimit(4).map(Array(USUAL.webapps * times).keys(), (n) =>
    stack.publish(workspace, { "index.html": `Site ${n}`.padEnd(10_000, " .") }, { isPublic: true }),
  );
  await stack.eventually(async () => !(await stack.sql("select from events where handled_at is null")).length, 120_000);
  await stack.sql(ADD_FILES, [id, USUAL.files * times]);
  await stack.sql(ADD_RUNS, [id, USUAL.runs * times, admin.id]);
  await stack.sql(ADD_EVENTS, [id, USUAL.files * times, admin.id]);
  await stack.sql("vacuum analyze");
  // Both installations then start from new isolates, whatever it took to fill them.
  await stack.reload();

  const { host, origin } = new URL(stack.consoleUrl());
  const visited = sites.filter((_, n) => n % times === 0).map(({ url }) => url);
  const hosts = visited.map((url) => new URL(url).host);
  const loads: Record<string, Load> = {
    pages: { url: await stack.miniflare.unsafeGetDirectURL("veranda-edge"), hosts },
  };
  for (const [name, selection] of Object.entries(FIRST_PAGES)) {
    const query = `query ($slug: String!) { ${selection} }`;
    if (!JSON.stringify(await admin.gql(query, { slug })).includes('"items":[{')) throw new Error(`No ${name} came.`);
    loads[name] = {
      url: new URL("/graphql", await stack.miniflare.unsafeGetDirectURL("veranda-api")),
      headers: { Host: host, Origin: origin, Cookie: admin.cookie, "Content-Type": "application/json" },
      body: JSON.stringify({ query, variables: { slug } }),
    };
  }
  async function timeVisit(site: number): Promise<number> {
    const start = performance.now();
    const page = await (await stack.request(visited[site])).text();
    if (!page.includes(`Site ${site * times} `)) throw new Error(`${visited[site]} is not the site's page.`);
    return performance.now() - start;
  }
  return { loads, timeVisit };
}

export async function scale() {
  await using cleanUp = new AsyncDisposableStack();
  const usual = await startInstallation(cleanUp, 1);
  const large = await startInstallation(cleanUp, 10);

  const visits = { usual: [], large: [] };
  for (let site = 0; site < USUAL.webapps; site++) {
    visits.usual.push(await usual.timeVisit(site));
    visits.large.push(await large.timeVisit(site));
  }
  const [usualMs, largeMs] = [median(visits.usual), median(visits.large)];
  const detail = `${largeMs.toFixed(1)} / ${usualMs.toFixed(1)} ms`;
  const results = [{ work: "A site's first visit", value: largeMs / usualMs, detail }];

  for (const name of Object.keys(usual.loads)) {
    const ratio = await race({ usual: usual.loads[name], large: large.loads[name] });
    results.push({ work: name === "pages" ? "A warm page" : `The first page of ${name}`, ...ratio("usual", "large") });
  }
  return results.map((result) => ({ ...result, work: `${result.work}: time at ten times the size`, atMost: TARGET }));
}
