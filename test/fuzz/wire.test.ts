import { hash } from "node:crypto";
import { once } from "node:events";
import { fromJson, toBinary } from "@bufbuild/protobuf";
import { encodeEnvelope } from "@connectrpc/connect/protocol";
import { zipSync } from "fflate";
import { afterAll, beforeAll, expect, test } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { STREAM_PATHS } from "../../src/contracts/app-streams.ts";
import { Activity } from "../../src/contracts/rpc/veranda/v1/activity_pb.ts";
import { Hooks } from "../../src/contracts/rpc/veranda/v1/hooks_pb.ts";
import { Marketplace } from "../../src/contracts/rpc/veranda/v1/marketplace_pb.ts";
import { Settings } from "../../src/contracts/rpc/veranda/v1/settings_pb.ts";
import { upgrade } from "../app-platform/streams.ts";
import { uniqueName } from "../apps/support.ts";
import { mutate } from "../files/support.ts";
import { LEGACY, MODERN, rawSocket } from "../live/raw-socket.ts";
import { HELLO, standIn } from "../nodes/stand-in.ts";
import { request } from "../support/index.ts";
import { Dice, ROUNDS } from "./dice.ts";
import { startFencedStack } from "./fence.ts";
import { asHeader, asTarget, mutateBytes, mutateFile, mutateJson, mutateText } from "./mutations.ts";
import { everyOperation, hostileOperation } from "./operations.ts";
import * as samples from "./samples.ts";
import { setScene } from "./scene.ts";
import { statusAndText, watch } from "./watch.ts";

let stack: Awaited<ReturnType<typeof startFencedStack>>;
let scene: Awaited<ReturnType<typeof setScene>>;
let targets: Awaited<ReturnType<typeof findTargets>>;
let visitors: Awaited<ReturnType<typeof findVisitors>>;

beforeAll(async () => {
  stack = await startFencedStack();
  scene = await setScene(stack);
  [targets, visitors] = await Promise.all([findTargets(), findVisitors()]);
});
afterAll(() => stack?.stop());

/** A test that tries `count` inputs a round, and must see each outcome in `reached`. */
function fuzz(name: string, count: number, reached: (string | number)[], once: (dice: Dice, attempt) => Promise<void>) {
  test(name, { timeout: 120_000 * ROUNDS }, async () => {
    const [dice, { attempt, expectNoFault }] = [new Dice(name), watch(stack)];
    for (let done = 0; done < count * ROUNDS; done++) await once(dice, attempt);
    expectNoFault(...reached);
  });
}

const JSON_TYPE = { "content-type": "application/json" };
const post = (client, path: string, body: unknown, headers = JSON_TYPE) =>
  statusAndText(
    client.fetch(path, { method: "POST", headers, body: body instanceof Uint8Array ? body : JSON.stringify(body) }),
  );

/** Damaged as a value, or as the text that carries it. */
const damaged = (dice: Dice, value: unknown): string =>
  dice.oneIn(5) ? mutateText(dice, JSON.stringify(value)) : JSON.stringify(mutateJson(dice, value));

function someHeaders(dice: Dice) {
  const chosen = dice.some(3, () => dice.pick(Object.entries(samples.REQUEST_HEADERS)));
  return Object.fromEntries(
    chosen.map(([name, value]) => [name, dice.oneIn(3) ? value : asHeader(mutateText(dice, value))]),
  );
}

