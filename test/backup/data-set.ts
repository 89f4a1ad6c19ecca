import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { withDatabase } from "../../src/cli/database/connect.ts";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { approvedSigner, openTo } from "../app-platform/support.ts";
import { publishUi } from "../app-platform/ui-support.ts";
import { appsOf } from "../apps/support.ts";
import { csv, datasetsOf } from "../datasets/support.ts";
import { filesOf, mutate } from "../files/support.ts";
import { onlineNode } from "../nodes/stand-in.ts";
import { addPipeline, run, upload } from "../pipelines/support.ts";
import { ADMIN } from "../support/helpers.ts";
import { tablesOf } from "../tables/support.ts";
import { ACCOUNT, DASHBOARD } from "../webapps/superset-stand-in.ts";
import { type Questions, urlOf } from "./answers.ts";

export const APP = "org.example.notes";
export const SECRET = "the app's API key";
const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte);

async function done(change: Promise<{ success: boolean }>) {
  const result = await change;
  if (!result.success) throw new Error(`Making the data set failed: ${JSON.stringify(result)}`);
  return result;
}

async function addWebapps(stack, workspace) {
  const { slug: workspaceSlug, editor, admin } = workspace;
  const files = { "index.html": "<h1>Map</h1>", "app.js": "one()", "données/logo.png": EVERY_BYTE, "empty.txt": "" };
  const map = await stack.publish(workspace, files, { name: "Map", scopes: ["USER_READ", "FILES_READ"] });
  await done(mutate(editor, "updateWebapp", { id: map.id, files: [{ path: "app.js", content: "two()" }] }));
  await done(mutate(editor, "saveWebappDraft", { webappId: map.id, files: [{ path: "app.js", content: "three()" }] }));
  const open = await stack.publish(workspace, { "index.html": "", "a.css": "p {}" }, { name: "Open", isPublic: true });
  // All that adding an instance asks of Superset is a sign-in.
  await using server = createServer((_, reply) => reply.setHeader("connection", "close").end('{"access_token": "a"}'));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const superset = { workspaceSlug, name: "BI", url: `http://127.0.0.1:${server.address().port}`, ...ACCOUNT };
  const { instance } = await done(mutate(admin, "createSupersetInstance", superset, "instance { id }"));
  const source = { superset: { instanceId: instance.id, dashboardId: DASHBOARD } };
  await done(mutate(editor, "createWebapp", { workspaceSlug, name: "Board", source }));
  return [
    ...["/app.js", "/données/logo.png", "/empty.txt"].map((path) => ({ as: "viewer", url: map.url, path })),
    { url: open.url, path: "/a.css" },
  ];
}

async function addData(workspace, partner) {
  const files = filesOf(workspace.editor, workspace.slug);
  await done(files.write("rapports/été 2024.csv", "a;b\r\n1;2\r\n"));
  await done(files.createFolder("empty/"));
  await files.upload("bytes.bin", EVERY_BYTE, "application/octet-stream");
  const datasets = datasetsOf(workspace.editor);
  const { dataset } = await done(
    datasets.create({ workspaceSlug: workspace.slug, name: "Visits", files: [csv("a.csv")] }),
  );
  await done(datasets.addVersion({ datasetId: dataset.id, name: "Second", files: [csv("b.csv"), csv("c.csv")] }));
  await partner.addMember(workspace.editor, "EDITOR");
  await done(datasets.link(dataset.id, partner.slug));
}

const TABLES = {
  sites: {
    key: "serial",
    fields: { name: { type: "text", unique: true }, country: { type: "reference", table: "countries" } },
  },
  visits: {
    kind: "history",
    fields: {
      number: { type: "sequence", format: "V/{number}" },
      site: { type: "reference", table: "sites", required: true },
      mood: { type: "choice", choices: ["l'été", "a\\b"] },
      answers: { type: "json", indexed: true },
      photo: { type: "file" },
    },
    rules: { viewer: { create: true, read: "own", update: "own" } },
  },
  cash: {
    kind: "ledger",
    balanced: true,
    fields: { account: { type: "text" }, amount: { type: "decimal", required: true, scale: 2 } },
  },
};
const VISIT = "01930000-0000-7000-8000-000000000001";

