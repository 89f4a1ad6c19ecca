import { setTimeout as sleep } from "node:timers/promises";
import { getIntrospectionQuery } from "graphql";
import { beforeAll, expect, test } from "vitest";
import { outcomeOf, startUpstream } from "../app-platform/proxy-support.ts";
import { appWithUi } from "../app-platform/ui-support.ts";
import {
  type Client,
  consoleUrl,
  createUser,
  createWorkspace,
  openWebapp,
  publish,
  sql,
  startOwnStack,
} from "../support/index.ts";
import { update } from "../webapps/operations.ts";

const ME = "{ me { user { email } } }";
const PAGE = { "index.html": "" };

let ws: Awaited<ReturnType<typeof createWorkspace>>;
let page: Client;
beforeAll(async () => {
  ws = await createWorkspace();
  page = await openWebapp(ws.admin, await publish(ws, PAGE, { scopes: ["USER_READ"] }));
});

test("a query runs as the viewer, with or without the closing slash", async () => {
  const { data, headers } = await page.raw(ME);
  expect(data).toEqual({ me: { user: { email: ws.admin.email } } });
  expect(headers.get("cache-control")).toBe("no-store");
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ query: ME }) };
  expect(await (await page.fetch("/graphql", init)).json()).toEqual({ data });
});

test("any Origin but the webapp's own is refused, and so is none", async () => {
  const sibling = new URL((await publish(ws, PAGE)).url).origin;
  for (const origin of [sibling, consoleUrl(), "null", "https://example.org", null]) {
    const { status, headers, errors } = await page.raw(ME, {}, { headers: { origin } });
    expect([status, errors[0].extensions.code]).toEqual([403, "PERMISSION_DENIED"]);
    expect(headers.get("access-control-allow-origin")).toBeNull();
  }
});

test.each(["GET", "OPTIONS", "PUT"])("%s is not taken", async (method) => {
  const { status, headers } = await page.fetch(`/graphql/?query=${encodeURIComponent(ME)}`, { method });
  expect([status, headers.get("allow")]).toEqual([405, "POST"]);
});

test("an Authorization header grants nothing", async () => {
  const { generateWorkspaceToken } = await ws.admin.gql(
    `mutation { generateWorkspaceToken(input: { slug: "${ws.slug}" }) { token } }`,
  );
  const authorization = `Bearer ${generateWorkspaceToken.token}`;
  expect((await page.raw(ME, {}, { headers: { authorization, cookie: null } })).status).toBe(401);
  expect((await page.raw("{ webapps { totalItems } }", {}, { headers: { authorization } })).status).toBe(403);
  expect((await page.raw(ME, {}, { headers: { authorization: "Bearer junk" } })).status).toBe(200);
});

test("one refused field refuses the request before anything runs, and is named with its scope", async () => {
  const reader = await openWebapp(ws.admin, await publish(ws, PAGE, { scopes: ["DATASETS_READ"] }));
  const { status, data, errors } = await reader.raw(
    `{ workspace(slug: "${ws.slug}") { slug name members { totalItems } } }`,
  );
  expect([status, data, errors[0].extensions.code]).toEqual([403, undefined, "PERMISSION_DENIED"]);
  expect(errors[0].message).toContain("Workspace.name (enable USER_READ)");
  expect(errors[0].message).toContain("Workspace.members (closed to webapps)");

  await page.raw(`mutation { __typename deleteWorkspace(input: { slug: "${ws.slug}" }) { success } }`);
  expect(await sql("select 1 from workspaces where id = $1", [ws.id])).toHaveLength(1);
});

test.each([
  "{ me: webapps { totalItems } }",
  "{ ... { webapps { totalItems } } }",
  "{ ...me } fragment me on Query { webapps { totalItems } }",
  "{ webapps @skip(if: true) { totalItems } }",
])("%s gets the 403 of the plain field", async (query) => {
  const [plain, disguised] = [await page.raw("{ webapps { totalItems } }"), await page.raw(query)];
  expect([disguised.status, disguised.errors]).toEqual([403, plain.errors]);
});

test("an open field works inside a fragment, and only the selected operation is judged", async () => {
  const query =
    "query Open { ...Who } query Closed { webapps { totalItems } } fragment Who on Query { me { user { id } } }";
  expect((await page.raw(query, {}, { operationName: "Open" })).data.me.user.id).toBe(ws.admin.id);
  expect((await page.raw(query, {}, { operationName: "Closed" })).status).toBe(403);
  expect((await page.raw(query)).data).toBeUndefined();
});