async function findTargets() {
  const { user, webapp, workspace, app, sha256 } = scene;
  const object = { workspaceSlug: workspace.slug, objectKey: "a.txt" };
  const [visitor, open, { downloadUrl }, { uploadUrl }] = await Promise.all([
    stack.openWebapp(user, webapp),
    stack.publish(workspace, samples.SITE, { isPublic: true }),
    mutate(user, "prepareObjectDownload", object, "downloadUrl"),
    mutate(user, "prepareObjectUpload", { ...object, objectKey: "b.txt" }, "uploadUrl"),
  ]);
  const stranger = { fetch: request };
  const at = (client, base: string, paths: string[]) => paths.map((path) => [client, new URL(path, base).href]);
  const platform = [
    "/_veranda/sign-in?token=a.b.c&next=/a",
    "/_veranda/client.js",
    "/_veranda/guest-token",
    "/graphql/",
  ];
  return [
    ...at(visitor, webapp.url, [...samples.SITE_PATHS, ...platform]),
    ...at(stranger, open.url, samples.SITE_PATHS),
    ...at(stranger, webapp.url, ["/a?b=c", ...platform]),
    ...at(stranger, downloadUrl, [downloadUrl, downloadUrl, uploadUrl, `${uploadUrl}?upload=${webapp.id}&part=1`]),
    ...at(user, stack.consoleUrl(), [
      ...[`/webapps/${webapp.id}/auth-token?next=${encodeURIComponent(webapp.url)}&state=${sha256}`, "/mcp"],
      ...[`/api/workspaces/${workspace.slug}/blobs/${sha256}?upload=${webapp.id}&part=1`, "/console/main.js"],
      ...[`/manifests/${app.name}.json`, `/api/apps/${app.name}/notes/1`, `/workspaces/${workspace.slug}`],
      ...["/graphql?query=%7B__typename%7D&variables=%7B%7D&extensions=%7B%7D", "/api/auth/me", "/api/operator/keys"],
    ]),
  ];
}

fuzz("paths and headers, on every kind of host", 150, [200, 301, 400, 401, 404], async (dice, attempt) => {
  const [client, url] = dice.pick(targets);
  const { pathname, search } = new URL(url);
  const path = dice.oneIn(3) ? pathname + search : asTarget(mutateText(dice, pathname + search));
  const method = dice.oneIn(4) ? dice.pick(["HEAD", "POST", "PUT", "DELETE", "OPTIONS"]) : "GET";
  const init = { method, path, headers: someHeaders(dice), body: method.startsWith("P") ? "{}" : undefined };
  await attempt({ url, ...init }, () => statusAndText(client.fetch(url, init)));
});

fuzz("rule files and pages, published and then served", 4, [200], async (dice, attempt) => {
  const files = Object.entries(samples.SITE).map(([path, text]) => [path, mutateFile(dice, text)]);
  const { url } = await stack.publish(scene.workspace, Object.fromEntries(files), { isPublic: true });
  const texts = files.slice(-2).map(([, bytes]) => bytes.toString("latin1"));
  for (const path of samples.SITE_PATHS) await attempt([path, texts], () => statusAndText(request(url, { path })));
});

const DEPLOY = "mutation ($input: DeployWebappInput!) { deployWebapp(input: $input) { success } }";
const ZIP = zipSync(Object.fromEntries(Object.entries(samples.SITE).map(([path, text]) => [path, Buffer.from(text)])), {
  mtime: "2026-01-01",
});

fuzz("a webapp's list of files, its zip, and an upload's list of parts", 5, [200, 400], async (dice, attempt) => {
  const { user, workspace, sha256 } = scene;
  const deploy = (source: object) =>
    post(user, "/graphql", {
      query: DEPLOY,
      variables: { input: { workspaceSlug: workspace.slug, name: "Fuzz", ...source } },
    });
  const files = Object.keys(samples.SITE).map((path) => ({
    path: dice.oneIn(4) ? mutateText(dice, path) : path,
    sha256,
  }));
  await attempt(files, () => deploy({ files }));

  const zip = mutateBytes(dice, ZIP);
  const archive = hash("sha256", zip);
  const blobs = `/api/workspaces/${workspace.slug}/blobs`;
  await attempt(zip, () => statusAndText(user.fetch(`${blobs}/${archive}`, { method: "PUT", body: zip })));
  await attempt(zip, () => deploy({ archive }));

  const parts = damaged(dice, { size: 6e6, partSize: 5 * 2 ** 20, parts: [sha256, sha256] });
  await attempt(parts, () => post(user, `${blobs}/${hash("sha256", parts)}`, Buffer.from(parts)));
});

fuzz("app manifests", 15, [200], async (dice, attempt) => {
  const query = "mutation ($manifest: JSON!) { registerApp(manifest: $manifest) { success } }";
  const manifest = mutateJson(dice, samples.appManifest(uniqueName()));
  await attempt(manifest, () => post(scene.user, "/graphql", { query, variables: { manifest } }));
});