async function addTables({ slug, editor, viewer }) {
  const [editing, viewing] = [tablesOf(editor, slug), tablesOf(viewer, slug)];
  await done(editing.apply(TABLES));
  await editing.add("sites", { name: "Kisumu\t\\", country: "KE" });
  const sending = { method: "POST", body: EVERY_BYTE };
  const photo = await (
    await editor.fetch(`/api/data/visits/_files?workspace=${slug}&field=photo&name=a.bin`, sending)
  ).json();
  await editing.add("visits", { site: 1, photo: photo.id });
  const [visit] = await viewing.add("visits", { id: VISIT, site: 1, mood: "l'été", answers: { water: ["well"] } });
  await done(viewing.update("visits", visit, { mood: "a\\b" }));
  await editing.add("cash", { account: "till", amount: "0.10" }, { account: "sales", amount: "-0.10" });
}

async function addRuns(stack, workspace) {
  const pipeline = await addPipeline(workspace);
  const files = [{ path: "pipeline.py", content: "print('é')\n" }];
  await done(
    upload(workspace.editor, { workspaceSlug: workspace.slug, pipelineCode: pipeline.code, name: "v2", files }),
  );
  const node = await onlineNode(stack);
  for (const exitCode of [0, 1]) {
    const { id } = (await done(run(workspace.viewer, pipeline.id))).run;
    const { HEXA_TOKEN: token } = (await stack.eventually(() => node.call("POST", AGENT_PATHS.claimRun(id)))).env;
    await done(mutate(stack.withToken(token), "logPipelineMessage", { message: "Half\tway\\", priority: "INFO" }));
    await done(mutate(stack.withToken(token), "addPipelineOutput", { type: "file", uri: "bytes.bin" }));
    await node.call("PUT", AGENT_PATHS.runLog(id), `Ended with ${exitCode}\n`);
    await node.call("POST", AGENT_PATHS.endRun(id), { exitCode, cause: "exited" });
  }
  return node;
}

async function addApp(stack, workspace) {
  const [app, admin] = [await approvedSigner(stack, APP), await stack.admin()];
  const { bundle } = await publishUi(app, { "remoteEntry.js": "export function mount() {}", "style.css": "p {}" });
  const settings = { greeting: { type: "string" }, api_key: { type: "string", sensitive: true } };
  const manifest = { name: APP, version: "1.0.0", external: true, settings, ui: { bundle } };
  const { appId } = await app.marketplace.registerApp({ manifest });
  await done(appsOf(admin).updateSettings(appId, { greeting: "Akwaaba", api_key: SECRET }));
  await done(appsOf(admin).install(APP));
  await done(openTo(admin, `app:${APP}`, [workspace.slug]));
  const appUrl = urlOf((await app.marketplace.getDatabase({})).variables);
  await withDatabase(appUrl, (client) =>
    client.query(readFileSync(new URL("app-schema.sql", import.meta.url), "utf8")),
  );
  const [{ origin, routeBase }] = (await workspace.viewer.gql("{ appUis { origin routeBase } }")).appUis;
  return { appUrl, page: { as: "viewer", url: origin + routeBase, path: "/remoteEntry.js" } };
}

const USER = "{ id email displayName dateJoined }";