test("introspection needs no scope, and a change of scopes holds from the next request", async () => {
  const webapp = await publish(ws, PAGE);
  const client = await openWebapp(ws.viewer, webapp);
  expect((await client.gql(getIntrospectionQuery())).__schema.queryType.name).toBe("Query");
  expect((await client.raw(ME)).status).toBe(403);
  await update(ws.editor, { id: webapp.id, allowedOperations: ["USER_READ"] });
  expect((await client.raw(ME)).status).toBe(200);
  await update(ws.editor, { id: webapp.id, allowedOperations: [] });
  expect((await client.raw(ME)).status).toBe(403);
});

test("the viewer's other workspaces do not exist for a webapp", async () => {
  const other = await createWorkspace();
  await other.addMember(ws.admin, "ADMIN");
  const query = `{ workspace(slug: "${other.slug}") { slug } }`;
  expect((await ws.admin.gql(query)).workspace).toEqual({ slug: other.slug });
  expect((await page.gql(query)).workspace).toBeNull();
});

test("a batch of queries is refused", async () => {
  const body = JSON.stringify([{ query: ME }, { query: "{ webapps { totalItems } }" }]);
  const response = await page.fetch("/graphql/", {
    method: "POST",
    headers: { "content-type": "application/json" },
    body,
  });
  expect(response.status).toBe(400);
});

test("the request rate is limited for each viewer and webapp or app", async ({ onTestFinished }) => {
  const stack = await startOwnStack({ VERANDA_WEBAPP_REQUESTS_PER_MINUTE: 5 });
  onTestFinished(stack.stop);
  const own = await stack.createWorkspace();
  const [first, second] = [await stack.publish(own, PAGE), await stack.publish(own, PAGE)];
  const client = await stack.openWebapp(own.viewer, first);
  for (let sent = 0; sent < 5; sent++) await client.gql("{ __typename }");

  // A new sign-in is the same viewer.
  const { status, headers, errors } = await (await stack.openWebapp(own.viewer, first)).raw("{ __typename }");
  expect([status, errors[0].extensions.code]).toEqual([429, "RATE_LIMITED"]);
  const overRest = await client.fetch("/api/data/visits", { method: "POST" });
  expect([overRest.status, overRest.headers.has("retry-after")]).toEqual([429, true]);
  expect(errors[0].message).toContain("5 requests a minute");
  expect(Number(headers.get("retry-after"))).toBeGreaterThan(0);
  expect((await (await stack.openWebapp(own.editor, first)).raw("{ __typename }")).status).toBe(200);
  expect((await (await stack.openWebapp(own.viewer, second)).raw("{ __typename }")).status).toBe(200);

  // On an app's host, the edge tells of what it sent by itself.
  const upstream = await startUpstream();
  onTestFinished(upstream.close);
  const app = await appWithUi(undefined, { api: { upstream: upstream.url, routes: ["GET /notes"] } }, stack);
  const [busy, calm] = await Promise.all([app.workspace.viewer, app.workspace.editor].map(app.visit));
  const call = (visitor) => outcomeOf(visitor.fetch(`/api/apps/${app.name}/notes`));
  for (let sent = 0; sent < 5; sent++) expect(await call(busy)).toBe("200");
  await stack.eventually(async () => expect(await call(busy)).toBe("429 RATE_LIMITED"));
  expect(await call(calm)).toBe("200");

  // What other isolates counted reaches this one through Postgres.
  await stack.eventually(async () => {
    const key = `webapp:${second.id}:${own.viewer.id}`;
    return (await stack.sql("update rate_counters set count = 5 where key = $1 returning 1", [key])).length === 1;
  });
  const limited = await stack.openWebapp(own.viewer, second);
  await limited.raw("{ __typename }");
  await stack.eventually(async () => (await stack.sql("select 1 from rate_counters where count = 6")).length === 1);
  await stack.sql("select pg_sleep(0.1)");
  expect((await limited.raw("{ __typename }")).status).toBe(429);
});

test.each(["console", "proxy"])(
  "on the %s, a body that is held back does not keep its sender's rights",
  async (host) => {
    const user = await ws.addMember(await createUser(), "VIEWER");
    const client =
      host === "console" ? user : await openWebapp(user, await publish(ws, PAGE, { scopes: ["USER_READ"] }));
    const text = JSON.stringify({ query: `{ workspace(slug: "${ws.slug}") { name } }` });
    async function* body() {
      yield text.slice(0, 1);
      await sleep(300);
      await sql("delete from memberships where user_id = $1", [user.id]);
      yield text.slice(1);
    }
    const headers = { "content-type": "application/json", "content-length": String(text.length) };
    const response = await client.fetch("/graphql/", { method: "POST", headers, body: body() });
    expect((await response.json()).data?.workspace).toBeFalsy();
  },
);
