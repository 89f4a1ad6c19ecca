import { decodeJwt } from "jose";
import { beforeAll, expect, test } from "vitest";
import { expectText, useBrowser } from "../support/browser.ts";
import { createWorkspace, eventually, openWebapp, publish, request, sql, workerLogs } from "../support/index.ts";
import { deploy, describeWebapp, INDEX, mutate, remove, sha256, update, upload } from "./operations.ts";
import { ACCOUNT, DASHBOARD, startSuperset } from "./superset-stand-in.ts";

const newPage = useBrowser();
let ws;
beforeAll(async () => {
  ws = await createWorkspace();
});

const TOKEN_PATH = "/_veranda/guest-token";
const create = (source, more = {}, { slug, editor } = ws) =>
  mutate(
    editor,
    "createWebapp",
    { workspaceSlug: slug, name: crypto.randomUUID(), source, ...more },
    "webapp { id slug url type }",
  );
const addInstance = (input, { slug, admin } = ws) =>
  mutate(
    admin,
    "createSupersetInstance",
    { workspaceSlug: slug, name: crypto.randomUUID(), ...ACCOUNT, ...input },
    "instance { id url }",
  );

test("an iframe webapp shows its address to members, under its name as text, and has no API", async () => {
  const inner = await publish(ws, { "index.html": "<h1>Inner</h1>" }, { isPublic: true });
  const name = '"></title><b>Name';
  const { webapp } = await create({ iframe: { url: `${inner.url}?a="><b>` } }, { name });
  const page = await newPage(ws.viewer);
  await page.goto(webapp.url);
  expect(await page.frameLocator("iframe").locator("h1").innerText()).toBe("Inner");
  expect([await page.title(), await page.locator("b").count()]).toEqual([name, 0]);

  expect((await request(webapp.url)).status).toBe(401);
  const client = await openWebapp(ws.viewer, webapp);
  expect((await client.raw("{ __typename }")).status).toBe(404);
  expect([(await client.fetch("/other")).status, (await client.fetch(TOKEN_PATH)).status]).toEqual([404, 404]);

  await update(ws.editor, { id: webapp.id, source: { iframe: { url: "https://example.org/next" } } });
  expect(
    await describeWebapp(ws.viewer, ws.slug, webapp.slug, "type files { path } source { ... on IframeSource { url } }"),
  ).toEqual({
    type: "IFRAME",
    files: null,
    source: { url: "https://example.org/next" },
  });
});

test("only http and https can be framed, and a webapp keeps its type", async () => {
  const unsafe = [
    "javascript:alert(1)",
    " JavaScript:1",
    "data:text/html,1",
    "file:///x",
    "//example.org",
    "example.org",
  ];
  for (const url of [...unsafe, "https://", "https://u:p@example.org", `https://example.org/${"x".repeat(8000)}`]) {
    expect((await create({ iframe: { url } })).errors, url).toEqual(["INVALID_URL"]);
  }
  const iframe = { url: "https://example.org" };
  for (const source of [{}, { iframe, static: [INDEX] }])
    expect((await create(source)).errors).toEqual(["INVALID_INPUT"]);

  const { id } = (await create({ iframe })).webapp;
  await upload(ws.editor, ws.slug, "1");
  for (const result of [
    await create({ iframe }, { allowedOperations: ["USER_READ"] }),
    await update(ws.editor, { id, allowedOperations: ["USER_READ"] }),
    await update(ws.editor, { id, files: [INDEX] }),
    await update(ws.editor, { id: (await publish(ws, { "index.html": "" })).id, source: { iframe } }),
    await deploy(ws.editor, {
      workspaceSlug: ws.slug,
      webappId: id,
      files: [{ path: "index.html", sha256: sha256("1") }],
    }),
    await mutate(ws.editor, "saveWebappDraft", { webappId: id }),
    await mutate(ws.editor, "editWebappFile", { id, path: "index.html", oldString: "a", newString: "b" }),
  ]) {
    expect(result.errors).toEqual(["TYPE_MISMATCH"]);
  }
});

