import { beforeAll, expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { runningIn } from "../pipelines/support.ts";
import { createClient } from "../support/client.ts";
import {
  anonymous,
  type Client,
  consoleUrl,
  createWorkspace,
  eventually,
  openWebapp,
  publish,
  sql,
  withToken,
} from "../support/index.ts";
import { failed, restOf } from "./rest-support.ts";
import { grant, pluck, workspaceWithTables } from "./support.ts";

const fields = { amount: { type: "integer", required: true }, file: { type: "file" } };
const TABLES = {
  plain: { kind: "history", fields },
  own: { kind: "history", fields, rules: { viewer: { read: "own", create: true, update: "own", delete: "own" } } },
  money: { kind: "ledger", fields },
};
const BOTH = ["TABLES_READ", "TABLES_WRITE"];
const FILES = { "index.html": "", "api/data/plain": "a file", "api/data/sites.json": "[]" };

let made: Awaited<ReturnType<typeof workspaceWithTables>>;
let slug: string;
beforeAll(async () => {
  made = await workspaceWithTables(TABLES);
  slug = made.workspace.slug;
});

async function webappWith(scopes: string[], tables = Object.keys(TABLES), user = made.workspace.editor) {
  const webapp = await publish(made.workspace, FILES, { scopes });
  await grant(made.workspace.editor, webapp, tables);
  return { ...webapp, client: await openWebapp(user, webapp) };
}

async function tokenOf(workspace): Promise<Client> {
  return withToken((await mutate(workspace.editor, "generateWorkspaceToken", { slug: workspace.slug }, "token")).token);
}

async function rowWithFile(user: Client, table: string) {
  const api = restOf(user, slug);
  const { body: file } = await api.post(`${table}/_files?field=file&name=a.txt`, "text");
  return (await api.post(table, { amount: 1, file })).body;
}

/** The status of every route that reads, and of every one that writes, on a new row of the editor's. */
async function statuses(api: ReturnType<typeof restOf>, headers: object = {}, table = "plain") {
  const row = `${table}/${(await rowWithFile(made.workspace.editor, table)).id}`;
  const paths = [
    `${table}/`,
    row,
    `${row}/history`,
    `${row}/files/file`,
    `${table}/_groups`,
    "money/_balances",
    `${table}/_export`,
  ];
  const values = { amount: 2 };
  const reads = await Promise.all(paths.map((path) => api.get(path, headers)));
  const writes = [
    await api.post(table, values, headers),
    await api.post("_batch", { changes: [{ action: "create", table, values }] }, headers),
    await api.post(`${table}/_files?field=file&name=a`, "text", headers),
    await api.patch(row, { ...values, version: 1 }, headers),
    await api.delete(row, headers),
  ];
  const document = (await api.get("openapi.json", headers)).status;
  return { reads: pluck(reads, "status"), writes: pluck(writes, "status"), document };
}

const OPEN = { reads: [200, 200, 200, 302, 200, 200, 200], writes: [201, 200, 201, 200, 204], document: 200 };
const all = (status: number) => ({ reads: Array(7).fill(status), writes: Array(5).fill(status), document: status });

test("on the console's host, every route goes by the caller's workspace and role", async () => {
  const { workspace } = made;
  for (const api of [
    restOf(workspace.editor, slug),
    restOf(await tokenOf(workspace)),
    restOf(await runningIn(workspace)),
  ]) {
    expect(await statuses(api)).toEqual(OPEN);
  }
  expect(await statuses(restOf(workspace.viewer, slug))).toEqual({ ...OPEN, writes: all(403).writes });
  expect(await statuses(restOf(anonymous(), slug))).toEqual(all(401));
  expect(await statuses(restOf(workspace.outsider, slug))).toEqual(all(404));

  const other = await createWorkspace();
  const [token, run] = [await tokenOf(other), await runningIn(other)];
  for (const client of [other.admin, token, run]) expect(await statuses(restOf(client, slug))).toEqual(all(404));
  expect(await statuses(restOf(token))).toEqual({ ...all(404), document: 200 });
  await sql("update pipeline_runs set status = 'success' where id = $1", [run.id]);
  expect((await restOf(run).get("countries")).status).toBe(401);
});

test("a row rule holds on every route", async () => {
  const { viewer } = made.workspace;
  const api = restOf((await webappWith(BOTH, undefined, viewer)).client);
  const mine = await rowWithFile(viewer, "own");
  const theirs = await rowWithFile(made.workspace.editor, "own");
  expect((await api.get("own?withTotal=true")).body).toEqual({ items: [mine], nextCursor: null, totalItems: 1 });
  expect((await api.get("own/_export")).body.match(/^[\da-f-]{36}/gm)).toEqual([mine.id]);
  expect(pluck((await api.get("own/_groups")).body.items, "count")).toEqual([1]);
  expect((await api.get(`own/${theirs.id}/history`)).body.items).toEqual([]);
  expect((await api.get(`own/${mine.id}/files/file`)).status).toBe(302);
  expect(await api.post("own", { amount: 1, file: theirs.file })).toMatchObject(failed(400, "INVALID_INPUT", "file"));
  expect(await statuses(api, {}, "own")).toEqual({
    ...OPEN,
    reads: [200, 404, 200, 404, 200, 200, 200],
    writes: [201, 200, 201, 404, 404],
  });
});

test("a webapp is held to its scopes and its grants, and no token widens them", async () => {
  const reader = await webappWith(["TABLES_READ"]);
  const run = await runningIn(made.workspace);
  const widened = { authorization: `Bearer ${run.token}` };
  expect(await statuses(restOf(reader.client), widened)).toEqual({ ...OPEN, writes: all(403).writes });
  const refusals = () => sql("select scopes from refused_requests where webapp_id = $1", [reader.id]);
  await eventually(async () => expect((await refusals())[0]).toEqual({ scopes: ["TABLES_WRITE"] }));

  const writer = restOf((await webappWith(["TABLES_WRITE"])).client);
  expect(await statuses(writer)).toEqual({ ...OPEN, reads: all(403).reads });
  expect((await writer.post("plain", { amount: 1 })).body).toEqual({ id: expect.any(String) });
  expect(await statuses(restOf((await webappWith(BOTH, [])).client))).toEqual({ ...all(404), document: 200 });
  expect(await statuses(restOf((await webappWith([])).client), {}, "own")).toEqual(all(403));
});

test("a cookie counts only from its host's own pages", async () => {
  const { client, url } = await webappWith(BOTH);
  const sibling = new URL((await webappWith(BOTH)).url).origin;
  for (const api of [restOf(client), restOf(made.workspace.editor, slug)]) {
    expect(await statuses(api, { origin: null, "sec-fetch-site": "same-origin" })).toEqual({
      ...OPEN,
      writes: all(403).writes,
    });
    for (const headers of [
      { origin: sibling, "sec-fetch-site": "same-origin" },
      { origin: null, "sec-fetch-site": "same-site" },
    ]) {
      expect(await statuses(api, headers)).toEqual(all(403));
    }
    for (const origin of [null, "null"]) expect((await api.get("plain", { origin })).status).toBe(403);
    const preflight = await api.send("OPTIONS", "plain", undefined, {
      origin: sibling,
      "access-control-request-method": "POST",
    });
    for (const { headers } of [await api.get("plain"), await api.get("missing"), preflight]) {
      expect([...headers.keys()].filter((name) => name.startsWith("access-control"))).toEqual([]);
      expect(Object.fromEntries(headers)).toMatchObject({
        "cache-control": "no-store",
        "cross-origin-resource-policy": "same-origin",
        "x-content-type-options": "nosniff",
      });
    }
  }
  expect(await statuses(restOf(createClient(new URL(url).origin, {})))).toEqual(all(401));
  for (const origin of [sibling, consoleUrl()]) {
    expect((await restOf(createClient(origin, { cookie: client.cookie }), slug).get("plain")).status).toBe(401);
  }
});

test("a site's own files under /api/data/ are served, unless it is private and has a scope for tables", async () => {
  const open = await publish(made.workspace, FILES, { isPublic: true });
  const visitor = restOf(createClient(new URL(open.url).origin, {}));
  expect((await visitor.get("plain")).body).toBe("a file");
  expect([(await visitor.get("own")).status, (await visitor.post("plain", {})).status]).toEqual([404, 405]);

  const unscoped = restOf((await webappWith([])).client);
  expect((await unscoped.get("plain")).body).toBe("a file");
  expect((await unscoped.get("own")).message).toContain("enable TABLES_READ");

  const scoped = restOf((await webappWith(BOTH)).client);
  expect((await scoped.get("plain")).body).toHaveProperty("items");
  expect((await scoped.get("sites.json")).body).toEqual([]);
});
