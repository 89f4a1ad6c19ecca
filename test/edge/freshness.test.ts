import { setTimeout as sleep } from "node:timers/promises";
import { describe, test } from "vitest";
import {
  createWorkspace,
  eventually,
  openWebapp,
  publish,
  request,
  roundTrips,
  sql,
  startOwnStack,
} from "../support/index.ts";
import { update } from "../webapps/operations.ts";

const ME = "{ me { user { id } } }";

async function visit() {
  const ws = await createWorkspace();
  const webapp = await publish(ws, { "index.html": "secret" }, { scopes: ["USER_READ"] });
  return { ws, webapp, client: await openWebapp(ws.viewer, webapp) };
}

describe.concurrent("the API is lost at once, and the files within 5 s", () => {
  test.for([
    ["signing out", 401, (ws) => ws.viewer.gql("mutation { logout { success } }")],
    [
      "a session's expiry",
      401,
      (ws) => sql("update sessions set expires_at = now() where user_id = $1", [ws.viewer.id]),
    ],
    [
      "removal from the workspace",
      403,
      async (ws) => {
        const [{ id }] = await sql("select id from memberships where user_id = $1", [ws.viewer.id]);
        await ws.admin.gql(`mutation { deleteWorkspaceMember(input: { membershipId: "${id}" }) { success } }`);
      },
    ],
    [
      "the workspace's deletion",
      404,
      (ws) => ws.admin.gql(`mutation { deleteWorkspace(input: { slug: "${ws.slug}" }) { success } }`),
    ],
  ] as const)("on %s", async ([, status, act], { expect }) => {
    const { ws, client } = await visit();
    expect((await client.raw(ME)).status).toBe(200);
    await act(ws);
    expect((await client.raw(ME)).status).toBe(status);
    await eventually(async () => (await client.fetch("/")).status === status, 5000);
  });

  test("also for a viewer who asked for nothing meanwhile", async ({ expect }) => {
    const { ws, client } = await visit();
    await ws.viewer.gql("mutation { logout { success } }");
    await sleep(4000);
    expect((await client.fetch("/")).status).toBe(401);
  });

  test("a change of visibility reaches the page, its ETag and the proxy", async ({ expect }) => {
    const { ws, webapp, client } = await visit();
    const etag = (await client.fetch("/")).headers.get("etag") ?? "";
    await update(ws.editor, { id: webapp.id, isPublic: true });
    expect((await client.raw(ME)).status).toBe(404);
    const revalidate = () => request(webapp.url, { headers: { "if-none-match": etag } });
    await eventually(async () => (await (await revalidate()).text()).includes('"isPublic":true'), 5000);
    await update(ws.editor, { id: webapp.id, isPublic: false });
    await eventually(async () => (await request(webapp.url)).status === 401, 5000);
  });
});

const reload = (caching: string) => ({ headers: { "sec-fetch-mode": "navigate", "cache-control": caching } });

test.for(["max-age=0", "no-cache"])(
  "a member's reload with %s gets a new version at once",
  async (caching, { expect }) => {
    const { ws, webapp, client } = await visit();
    await update(ws.editor, { id: webapp.id, files: ["index.html", "a.js"].map((path) => ({ path, content: "new" })) });
    expect(await (await client.fetch("/", reload(caching))).text()).toContain("new");
    expect(await (await client.fetch("/a.js")).text()).toBe("new");
  },
);

test("no other request can make the edge ask the database", async ({ expect }) => {
  const { ws, webapp, client } = await visit();
  const open = await publish(ws, { "index.html": "open" }, { isPublic: true });
  for (const send of [
    () => request(open.url, reload("no-cache")),
    () => request(webapp.url, reload("no-cache")),
    () => client.fetch("/", { headers: { "sec-fetch-mode": "cors", "cache-control": "no-cache" } }),
  ]) {
    const before = roundTrips();
    for (let count = 0; count < 20; count++) await (await send()).text();
    expect(roundTrips() - before).toBeLessThan(10);
  }
});

test("while Postgres is down, cached public sites stay up and private ones get 503", async ({
  expect,
  onTestFinished,
}) => {
  const stack = await startOwnStack({ onLog() {} });
  onTestFinished(stack.stop);
  const ws = await stack.createWorkspace();
  const open = await stack.publish(ws, { "index.html": "open" }, { isPublic: true });
  const client = await stack.openWebapp(ws.viewer, await stack.publish(ws, { "index.html": "secret" }));
  await request(open.url);

  await stack.stopDatabase();
  await eventually(async () => (await client.fetch("/")).status === 503, 5000);
  await sleep(500);
  expect(await (await request(open.url)).text()).toContain("open");
  const { status, headers } = await client.raw("{ __typename }");
  expect([status, headers.get("retry-after")]).toEqual([503, "5"]);

  await stack.startDatabase();
  await eventually(async () => (await client.fetch("/")).status === 200);
});