fuzz("the envelopes of GraphQL, MCP and the agent's calls", 40, [200, 400], async (dice, attempt) => {
  const tool = stack.withToken(scene.token);
  const agent = standIn(stack, scene.node);
  const asAgent = { fetch: (path: string, { body }) => agent.fetch("POST", path, body) };
  const call = { name: "list_static_webapps", arguments: { workspace_slug: scene.workspace.slug, page: 1 } };
  const [client, path, valid] = dice.pick([
    [tool, "/graphql", samples.socketFrames(false, scene.workspace.slug)[1].payload],
    [tool, "/mcp", { jsonrpc: "2.0", id: 1, method: "tools/call", params: call }],
    [asAgent, AGENT_PATHS.hello, { ...HELLO, maxRuns: 0 }],
    [
      asAgent,
      `${AGENT_PATHS.mailbox}/ack`,
      { acks: [{ lease_id: "a" }], retries: [{ lease_id: "b", delay_seconds: 1 }] },
    ],
  ]);
  const body = damaged(dice, valid);
  const headers = {
    ...JSON_TYPE,
    accept: path === "/mcp" ? "application/json, text/event-stream" : "application/json",
  };
  await attempt([path, body], () => post(client, path, Buffer.from(body), headers));
});

/** Sends frames, then a query, which must be answered unless the socket was closed with a reason. */
async function converse(visitor, protocol: string, frames: string[]): Promise<[string | number, string]> {
  const raw = await rawSocket(visitor, protocol);
  const ended = new Promise((resolve) => {
    raw.socket.on("close", resolve).on("message", () => raw.frames.at(-1)?.id === "last" && resolve("answered"));
  });
  for (const frame of frames) raw.send(frame);
  raw.start("last", "{ me { user { id } } }");
  return [await ended.finally(() => raw.socket.close()), JSON.stringify(raw.frames)];
}

const findVisitors = async () => [
  { url: stack.consoleUrl(), cookie: scene.user.cookie },
  { url: scene.webapp.url, cookie: (await stack.openWebapp(scene.user, scene.webapp)).cookie },
  { url: stack.consoleUrl(), token: scene.token },
];

fuzz("frames of both socket dialects", 30, ["answered", 4400], async (dice, attempt) => {
  const [visitor, protocol] = [dice.pick(visitors), dice.pick([MODERN, LEGACY])];
  const init = { type: "connection_init", payload: visitor.token ? { Authorization: `Bearer ${visitor.token}` } : {} };
  const valid = [init, ...samples.socketFrames(protocol === LEGACY, scene.workspace.slug)];
  const victim = dice.pick([...valid, valid[1], valid[1]]);
  const frames = valid.map((frame) => (frame === victim ? damaged(dice, frame) : JSON.stringify(frame)));
  await attempt([protocol, frames[valid.indexOf(victim)]], () => converse(visitor, protocol, frames));
});

/** The first event, which says that the subscription was taken or why it was not. */
async function firstEvent(client, params: object): Promise<[number, string]> {
  const headers = { ...JSON_TYPE, accept: "text/event-stream" };
  const response = await client.fetch("/graphql", { method: "POST", headers, body: JSON.stringify(params) });
  let text = "";
  for await (const chunk of response.body) {
    text += Buffer.from(chunk);
    if (/^data:.*\n/m.test(text)) break;
  }
  return [response.status, text];
}

const SUBSCRIPTIONS = everyOperation("subscription");

fuzz("every subscription and its cursor, over sockets and SSE", 2, ["answered", 200], async (dice, attempt) => {
  for (const path of SUBSCRIPTIONS) {
    const resume = dice.oneIn(2) || mutateJson(dice, "1");
    const payload = { ...hostileOperation(dice, path, scene.validValue), extensions: { resume } };
    const frames = [{ type: "connection_init" }, { type: "subscribe", id: "a", payload }].map((each) =>
      JSON.stringify(each),
    );
    const visitor = { url: stack.consoleUrl(), cookie: scene.user.cookie };
    const isSse = resume && dice.oneIn(2);
    await attempt([path[0][1].name, payload.variables, resume], () =>
      isSse ? firstEvent(scene.user, payload) : converse(visitor, MODERN, frames),
    );
  }
});

