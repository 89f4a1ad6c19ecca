import { beforeAll, expect, test } from "vitest";
import { mutate } from "../files/support.ts";
import { newToken } from "../people/operations.ts";
import { runningIn } from "../pipelines/support.ts";
import { consoleUrl, createWorkspace, publish, request, sql } from "../support/index.ts";
import { connect, filesJson } from "./client.ts";

let ws;
let webapp;
let reads;
let writes;
beforeAll(async () => {
  ws = await createWorkspace();
  webapp = await publish(ws, { "index.html": "confidential" });
  const [{ id: version_id }] = await sql("select id from webapp_versions where webapp_id = $1", [webapp.id]);
  const [workspace_slug, webapp_slug, webapp_id, path] = [ws.slug, webapp.slug, webapp.id, "index.html"];
  reads = {
    list_static_webapps: { workspace_slug },
    get_static_webapp: { workspace_slug, webapp_slug },
    get_static_webapp_file: { workspace_slug, webapp_slug, path },
    list_static_webapp_versions: { workspace_slug, webapp_slug },
    list_workspaces: {},
  };
  writes = {
    create_static_webapp: { workspace_slug, name: "New", files_json: filesJson({ [path]: "new" }) },
    update_static_webapp: { webapp_id, name: "Renamed" },
    edit_static_webapp_file: { webapp_id, path, old_string: "confidential", new_string: "edited" },
    rollback_static_webapp: { webapp_id, version_id },
  };
});

const showsWorkspace = (result) => new RegExp(`${webapp.id}|confidential|"${ws.slug}"`).test(JSON.stringify(result));

test("a viewer reads with every tool, and changes nothing", async () => {
  const member = await ws.addMember(ws.outsider, "EDITOR");
  const { token } = await newToken(member, ws);
  await sql("update memberships set role = 'VIEWER' where user_id = $1", [member.id]);
  const { client, use } = await connect(token);
  const names = [...Object.keys({ ...reads, ...writes }), "get_help_or_doc", "check_webapp_query"];
  expect((await client.listTools()).tools.map(({ name }) => name).sort()).toEqual(names.sort());
  for (const [name, args] of Object.entries(reads)) expect(showsWorkspace(await use(name, args)), name).toBe(true);
  for (const [name, args] of Object.entries(writes))
    expect((await use(name, args)).errors, name).toEqual(["PERMISSION_DENIED"]);
});

test("another workspace's token finds nothing, whether its user is an outsider or an admin here", async () => {
  const other = await createWorkspace();
  await other.addMember(ws.admin, "ADMIN");
  for (const user of [other.admin, ws.admin]) {
    const { use } = await connect((await newToken(user, other)).token);
    for (const [name, args] of Object.entries(reads)) expect(showsWorkspace(await use(name, args)), name).toBe(false);
    for (const [name, args] of Object.entries(writes)) {
      expect((await use(name, args)).errors, name).toEqual([expect.stringMatching(/NOT_FOUND$/)]);
    }
  }
});

test("only a live bearer token from no other origin gets in", async () => {
  const { id, token } = await newToken(ws.editor, ws);
  const authorization = `Bearer ${token}`;
  async function ping(headers, method = "POST") {
    const response = await request(`${consoleUrl()}/mcp`, {
      method,
      headers: { "content-type": "application/json", accept: "application/json, text/event-stream", ...headers },
      body: method === "POST" ? JSON.stringify({ jsonrpc: "2.0", id: 1, method: "ping" }) : undefined,
    });
    await response.arrayBuffer();
    return [response.status, response.headers.get("www-authenticate")?.split(" ")[0]];
  }
  expect(await ping({ authorization })).toEqual([200, undefined]);
  expect(await ping({ authorization }, "GET")).toEqual([405, undefined]);
  expect(await ping({ authorization, origin: new URL(webapp.url).origin })).toEqual([403, undefined]);
  expect(
    await ping({ authorization, host: "localhost.example.com", origin: "http://localhost.example.com" }),
  ).not.toContain(200);
  await mutate(ws.editor, "revokeWorkspaceToken", { id });
  const run = { authorization: `Bearer ${(await runningIn(ws)).token}` };
  for (const headers of [{}, { cookie: ws.admin.cookie, origin: consoleUrl() }, run, { authorization }]) {
    expect(await ping(headers)).toEqual([401, "Bearer"]);
  }
});
