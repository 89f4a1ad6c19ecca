import { startOwnStack } from "../support/index.ts";
import { isBackground } from "../support/test-stack.ts";
import { grant, workspaceWithTables } from "../tables/support.ts";
import { bundle, directWorker } from "./baseline.ts";
import { race } from "./wrk.ts";

const SIZES = { small: 100_000, large: 1_000_000 };
const VISITS = {
  fields: {
    site: { type: "text", required: true },
    people: { type: "integer" },
    day: { type: "date" },
    status: { type: "choice", choices: ["draft", "sent", "checked"] },
    note: { type: "text" },
  },
  rules: { viewer: { read: "own" } },
};
const PAGE = `query ($table: String!) {
  tableRows(table: $table, filter: { status: "sent", people: { gte: 3 } }, sort: ["-id"], first: 50) { items nextCursor }
}`;

/** The viewer made one row in a hundred, and the filter keeps about a quarter of those. */
const filling = (table: string) => `insert into ${table}
  (id, site, people, day, status, note, version, "createdAt", "createdBy", "updatedAt", "updatedBy")
  select uuidv7(), 'Site ' || n % 500, n % 11, date '2026-01-01' + n % 365, (array['draft', 'sent', 'checked'])[1 + n % 3],
    md5(n::text), 1, now(), author, now(), author
  from generate_series(1, $1) as n, lateral (select case n % 100 when 0 then $2 else md5((n % 100)::text)::uuid end as author) as made`;

export async function tables() {
  await using cleanUp = new AsyncDisposableStack();
  let seen: object[] | undefined;
  const stack = await startOwnStack({
    VERANDA_WEBAPP_REQUESTS_PER_MINUTE: 10_000_000,
    directSockets: true,
    onRoundTrip: (statements, application) => isBackground(statements, application) || seen?.push(...statements),
    extraWorkers: ({ api }) => [
      { ...directWorker("bare", bundle("bare-route.worker.ts"), api), bindings: api.bindings },
    ],
  });
  cleanUp.defer(stack.stop);
  const { workspace, schema } = await workspaceWithTables({ small: VISITS, large: VISITS }, stack.createWorkspace);
  for (const [name, rows] of Object.entries(SIZES))
    await stack.sql(filling(`${schema}.${name}`), [rows, workspace.viewer.id]);
  await stack.sql("vacuum analyze");
  const webapp = await stack.publish(workspace, { "index.html": "" }, { scopes: ["TABLES_READ"] });
  await grant(workspace.editor, webapp, Object.keys(SIZES));
  const page = await stack.openWebapp(workspace.viewer, webapp);

  for (const table of Object.keys(SIZES)) {
    seen = [];
    const { items } = (await page.gql(PAGE, { table })).tableRows;
    const isRight = items.every((row) => row.createdBy === workspace.viewer.id && row.status === "sent");
    if (items.length !== 50 || !isRight) throw new Error(`${table} gave the wrong rows.`);
  }
  const bare = await stack.miniflare.unsafeGetDirectURL("bare");
  if (seen.length !== 3) throw new Error(`The proxy made ${seen.length} statements, not three.`);
  await stack.request(new URL("/statements", bare), { method: "PUT", body: JSON.stringify(seen) });
  seen = undefined;

  const { host, origin } = new URL(webapp.url);
  const load = (base: URL, table: string) => ({
    url: new URL("/graphql/", base),
    headers: { Host: host, Origin: origin, Cookie: page.cookie, "Content-Type": "application/json" },
    body: JSON.stringify({ query: PAGE, variables: { table } }),
  });
  const edge = await stack.miniflare.unsafeGetDirectURL("veranda-edge");
  const ratio = await race({ bare: load(bare, "large"), large: load(edge, "large"), small: load(edge, "small") });
  return [
    { work: "50 of 1,000,000 rows, filtered and under a rule ÷ bare route", atLeast: 0.6, ...ratio("large", "bare") },
    { work: "Its time ÷ that from 100,000 rows", atMost: 1.5, ...ratio("small", "large") },
  ];
}