test("a Superset webapp hands its viewer a guest token for its one dashboard", async () => {
  const superset = await startSuperset();
  const { instance } = await addInstance({ url: `${superset.url}/superset/welcome/` });
  expect(instance.url).toBe(superset.url);
  const { webapp } = await create({
    superset: { instanceId: instance.id, dashboardId: ` ${DASHBOARD.toUpperCase()}` },
  });
  const page = await newPage(ws.viewer);
  await page.goto(webapp.url);
  const shown = await page
    .frameLocator("iframe")
    .getByText(/^Token /)
    .innerText();
  expect(decodeJwt(shown.slice(6))).toMatchObject({
    user: { username: ws.viewer.email },
    resources: [{ type: "dashboard", id: DASHBOARD }],
  });
  expect(superset.referers).toEqual([webapp.url]);

  const tokenUrl = new URL(TOKEN_PATH, webapp.url);
  const sibling = await openWebapp(ws.viewer, await publish(ws, { "index.html": "" }));
  expect([(await request(tokenUrl)).status, (await sibling.fetch(tokenUrl)).status]).toEqual([401, 401]);
  expect((await (await openWebapp(ws.viewer, webapp)).raw("{ __typename }")).status).toBe(404);

  await update(ws.editor, { id: webapp.id, isPublic: true });
  await eventually(async () => (await request(tokenUrl)).ok);
  expect((await request(tokenUrl)).headers.get("cache-control")).toBe("no-store");
  expect(superset.grants.map(({ user }) => user.username)).toEqual([ws.viewer.email, "anonymous"]);
  await update(ws.editor, { id: webapp.id, isPublic: false });
  expect((await request(tokenUrl)).status).toBe(401);

  const unknown = await create({ superset: { instanceId: instance.id, dashboardId: crypto.randomUUID() } });
  await page.goto(unknown.webapp.url);
  await expectText(page, "[role=alert]", "enable embedding for the dashboard");
});

test("Superset's password is tried first, stored encrypted, and never sent to another address", async () => {
  const own = await createWorkspace();
  const { url } = await startSuperset();
  for (const [input, hint] of [
    [{ url, password: "a wrong password" }, "401 to login"],
    [{ url: url.replace("/bi", "/moved") }, "307 to login"],
  ]) {
    const refused = await addInstance(input, own);
    expect(refused).toMatchObject({ errors: ["SUPERSET_FAILED"], message: expect.stringContaining(hint) });
    expect(refused.message).not.toContain("a wrong password");
  }
  const { id } = (await addInstance({ url, name: "BI" }, own)).instance;
  expect((await addInstance({ url, name: "bi" }, own)).errors).toEqual(["ALREADY_EXISTS"]);
  const change = async (input) => (await mutate(own.admin, "updateSupersetInstance", { id, ...input })).errors;
  expect([await change({ url: `${url}2` }), await change({ url, name: "Charts" })]).toEqual([["INVALID_INPUT"], []]);
  const stored = [
    await sql("select * from superset_instances"),
    await sql("select data from events where stream_id = $1", [own.id]),
  ];
  expect(JSON.stringify([stored, workerLogs()])).not.toMatch(/stand-in's password|embedder/);

  const superset = { instanceId: id, dashboardId: DASHBOARD };
  await own.addMember(ws.editor, "ADMIN");
  expect((await create({ superset })).errors).toEqual(["INSTANCE_NOT_FOUND"]);
  expect((await create({ superset: { ...superset, dashboardId: "12" } }, {}, own)).errors).toEqual(["INVALID_INPUT"]);
  const { webapp } = await create({ superset }, {}, own);
  expect((await mutate(own.admin, "deleteSupersetInstance", { id })).errors).toEqual(["IN_USE"]);
  await remove(own.admin, webapp.id);
  await create({ superset }, {}, own);
  expect((await mutate(own.admin, "deleteWorkspace", { slug: own.slug })).success).toBe(true);
  expect(await sql("select 1 from superset_instances where id = $1", [id])).toEqual([]);
});