/** Nothing here depends on the time at which it is asked. */
const queriesOf = (slug: string): Questions["queries"] => [
  {
    as: "admin",
    query: `{ users { items { user { id email } } } nodes { items { id name createdAt } } appCertificates { fingerprint }
    apps { edges { node { id name version state installedAt manifest settings { values missing } } } } }`,
  },
  {
    as: "owner",
    query: `{ workspaces { items { slug name createdAt createdBy ${USER} members { items { role user ${USER} } }
    invitations { items { id email role createdAt } } tokens { items { id name createdAt } }
    auditLog(perPage: 100) { items { cursor type at data changedFields actor { id } } } } }
    currentCursor(workspaceSlug: "${slug}") supersetInstances(workspaceSlug: "${slug}") { id name url } }`,
  },
  {
    as: "token",
    query: `{ me { user ${USER} } webapps { items { id name type url isPublic allowedOperations updatedAt files { path content }
    versions { items { id message date fileCount size isPublished } } drafts { id revision size changes { items { kind path } } } } } }`,
  },
  {
    as: "token",
    query: `{ workspace(slug: "${slug}") { bucket { objects { items { key type size contentType updatedAt } } } }
    readFileContent(workspaceSlug: "${slug}", filePath: "rapports/été 2024.csv") { content size } }`,
  },
  {
    as: "token",
    query: `mutation { prepareObjectDownload(input: { workspaceSlug: "${slug}", objectKey: "bytes.bin" }) { downloadUrl } }`,
  },
  {
    as: "viewer",
    query: `{ datasets { items { id slug links { items { id } }
    versions { items { id name createdAt files { items { uri size downloadUrl } } } } } } }`,
  },
  {
    as: "owner",
    query: `{ pipelines { items { code versions { items { id number name zipfile files { path content } } }
    runs { items { id status executionDate duration logs logsUrl messages { priority message } outputs { ... on BucketObject { key } } } } } } }`,
  },
  {
    as: "token",
    query: `{ tables { name declaration rowCount } tableRows(table: "visits", expand: ["site"]) { items }
    tableRowHistory(table: "visits", id: "${VISIT}") { items { kind at changedFields row } }
    tableBalances(table: "cash", groupBy: ["account"]) { items { key balance } } }`,
  },
  { as: "viewer", query: `{ tableRows(workspaceSlug: "${slug}", table: "visits") { items } }` },
  { as: "viewer", query: "{ appUis { name version routeBase origin settings } }" },
];

const APP_SQL = [
  ...["notes", "history", "visits", "visits_old_all", "remarks", "nothing", "latest", "doubled", "private"].map(
    (name) => `table ${name}`,
  ),
  "select sequencename, last_value from pg_sequences where schemaname = current_schema order by 1",
  "select last_value, is_called from unused",
  "select obj_description('notes'::regclass), has_table_privilege('history', 'truncate')",
  "select relname, relkind, relispartition from pg_class where relnamespace = current_schema::regnamespace order by 1",
];

/** Fills a stack of one's own with some of everything, through the API. */
export async function fillDataSet(stack) {
  const [workspace, partner] = [await stack.createWorkspace(), await stack.createWorkspace()];
  const { slug, admin, editor, viewer } = workspace;
  await done(
    mutate(admin, "inviteWorkspaceMember", { workspaceSlug: slug, userEmail: "ama@example.org", role: "VIEWER" }),
  );
  const { token } = await done(mutate(editor, "generateWorkspaceToken", { slug, name: "CI" }, "token"));
  const pages = await addWebapps(stack, workspace);
  await addData(workspace, partner);
  await addTables(workspace);
  const node = await addRuns(stack, workspace);
  const { appUrl, page } = await addApp(stack, workspace);
  await stack.eventually(async () => (await stack.sql("select from events where handled_at is null")).length === 0);

  const signIn = ({ email, password }) => ({ email, password });
  const questions: Questions = {
    people: { admin: ADMIN, owner: signIn(admin), viewer: signIn(viewer), token: { token } },
    queries: queriesOf(slug).map(({ as, query }) => ({ as, query: query.replace(/\s+/g, " ") })),
    pages: [...pages, page].map((each) => ({ ...each, url: each.url.replace(`:${stack.port}`, ":PORT") })),
    app: { name: APP, secret: "api_key", sql: APP_SQL },
  };
  return { workspace, node, appUrl, questions };
}
