import { once } from "node:events";
import { connect, createServer } from "node:net";
import { generateKeyPair, SignJWT } from "jose";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { IDENTITY_HEADER, IDENTITY_TYPE, JWKS_PATH } from "../../src/contracts/app-proxy.ts";
import { defineManifest, HttpError, readJson, startApp } from "../../src/sdk/index.ts";
import { keyPair, openTo, setCertificate } from "../app-platform/support.ts";
import { appsOf, uniqueName } from "../apps/support.ts";
import { admin, anonymous, consoleUrl, createWorkspace, eventually } from "../support/index.ts";
import { callRoute, editorWithToken } from "./projects.ts";

let owner;
let apps;
beforeAll(async () => {
  owner = await admin();
  apps = appsOf(owner);
});

/** Runs an app in this process, under a new name whose certificate is approved. */
async function start(describe = (manifest) => manifest, hooks = {}, { env = {}, ...options } = {}) {
  const [name, keys, lines] = [uniqueName("sdk"), await keyPair(), []];
  await setCertificate(owner, name, keys.certificate);
  const app = { name, ctx: undefined, log: () => lines.join("\n") };
  function onCreate(ctx) {
    app.ctx = ctx;
    return describe(defineManifest().name(name).certificate(keys.certificate).privateKey(keys.privateKey)).build();
  }
  const running = startApp({
    app: { onCreate, ...hooks },
    database: false,
    drainMs: 30_000,
    env: { APPSERVER_HTTP_URL: consoleUrl(), PORT: "0", ...env },
    reconnect: { firstMs: 20 },
    writeLog: (line) => lines.push(line),
    ...options,
  });
  onTestFinished(() => running.stop().catch(() => {}));
  const said = (pattern: RegExp) => eventually(() => expect(app.log()).toMatch(pattern));
  return Object.assign(app, running, { said });
}

async function installed(...args) {
  const app = await start(...args);
  const { port } = await app.ready;
  const { app: row, error } = await apps.install(app.name);
  expect(error).toBeNull();
  await app.said(/Installed, and running/);
  return Object.assign(app, { id: row.id, url: `http://127.0.0.1:${port}` });
}

const asking =
  (...permissions: string[]) =>
  (manifest) =>
    permissions.reduce((builder, each) => builder.requiredPermission(each), manifest);

async function editorOf(...opened) {
  const workspace = await createWorkspace();
  for (const { name } of opened) await openTo(owner, `app:${name}`, [workspace.slug]);
  return Object.assign(await editorWithToken(workspace), { workspace });
}

test("the lifecycle's hooks run in order, and settings are live and kept out of the log", async () => {
  const calls = [];
  const record = (name) => [name, (_, reason) => void calls.push(reason ?? name)];
  const hooks = Object.fromEntries(["onStartUp", "onRegister", "onInstall", "onUninstall", "onDestroy"].map(record));
  const app = await installed(
    (manifest) =>
      manifest
        .setting({ key: "size", type: "int", default: 5 })
        .setting({ key: "licence", type: "string", sensitive: true }),
    hooks,
  );
  const { settings, logger } = app.ctx;
  expect(settings.all()).toMatchObject({ size: 5 });
  const onChange = vi.fn();
  settings.onChange(() => Promise.reject(new Error(`Cannot use ${settings.get("licence")}`)));
  settings.onChange(onChange);
  await apps.updateSettings(app.id, { licence: "hunter2-hunter2" });
  await app.said(/Cannot use \[hidden\]/);
  expect(onChange).toHaveBeenCalledExactlyOnceWith(settings.all(), ["licence"]);
  logger.info("All", { values: settings.all(), ctx: settings, key: (await keyPair()).privateKey });
  expect(app.log()).not.toMatch(/hunter2|MII/);

  await settings.update({ size: 7 });
  expect(settings.all()).toMatchObject({ size: 7, licence: "hunter2-hunter2" });
  await settings.update({ size: null, licence: null });
  expect([settings.get("size"), settings.get("licence")]).toEqual([5, undefined]);
  await expect(settings.update({ size: "7" })).rejects.toMatchObject({
    status: "INVALID_ARGUMENT",
    fields: [{ field: "size" }],
  });
  expect(() => app.ctx.db).toThrow(/has no database/);

  await apps.uninstall(app.name);
  await app.said(/Uninstalled/);
  await apps.install(app.name);
  await app.said(/Uninstalled.*Installed/s);
  await app.stop("goodbye");
  expect(calls).toEqual(["onStartUp", "onRegister", "onInstall", "onUninstall", "onInstall", "goodbye"]);
});

