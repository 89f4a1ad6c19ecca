import { buildSchema, validateSchema } from "graphql";
import { beforeAll, expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { newToken } from "../people/operations.ts";
import { expectText, useBrowser } from "../support/browser.ts";
import { createWorkspace, openWebapp, publish } from "../support/index.ts";
import { connect, filesJson } from "./client.ts";

const newPage = useBrowser();
let ws;
let token: string;
beforeAll(async () => {
  ws = await createWorkspace();
  ({ token } = await newToken(ws.editor, ws));
});

test("the page in the first tool's description becomes a webapp that works in a browser", async () => {
  await mutate(ws.editor, "writeFileContent", { workspaceSlug: ws.slug, filePath: "visits.csv", content: "a" });
  const { client, use } = await connect(token);
  const [first] = (await client.listTools()).tools;
  expect([first.name, first.inputSchema.required]).toEqual([
    "create_static_webapp",
    ["workspace_slug", "name", "files_json"],
  ]);
  expect(first.inputSchema.properties.files_json.type).toBe("string");
  const [example] = /<!doctype.*<\/script>/s.exec(first.description);

  const [{ slug }] = (await use("list_workspaces")).workspaces.items;
  const { missingScopes } = await use("check_webapp_query", { query: /"(query .*)",/.exec(example)[1] });
  expect(missingScopes).toEqual(["USER_READ", "FILES_READ"]);
  const { webapp } = await use("create_static_webapp", {
    workspace_slug: slug,
    name: "Files",
    files_json: filesJson({ "index.html": example }),
    allowed_operations: missingScopes,
  });
  expect(webapp).toMatchObject({ type: "STATIC", isPublic: false });
  const page = await newPage(ws.viewer);
  await page.goto(webapp.url);
  await expectText(page, "li", "visits.csv");
});

test("over the older revision, a webapp is created, read, changed and rolled back", async () => {
  const { client, use } = await connect(token, "legacy");
  expect(client.getNegotiatedProtocolVersion()).toBe("2025-11-25");
  const files = [
    { path: "index.html", content: "one\ntwo\n" },
    { path: "dot.png", content: "AAEC", encoding: "BASE64" },
    { path: ".env", content: "secret" },
  ];
  const created = await use("create_static_webapp", {
    workspace_slug: ws.slug,
    name: "Notes",
    files_json: JSON.stringify(files),
    allowed_operations: ["USER_READ"],
  });
  expect(created).toMatchObject({ success: true, errors: [], skipped: [".env"] });
  const { id: webapp_id, slug, version } = created.webapp;
  const address = { workspace_slug: ws.slug, webapp_slug: slug };
  expect((await use("list_static_webapps", { workspace_slug: ws.slug })).webapps.items).toContainEqual(
    expect.objectContaining({ id: webapp_id, slug, permissions: { update: true } }),
  );
  await (await openWebapp(ws.viewer, created.webapp)).raw("{ pipelines { totalItems } }");
  await expect
    .poll(() => use("get_static_webapp", address))
    .toMatchObject({
      source: { publishedVersion: version.id },
      files: [
        { path: "dot.png", content: null, encoding: "BASE64" },
        { path: "index.html", content: "one\ntwo\n", lineCount: 2 },
      ],
      refusedRequests: expect.arrayContaining([
        expect.objectContaining({ field: "Query.pipelines", scopes: ["PIPELINES_READ"] }),
      ]),
    });

  const edit = { webapp_id, path: "index.html", old_string: "o", new_string: "$&" };
  expect((await use("edit_static_webapp_file", edit)).errors).toEqual(["STRING_NOT_UNIQUE"]);
  await use("edit_static_webapp_file", { ...edit, replace_all: true });
  const secondLine = async () =>
    (await use("get_static_webapp_file", { ...address, path: "index.html", start_line: 2 })).content;
  expect(await secondLine()).toBe("tw$&\n");

  const change = {
    webapp_id,
    name: "",
    files_json: filesJson({ _redirects: "/lonely" }),
    files_to_delete_json: '["dot.png"]',
  };
  expect((await use("update_static_webapp", { ...change, base_version_id: version.id })).success).toBe(false);
  expect(await use("update_static_webapp", { ...change, message: "Tidy" })).toMatchObject({
    warnings: [expect.stringContaining("line 1")],
    webapp: { name: "Notes", allowedOperations: ["USER_READ"] },
  });
  expect((await use("update_static_webapp", { webapp_id, allowed_operations: [] })).webapp.allowedOperations).toEqual(
    [],
  );

  await use("rollback_static_webapp", { webapp_id, version_id: version.id });
  expect(await secondLine()).toBe("two\n");
  expect((await use("list_static_webapp_versions", address)).versions.items).toMatchObject([
    { message: "Tidy", added: 1, removed: 1, isPublished: false },
    { modified: 1 },
    { id: version.id, isPublished: true },
  ]);
});

test("bad arguments are named, and none makes a webapp public", async () => {
  const { client, use } = await connect(token);
  const base = { workspace_slug: ws.slug, name: "Never" };
  const create = (files_json: string) => use("create_static_webapp", { ...base, files_json });
  expect((await create("[{")).error).toMatch(/^files_json must hold a JSON array.*SyntaxError/);
  expect((await create('[{"path": "index.html"}]')).error).toContain("At 0.content");
  expect((await create(filesJson({ "a.html": "" }))).errors).toEqual(["INDEX_REQUIRED"]);
  expect((await create("[]")).errors).toEqual(["INDEX_REQUIRED"]);
  const asPublic = { ...base, files_json: filesJson({ "index.html": "" }), is_public: true };
  expect(await client.callTool({ name: "create_static_webapp", arguments: asPublic })).toMatchObject({
    isError: true,
    content: [{ text: expect.stringContaining("is_public") }],
  });
  const tooFar = { workspace_slug: ws.slug, webapp_slug: "any", page: 2 ** 31 };
  expect(await client.callTool({ name: "list_static_webapp_versions", arguments: tooFar })).toMatchObject({
    isError: true,
    content: [{ text: expect.stringMatching(/page.*2147483647/) }],
  });
  const names = (await client.listTools()).tools.flatMap((tool) => Object.keys(tool.inputSchema.properties));
  expect(names.filter((name) => /public|subdomain/i.test(name))).toEqual([]);
});

test("a large site is listed without its text", async () => {
  const { slug } = await publish(ws, { "index.html": "a".repeat(300_000) });
  expect(
    await (await connect(token)).use("get_static_webapp", { workspace_slug: ws.slug, webapp_slug: slug }),
  ).toMatchObject({
    files: [{ path: "index.html", size: 300_000, content: null }],
    message: expect.stringContaining("get_static_webapp_file"),
  });
});

test("the docs are the real pages, and the schema holds only what the scopes open", async () => {
  const { use } = await connect(token);
  const read = async (topic: string, more = {}) => (await use("get_help_or_doc", { topic, ...more })).content;
  expect(await read("static-webapps")).toMatch(/^# Webapps.*\/_veranda\/client\.js.*FILES_READ/s);
  for (const topic of (await use("get_help_or_doc")).topics) expect((await read(topic)).length).toBeGreaterThan(1000);
  expect((await use("get_help_or_doc", { topic: "constructor" })).error).toContain("routing");

  const whole = buildSchema(await read("schema"), { assumeValidSDL: true });
  expect(validateSchema(whole)).toEqual([]);
  expect(Object.keys(whole.getMutationType().getFields())).toContain("runPipeline");
  expect(Object.keys(whole.getMutationType().getFields())).not.toContain("createWebapp");
  const narrow = await read("schema", { scopes: ["FILES_READ"] });
  expect([narrow.includes("readFileContent("), narrow.includes("runPipeline(")]).toEqual([true, false]);

  const check = (query: string) => use("check_webapp_query", { query, allowed_operations: ["USER_READ"] });
  expect(await check("{ me { user { email } } }")).toMatchObject({ allowed: true });
  expect(await check("{ me { usr } }")).toMatchObject({
    allowed: false,
    problems: [expect.stringContaining('"user"')],
  });
});