fuzz("the cursors of the list of apps", 10, ["page", "refused"], async (dice, attempt) => {
  const query = "query ($after: String) { apps(first: 2, after: $after) { pageInfo { endCursor } } }";
  const encode = (text: string) => Buffer.from(text).toString("base64");
  for (const after of [encode(`app:${mutateText(dice, "notes")}`), mutateText(dice, encode("app:notes"))]) {
    await attempt(after, async () => {
      const [status, text] = await post(scene.user, "/graphql", { query, variables: { after } });
      return [status >= 500 ? status : text.includes("pageInfo") ? "page" : "refused", text];
    });
  }
});

/** In protobuf's JSON or its binary form. */
function damagedMessage(dice: Dice, schema, valid: object): string | Buffer {
  return dice.oneIn(3) ? mutateBytes(dice, toBinary(schema, fromJson(schema, valid))) : damaged(dice, valid);
}

fuzz("an app's streams", 15, [4400], async (dice, attempt) => {
  const { app } = scene;
  const reply = { type: "RESPONSE", correlationId: "a", result: { a: [1] } };
  const [kind, method, valid] = dice.pick([
    ["subscribe", Marketplace.method.subscribe, { type: "REGISTER", manifest: samples.appManifest(app.name) }],
    ["hook", Hooks.method.on, dice.pick([{ type: "REGISTER", hookName: "note.created" }, reply])],
    ["activity", Activity.method.registerActivity, dice.pick([{ type: "REGISTER", activityName: "sum" }, reply])],
  ]);
  const frame = damagedMessage(dice, method.input, valid);
  await attempt([kind, frame], async () => {
    const url = new URL(STREAM_PATHS[kind], stack.consoleUrl());
    const socket = await upgrade(url, app.sign("GET", url));
    let answers = "";
    socket.on("message", (data) => (answers += data));
    socket.send(frame);
    // No message, so the stream must close, whatever it made of the first frame.
    socket.send("{");
    return [(await once(socket, "close"))[0], answers];
  });
});

/** A request with every field of text, number or JSON filled in. */
function filledIn(schema, app) {
  const named = {
    manifest: samples.appManifest(app.name),
    certificate: app.certificate,
    appId: app.id,
    key: "greeting",
  };
  const valueFor = ({ jsonName, fieldKind, message, scalar }) => {
    if (named[jsonName]) return named[jsonName];
    if (/protobuf\.(Struct|Value)$/.test(message?.typeName))
      return fieldKind === "list" ? [{ key: "a", type: "int" }] : { greeting: "Hi" };
    return fieldKind === "scalar"
      ? ({ 9: /^app/.test(jsonName) ? app.name : "a", 12: "YQ==", 8: true }[scalar] ?? 1)
      : undefined;
  };
  return JSON.parse(
    JSON.stringify(Object.fromEntries(schema.fields.map((field) => [field.jsonName, valueFor(field)]))),
  );
}

const CALLS = [Marketplace, Settings, Hooks, Activity].flatMap(({ methods }) =>
  methods.filter(({ methodKind }) => methodKind === "unary"),
);

fuzz("every signed call of an app", 2, [200, 400], async (dice, attempt) => {
  for (const { parent, name, input } of CALLS) {
    const body = damagedMessage(dice, input, filledIn(input, scene.app));
    const isFramed = dice.oneIn(3);
    const type = `application/${isFramed ? "grpc-web+" : ""}${typeof body === "string" ? "json" : "proto"}`;
    const bytes = isFramed ? encodeEnvelope(0, Buffer.from(body)) : Buffer.from(body);
    await attempt([name, type, body], () =>
      post(scene.app, `/${parent.typeName}/${name}`, bytes, { "content-type": type }),
    );
  }
});