test("a start that cannot work ends with its cause", async () => {
  const other = await keyPair(1);
  const failureOf = async (...args) => (await (await start(...args)).stopped.catch((error) => error)).message;
  expect(await failureOf((manifest) => manifest.privateKey(other.privateKey))).toMatch(/not the certificate's/);
  expect(await failureOf((manifest) => manifest.api((api) => api.route("GET", "/a")))).toMatch(/GET \/a.*no handler/);
  expect(await failureOf(undefined, {}, { env: { APP_NAME: "another" } })).toMatch(/started as "another"/);
  expect(await failureOf(undefined, { onCreate: defineManifest })).toMatch(/must return/);
  const onDestroy = vi.fn();
  expect(await failureOf(undefined, { onRegister: () => Promise.reject(new Error("No")), onDestroy })).toBe("No");
  expect(onDestroy).toHaveBeenCalledWith(expect.anything(), "failed: No");

  const contained = await start();
  await contained.ready;
  const cycle = (manifest) => manifest.name(contained.name).dependency(contained.name);
  expect(await failureOf(cycle), "a refusal of the platform's").toContain(contained.name);
});

test("hooks and activities carry results, errors and timeouts, and a stop answers what is under way", async () => {
  const name = uniqueName("call");
  const [caller, listener] = await Promise.all([
    installed(asking(`trigger hook:${name}`, `request activity:${name}`)),
    installed(asking(`listen hook:${name}`, `handle activity:${name}`)),
  ]);
  const [arrived, release] = [Promise.withResolvers(), Promise.withResolvers()];
  async function answer({ how }, { origin, signal }) {
    if (how === "throw") throw new Error("It broke");
    if (how === "hang")
      await new Promise((resolve) => signal.addEventListener("abort", () => resolve(release.promise)));
    if (how === "hold") await (arrived.resolve() ?? release.promise);
    return how === "flood" ? "x".repeat(3_000_000) : { origin, at: new Date(0), none: undefined };
  }
  const off = listener.ctx.hooks.on(name, answer);
  listener.ctx.hooks.on("ungranted", answer);
  listener.ctx.activities.handle(name, answer);
  await Promise.all([/for the hook "org/, /for the activity/, /Not listening .*"ungranted"/].map(listener.said));

  const { hooks, activities } = caller.ctx;
  const result = { origin: { appName: caller.name }, at: "1970-01-01T00:00:00.000Z" };
  const replied = (how: string, timeoutMs = 30_000) => hooks.trigger(name, { how }, { timeoutMs });
  expect(await replied("")).toEqual([
    { appName: listener.name, outcome: "OK", result, durationMs: expect.any(Number) },
  ]);
  expect(await replied("throw")).toMatchObject([{ outcome: "FAILED", error: { message: "It broke" } }]);
  expect(await replied("flood")).toMatchObject([
    { outcome: "FAILED", error: { message: expect.stringMatching(/Return less/) } },
  ]);
  expect(await replied("hang", 50)).toMatchObject([{ outcome: "TIMED_OUT" }]);
  await expect(hooks.trigger("ungranted")).rejects.toMatchObject({ code: "NOT_GRANTED", status: "PERMISSION_DENIED" });
  expect(await activities.request(name, {})).toEqual(result);
  expect(await activities.broadcast(name, {})).toMatchObject([{ result }]);
  await expect(activities.request(name, { how: "throw" })).rejects.toMatchObject({ code: "APP_ERROR" });
  off();
  await expect.poll(() => replied("")).toEqual([]);

  const held = activities.request(name, { how: "hold" }, { timeoutMs: 30_000 });
  await arrived.promise;
  const stopped = listener.stop();
  await eventually(() => expect(activities.request(name, {})).rejects.toMatchObject({ code: "HANDLER_OFFLINE" }));
  release.resolve();
  expect(await held).toEqual(result);
  await stopped;
});

test("routes answer only to the platform's identity for that app, and drain at a stop", async () => {
  const [arrived, release] = [Promise.withResolvers(), Promise.withResolvers()];
  const echo = (request, { identity, params }) => ({ identity, params, token: request.headers.get(IDENTITY_HEADER) });
  const routes = (api) =>
    api
      .permission("secret")
      .route("GET", "/echo/:id/*", echo)
      .route("GET", "/echo/own/secret", () => "Secret", { permissions: ["secret"] })
      .route("POST", "/json", (request) => readJson(request, 100))
      .route("GET", "/refuses", () => Promise.reject(new HttpError(409, "Taken", "TAKEN")))
      .route("GET", "/breaks", () => Promise.reject(new Error("An inner matter")))
      .route("GET", "/slow", () => arrived.resolve() ?? release.promise)
      .route("GET", "/framework");
  const app = await installed((manifest) => manifest.api(routes), { fetch: () => Response.json("Framework") });
  const other = await installed((manifest) =>
    manifest.requiredPermission(`call route:${app.name}`).api((api) => api.route("GET", "/", echo)),
  );
  const editor = await editorOf(app, other);
  const call = (path: string, body?: object) => callRoute(editor, app.name, path, body);

  const { identity, params, token } = (await call("/echo/caf%C3%A9/a/b")).body;
  expect(identity).toMatchObject({ sub: editor.workspace.editor.id, workspaces: [{ role: "EDITOR" }] });
  expect(params).toEqual({ id: "café", "*": "a/b" });
  expect(await call("/refuses")).toEqual({ status: 409, body: { code: "TAKEN", message: "Taken" } });
  expect(JSON.stringify(await call("/breaks"))).toMatch(/^(?!.*inner).*"status":500/);
  expect(app.log()).toContain("An inner matter");
  expect((await call("/framework")).body).toBe("Framework");
  expect(await call("/json", { long: "x".repeat(100) })).toMatchObject({ status: 413 });

  const { fetch: fetchApp } = other.ctx.apps;
  const posted = await fetchApp(app.name, "/json?a=b c", { method: "POST", body: new Blob(['{"a":1}']) });
  expect(await posted.json()).toEqual({ a: 1 });
  expect((await fetchApp(app.name, "/json", { method: "POST", body: "{" })).status).toBe(400);
  await expect(fetchApp(app.name, "/echo/own/secret")).rejects.toMatchObject({ code: "NOT_GRANTED" });
  await expect(fetchApp(app.name, "/%2e%2e/../../graphql")).rejects.toMatchObject({ code: "INVALID_INPUT" });

  const direct = async (url: string, jwt?: string) => {
    const response = await fetch(url, { headers: jwt ? { [IDENTITY_HEADER]: jwt } : {} });
    return `${response.status} ${(await response.json()).code}`;
  };
  const { keys } = await (await anonymous().fetch(JWKS_PATH)).json();
  const forged = await new SignJWT(identity)
    .setProtectedHeader({ alg: "EdDSA", typ: IDENTITY_TYPE, kid: keys[0].kid })
    .sign((await generateKeyPair("EdDSA")).privateKey);
  expect(await direct(`${app.url}/health`)).toMatch(/^200/);
  expect(await direct(`${app.url}/framework`)).toBe("401 IDENTITY_MISSING");
  expect(await direct(`${app.url}/framework`, forged)).toBe("401 IDENTITY_INVALID");
  expect(await direct(`${other.url}/`, token), "another app's").toBe("401 IDENTITY_INVALID");
  expect(await direct(`${app.url}/echo/own/secret`, token)).toBe("403 PERMISSION_DENIED");
  expect(await direct(`${app.url}/undeclared`, token)).toBe("404 ROUTE_NOT_DECLARED");

  const slow = call("/slow");
  await arrived.promise;
  const stopped = app.stop();
  await eventually(() => expect(fetch(`${app.url}/health`)).rejects.toThrow());
  release.resolve("Done");
  expect(await slow).toEqual({ status: 200, body: "Done" });
  await stopped;
});

test("a connection that goes silent is noticed, and what was missed is caught up", async () => {
  const sockets = [];
  let isCut = false;
  const relay = createServer((client) => {
    if (isCut) return void client.destroy();
    const server = connect(Number(new URL(consoleUrl()).port), "127.0.0.1");
    sockets.push(client, server);
    for (const socket of [client, server]) socket.on("error", () => {});
    client.pipe(server).pipe(client);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    relay.close();
  });
  const env = { APPSERVER_HTTP_URL: `http://veranda.localhost:${relay.address().port}` };
  const onUninstall = vi.fn();
  const describe = (manifest) => manifest.setting({ key: "size", type: "int" });
  const app = await installed(describe, { onUninstall }, { env, reconnect: { firstMs: 20, pingMs: 500 } });

  isCut = true;
  for (const socket of sockets) socket.unpipe();
  await app.said(/a ping went unanswered/);
  for (const socket of sockets) socket.destroy();
  await apps.updateSettings(app.id, { size: 3 });
  await apps.uninstall(app.name);
  isCut = false;
  await app.said(/Registered again.*Uninstalled/s);
  expect(onUninstall).toHaveBeenCalledOnce();
  expect(app.ctx.settings.get("size")).toBe(3);
});

test("an app whose certificate is replaced waits for approval again, and can be stopped while it waits", async () => {
  const app = await installed();
  const [own, other] = [await keyPair(), await keyPair(1)];
  await setCertificate(owner, app.name, other.certificate);
  await app.said(/veranda apps trust \S+ [\da-f]{64}/);
  await setCertificate(owner, app.name, own.certificate);
  await app.said(/Registered again/);
  await setCertificate(owner, app.name, other.certificate);
  await app.said(/Registered again.*veranda apps trust/s);
  await app.stop();
  expect(app.log()).not.toMatch(/^\S+ error/m);
});
