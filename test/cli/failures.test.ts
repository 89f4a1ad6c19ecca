import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { consoleUrl, request, sql } from "../support/index.ts";
import { deployer, expectFailure, lastLine, machine } from "./machine.ts";

const site = (files = {}) => temporaryFolder({ "index.html": "<h1>Hello</h1>", ...files });

async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** Stands before the stack. `interfere` returns true for a request that it has dealt with itself. */
function relay(interfere: (incoming, outgoing, body: Buffer) => boolean): Promise<string> {
  return serve(async (incoming, outgoing) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body || interfere(incoming, outgoing, body)) return;
    const { host: _relay, ...headers } = incoming.headers;
    const reply = await request(consoleUrl() + incoming.url, { method: incoming.method, headers, body });
    outgoing.writeHead(reply.status).end(await reply.text());
  });
}

test.each([
  [["missing"], /There is no folder/],
  [["missing.zip"], /There is no file/],
  [["--name", "x", "--scope", "USER_READ", "hello"], /The folder goes first/],
  [[".", "--scope", "EVERYTHING"], /"EVERYTHING" is not a scope/],
  [[".", "-n", "x", "--public", "--private"], /cannot be used with/],
  [[".", "-n", "x", "--no-scopes", "--scope", "USER_READ"], /cannot be used with/],
  [[".", "-n", "x", "--pubilc"], /Did you mean --public/],
  [[".", "--name", "x"], /no local stack yet\. Run "npm start"/],
])("deploy %j is a usage error", async (args, pattern) => {
  expectFailure(
    await machine()
      .in(site())
      .run("deploy", ...args),
    2,
    pattern,
  );
});

test("a folder or name that cannot be published changes nothing", async () => {
  const { deploy, webapps } = await deployer();
  expectFailure(await deploy(temporaryFolder({ "dist/index.html": "" })), 1, /There is one in "dist"/);
  expectFailure(await deploy(site({ "a\x1b[2J.txt": "" })), 1, /control character/);
  expectFailure(await deploy(site(), "--name", " "), 1, /name/i);
  expect(await webapps()).toEqual([]);
});

test("a viewer's token and a revoked one are refused", async () => {
  const { workspace, deploy, tokenId, webapps } = await deployer();
  await sql("update memberships set role = 'VIEWER' where user_id = $1", [workspace.editor.id]);
  expectFailure(await deploy(site()), 3, /./);
  await workspace.admin.gql("mutation ($id: UUID!) { revokeWorkspaceToken(input: { id: $id }) { success } }", {
    id: tokenId,
  });
  expectFailure(await deploy(site()), 3, /refused the token.*Set VERANDA_TOKEN/);
  expect(await webapps()).toEqual([]);
});

test("a token goes to no other address: not by a variable, a cloned veranda.json or a redirect", async () => {
  let requests = 0;
  const elsewhere = await serve((_incoming, outgoing) => outgoing.end(String(++requests)));
  const dataDir = temporaryFolder({ "cli.json": JSON.stringify({ url: consoleUrl(), token: "local" }) });
  const deploy = (env: object) => machine({ VERANDA_DATA_DIR: dataDir, ...env }).run("deploy", site());
  expectFailure(await deploy({ VERANDA_URL: elsewhere }), 3, /not logged in.*veranda login/);

  const clone = site({ "veranda.json": JSON.stringify({ server: elsewhere }) });
  const inClone = (env: object) =>
    machine({ VERANDA_DATA_DIR: dataDir, ...env })
      .in(clone)
      .run("deploy");
  expectFailure(await inClone({}), 3, /not logged in/);
  expectFailure(await inClone({ VERANDA_TOKEN: "mine" }), 2, /VERANDA_URL is not/);
  expectFailure(await inClone({ VERANDA_URL: consoleUrl(), VERANDA_TOKEN: "mine" }), 3, /refused the token/);

  const redirecting = await serve((_incoming, outgoing) => outgoing.writeHead(307, { location: elsewhere }).end());
  expectFailure(await deploy({ VERANDA_URL: redirecting, VERANDA_TOKEN: "mine" }), 4, /not as Veranda's API/);
  expect(requests).toBe(0);
});

test("an upload is repeated after a lost connection and after a 503", async () => {
  const { env, deploy } = await deployer();
  let uploads = 0;
  env.VERANDA_URL = await relay((incoming, outgoing) => {
    if (incoming.method !== "PUT" || ++uploads > 2) return false;
    if (uploads === 1) outgoing.destroy();
    else outgoing.writeHead(503).end();
    return true;
  });
  const result = await deploy(site(), "--public");
  expect(uploads).toBe(3);
  expect(await (await request(lastLine(result))).text()).toContain("<h1>Hello</h1>");
});

test("an upload that keeps failing names the file, and publishes nothing", async () => {
  const { env, deploy, webapps } = await deployer();
  env.VERANDA_URL = await relay((incoming, outgoing) => incoming.method === "PUT" && !!outgoing.writeHead(502).end());
  expectFailure(await deploy(site()), 4, /Uploading "index\.html" failed.*502/);
  expect(await webapps()).toEqual([]);
});

test.each([
  ["<h1>Longer than it was</h1>", /changed while it was being sent/],
  ["<h1>Jello</h1>", /Uploading "index\.html" failed/],
])("a file that becomes %j after it was hashed is not published", async (content, pattern) => {
  const { env, deploy, webapps } = await deployer();
  const folder = site();
  env.VERANDA_URL = await relay((_incoming, _outgoing, body) => {
    if (body.includes("prepareWebappDeploy")) writeFiles(folder, { "index.html": content });
    return false;
  });
  expectFailure(await deploy(folder), 1, pattern);
  expect(await webapps()).toEqual([]);
});