const MCP_HEADERS = { ...JSON_TYPE, accept: "application/json, text/event-stream" };
const callMcp = (method: string, params: object) =>
  post(stack.withToken(scene.token), "/mcp", { jsonrpc: "2.0", id: 1, method, params }, MCP_HEADERS);

fuzz("every MCP tool", 1, [200], async (dice, attempt) => {
  const { tools } = JSON.parse(/\{.*\}/.exec((await callMcp("tools/list", {}))[1])[0]).result;
  for (const { name, inputSchema } of tools) {
    const victim = dice.pick(Object.keys(inputSchema.properties));
    const given = [...(inputSchema.required ?? []), victim].map((key) => {
      const camel = key?.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
      const valid = key === "files_json" ? '[{"path":"b.txt","content":"b"}]' : (scene.validValue(`.${camel}`) ?? "a");
      return [
        key,
        key === victim ? mutateJson(dice, inputSchema.properties[key]?.type === "integer" ? 1 : valid) : valid,
      ];
    });
    const params = { name, arguments: Object.fromEntries(given) };
    await attempt(params, () => callMcp("tools/call", params));
  }
});

const OPERATIONS = [...everyOperation("query"), ...everyOperation("mutation")];
const OF_A_RUN = /^(logPipelineMessage|updatePipeline(Progress|Heartbeat)|addPipelineOutput)$/;

fuzz(
  "every query and mutation, with values that are hostile but well-typed",
  1,
  ["done", 200],
  async (dice, attempt) => {
    const { user, runId, validValue } = await setScene(stack);
    const token = `vrr_${hash("sha256", runId, "base64url")}`;
    const start = "update pipeline_runs set status = 'running', started_at = now(), token_hash = $2 where id = $1";
    await stack.sql(start, [runId, hash("sha256", token)]);
    for (const path of OPERATIONS) {
      const [type, { name }] = path.at(-1);
      const operation = hostileOperation(dice, path, validValue);
      await attempt([`${type}.${name}`, operation.variables], async () => {
        const [status, text] = await post(OF_A_RUN.test(name) ? stack.withToken(token) : user, "/graphql", operation);
        if (text.includes("GRAPHQL_VALIDATION_FAILED")) throw new Error(text);
        return [status === 200 && text.includes('"success":true') ? "done" : status, text];
      });
    }
  },
);

// Inputs that once got a 500, which a short round of fuzzing may not draw.

const QUERY = "query=%7B__typename%7D";

test.each([
  [`/graphql?${QUERY}&variables=%7B`, {}],
  [`/graphql?${QUERY}&extensions=x`, {}],
  ["/graphql", { method: "POST", body: new URLSearchParams(`${QUERY}&variables=%7B`) }],
])("parameters that are no JSON, at %s", async (path, init) => {
  const response = await stack.anonymous().fetch(path, init);
  expect(response.status).toBe(400);
  expect(await response.text()).toContain("as JSON");
});

test("a call's body that is no protobuf", async () => {
  const init = { method: "POST", headers: { "content-type": "application/proto" }, body: Buffer.of(0) };
  const response = await scene.app.fetch("/veranda.v1.Settings/GetSettings", init);
  expect(await response.json()).toMatchObject({ code: "invalid_argument" });
});

test.each([
  ["the library", { "\ud800": 1 }],
  ["Veranda", { manifest: { ...samples.appManifest("a"), resources: { "\ud800": 1 } } }],
])("half a character that %s quotes in a gRPC-Web error", async (_, message) => {
  const body = encodeEnvelope(0, Buffer.from(JSON.stringify(message)));
  const headers = { "content-type": "application/grpc-web+json" };
  const answer = await post(scene.app, "/veranda.v1.Marketplace/RegisterApp", body, headers);
  expect(answer).toEqual([200, expect.stringContaining("grpc-status: 3")]);
});

test.each([
  ["\ud800", "lone surrogate"],
  ["\0", "NUL"],
])("text that jsonb cannot hold is refused, also behind a mailbox (%#)", async (version, cause) => {
  const response = await standIn(stack, scene.node).fetch("POST", AGENT_PATHS.hello, { ...HELLO, version });
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining(cause)]);
});
