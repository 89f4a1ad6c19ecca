import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { uniqueName } from "../apps/support.ts";
import { connect } from "../live/transports.ts";
import * as shared from "../support/index.ts";
import { outcomeOf, startUpstream, tokenOf } from "./proxy-support.ts";
import { approvedSigner, keyPair, refusalOf, setCertificate, signer } from "./support.ts";
import { appWithUi, assetOf, publishUi } from "./ui-support.ts";

const { anonymous, consoleUrl, createWorkspace, eventually, openWebapp, publish, withToken } = shared;
const FILES = { "remoteEntry.js": "export function mount() {}", "style.css": "p { margin: 0 }" };
const NAVIGATION = { headers: { accept: "text/html", "sec-fetch-mode": "navigate" } };
const SETTINGS = [
  { key: "greeting", type: "string", default: "Hello" },
  { key: "api_key", type: "string", sensitive: true, default: "default-secret" },
];
const statusOf = async (client, path: string, init = {}) =>
  Number.parseInt(await outcomeOf(client.fetch(path, init)), 10);
const upstream = await startUpstream();
afterAll(upstream.close);

describe("publishing", () => {
  test("sends only what the app lacks, and shares nothing between apps", async () => {
    const [app, other] = await Promise.all([approvedSigner(), approvedSigner()]);
    const first = await publishUi(app, { ...FILES, "copy.css": FILES["style.css"], ".vite/manifest.json": "{}" });
    expect([first.sent.length, first.skipped]).toEqual([2, [".vite"]]);
    const second = await publishUi(app, { ...FILES, "style.css": "p { margin: 1em }", "empty.txt": "" });
    expect(second.sent).toEqual(["style.css", "empty.txt"]);
    expect(await publishUi(app, FILES)).toEqual({ ...(await publishUi(other, FILES)), sent: [] });
  });

  test("refuses a tampered asset and a bad signature, each with its own code", async () => {
    const app = await approvedSigner();
    const { asset, contents } = assetOf(app, "remoteEntry.js", "one");
    const upload = (given) => refusalOf(app.marketplace.uploadAsset(given));
    expect(await upload({ asset, contents: Buffer.from("two") })).toBe("invalid_argument ASSET_TAMPERED");
    const rehashed = assetOf(app, "remoteEntry.js", "two");
    const forged = [
      { ...rehashed, asset: { ...rehashed.asset, signature: asset.signature } },
      assetOf(await keyPair(1), "remoteEntry.js", "one"),
      { contents, asset: { ...asset, signature: new Uint8Array() } },
    ];
    for (const each of forged) expect(await upload(each)).toBe("invalid_argument ASSET_SIGNATURE_INVALID");
    expect((await app.marketplace.publishAssets({ assets: [asset] })).missing).toEqual(["remoteEntry.js"]);

    await app.marketplace.uploadAsset({ asset, contents });
    const resized = app.marketplace.publishAssets({ assets: [{ ...asset, size: 1 }] });
    expect(await refusalOf(resized)).toBe("invalid_argument ASSET_TAMPERED");
    await setCertificate(await shared.admin(), app.name, (await keyPair(1)).certificate);
    const byOldKey = signer(app.name, await keyPair(1)).marketplace.publishAssets({ assets: [asset] });
    expect(await refusalOf(byOldKey)).toBe("invalid_argument ASSET_SIGNATURE_INVALID");
  });

  test("keeps to the webapps' path rules and to its limits", async () => {
    const app = await approvedSigner();
    const { asset } = assetOf(app, "a.js", "one");
    const named = (...names: string[]) => names.map((name) => ({ ...asset, name }));
    const many = (count: number, ending: string) => named(...Array.from({ length: count }, (_, n) => n + ending));
    const cases = [
      [named("../a.js"), "invalid_argument INVALID_PATH"],
      [named("_veranda/loader.js"), "invalid_argument INVALID_PATH"],
      [named("api/apps/x/y"), "invalid_argument INVALID_PATH"],
      [named("a.js", "./a.js"), "invalid_argument DUPLICATE_PATH"],
      [named("a", "a/b"), "invalid_argument DUPLICATE_PATH"],
      [named(".env"), "invalid_argument INVALID_INPUT"],
      [[{ ...asset, sha256: "AB" }], "invalid_argument INVALID_INPUT"],
      [[{ ...asset, size: LIMITS.appAssetBytes + 1 }], "resource_exhausted LIMIT_EXCEEDED"],
      [many(LIMITS.appAssets + 1, ".js"), "resource_exhausted LIMIT_EXCEEDED"],
      [many(LIMITS.appStyles + 1, ".css"), "resource_exhausted LIMIT_EXCEEDED"],
      [many(30, ".js").map((each) => ({ ...each, size: LIMITS.appAssetBytes })), "resource_exhausted LIMIT_EXCEEDED"],
    ];
    for (const [assets, refusal] of cases)
      expect(await refusalOf(app.marketplace.publishAssets({ assets }))).toBe(refusal);

    expect((await publishUi(app, { "large.wasm": Buffer.alloc(LIMITS.appAssetBytes) })).bundle).toHaveLength(64);
    await shared.sql("update app_blobs set size = 2 ^ 30 where app_name = $1", [app.name]);
    expect(await refusalOf(publishUi(app, FILES))).toBe("resource_exhausted LIMIT_EXCEEDED");
    const init = { method: "POST", headers: { "content-type": "application/json" }, body: "{}" };
    expect(await statusOf(await shared.admin(), "/veranda.v1.Marketplace/PublishAssets", init)).toBe(401);
  });

  test("a manifest names only a bundle of its own app that has the entry", async () => {
    const [app, other] = await Promise.all([approvedSigner(), approvedSigner()]);
    const { bundle } = await publishUi(app, FILES);
    const register = ({ name, marketplace }, ui) => marketplace.registerApp({ manifest: { name, version: "1", ui } });
    await expect(register(other, { bundle })).rejects.toThrow(/ui\.bundle is no bundle of/);
    await expect(register(app, { bundle, entryAsset: "main.js" })).rejects.toThrow(/"main.js", which the bundle lacks/);
    await register(app, { bundle });
    await expect(register(app, { bundle: "0".repeat(64) })).rejects.toThrow(/ui\.bundle is no bundle of/);
  });

  test("two installed apps never share a route base", async () => {
    const [first, second] = await Promise.all([appWithUi(FILES), appWithUi(FILES)]);
    const { apps, routeBase } = first;
    expect(await refusalOf(second.release(FILES, { routeBase }))).toBe("invalid_argument ROUTE_BASE_TAKEN");
    const add = (base: string, more = {}) =>
      apps.add({ external: true, database: false, ui: { routeBase: base }, ...more });
    const third = await add(routeBase);
    expect((await apps.install(third.name)).error.message).toContain(`since "${first.name}" is`);
    await apps.uninstall(first.name);
    expect(await apps.install(third.name)).toMatchObject({ success: true });

    const free = `/apps/${uniqueName()}`;
    const needed = await add(free);
    const needing = await add(free, { dependencies: [needed.name] });
    expect((await apps.install(needing.name)).error.message).toContain("another ui.routeBase");
    expect((await apps.read(needed.name)).state).toBe("REGISTERED");
  });
});

describe("access", () => {
  test("an app's host serves members like a private webapp, and nobody else", async () => {
    const app = await appWithUi({ ...FILES, "help.html": "<h1>Help</h1>" }, { ui: { title: '"><b>' } });
    const { viewer, outsider, editor } = app.workspace;
    const member = await app.visit(viewer);
    for (const [path, init] of [["/remoteEntry.js"], [`${app.routeBase}/notes/v1.2`, NAVIGATION]]) {
      const response = await member.fetch(path, init);
      expect(Object.fromEntries(response.headers)).toMatchObject({
        "content-security-policy": `frame-ancestors 'self' ${consoleUrl()}`,
        "cross-origin-resource-policy": "same-origin",
        "x-content-type-options": "nosniff",
      });
      expect([response.status, await response.text()]).toEqual([200, expect.not.stringContaining("<b>")]);
    }
    expect(await (await member.fetch("/help.html", NAVIGATION)).text()).toBe("<h1>Help</h1>");
    expect(await statusOf(member, "/missing.js")).toBe(404);
    expect(await member.raw("{ me { user { id } } }")).toMatchObject({ status: 404, data: undefined });

    const foreign = await appWithUi(FILES);
    for (const stranger of [outsider, foreign.workspace.admin]) {
      await expect(app.visit(stranger)).rejects.toThrow(`ended with 403 at ${consoleUrl()}`);
      const query = "mutation ($input: SignInWebappFrameInput!) { signInWebappFrame(input: $input) { url } }";
      const answer = await stranger.gql(query, { input: { next: `${app.origin}/`, state: "x" } });
      expect(answer.signInWebappFrame.url).toBeNull();
    }
    const webapp = await publish(app.workspace, { "index.html": "" });
    await foreign.open(app.workspace.slug);
    for (const other of [anonymous(), viewer, await openWebapp(viewer, webapp), await foreign.visit(viewer)]) {
      expect(await statusOf(other, `${app.origin}/remoteEntry.js`)).toBe(401);
    }
    expect(await statusOf(member, webapp.url)).toBe(401);
    const claim = "mutation ($input: UpdateWebappInput!) { updateWebapp(input: $input) { errors } }";
    const input = { id: webapp.id, subdomain: new URL(app.origin).hostname.split(".")[0] };
    expect((await editor.gql(claim, { input })).updateWebapp.errors).toEqual(["SUBDOMAIN_RESERVED"]);
  });

  test("a sign-out, a withdrawn grant and an uninstall each close the host", async () => {
    const api = { upstream: upstream.url, routes: ["GET /notes"] };
    const ends = [
      [(app) => app.workspace.viewer.gql("mutation { logout { success } }"), 401],
      [(app) => app.open(), 403],
      [(app) => app.apps.uninstall(app.name), 404],
    ];
    const check = async ([end, status]) => {
      const app = await appWithUi(FILES, { api });
      const member = await app.visit(app.workspace.viewer);
      const statuses = () =>
        Promise.all(["/style.css", `/api/apps/${app.name}/notes`].map((path) => statusOf(member, path)));
      expect(await statuses()).toEqual([200, 200]);
      await end(app);
      await expect.poll(statuses, { timeout: 15_000 }).toEqual([status, status]);
    };
    await Promise.all(ends.map(check));
  });

  test("only the app's own pages reach its API on its host", async () => {
    const app = await appWithUi(FILES, { api: { upstream: upstream.url, routes: ["* /notes"] } });
    const { viewer, editor } = app.workspace;
    const member = await app.visit(viewer);
    const path = `/api/apps/${app.name}/notes`;
    const { headers, body } = await (await member.fetch(path, { method: "POST", body: "A note" })).json();
    const claims = JSON.parse(Buffer.from(headers["x-veranda-identity"].split(".")[1], "base64url").toString());
    expect(claims).toMatchObject({ sub: viewer.id, kind: "person", workspaces: [{ role: "VIEWER" }] });
    expect([body, headers.cookie]).toEqual(["A note", undefined]);

    const webapp = await publish(app.workspace, { "index.html": "" });
    const authorization = `Bearer ${await tokenOf(editor, app.workspace)}`;
    const cases = [
      ["GET", { origin: undefined, "sec-fetch-site": "same-origin" }, "200"],
      ["GET", { origin: undefined, "sec-fetch-site": "same-site" }, "403 ORIGIN_NOT_ALLOWED"],
      ["GET", { origin: consoleUrl() }, "403 ORIGIN_NOT_ALLOWED"],
      ["POST", { origin: new URL(webapp.url).origin }, "403 ORIGIN_NOT_ALLOWED"],
      ["POST", { origin: undefined }, "403 ORIGIN_NOT_ALLOWED"],
      ["GET", { cookie: viewer.cookie, authorization }, "401 SIGNED_OUT"],
    ];
    for (const [method, given, outcome] of cases) {
      expect(await outcomeOf(member.fetch(path, { method, headers: given })), JSON.stringify(given)).toBe(outcome);
    }
    expect(await outcomeOf((await openWebapp(viewer, webapp)).fetch(path))).toBe("404");
  });

  test("a page calls another app only with a permission, for a member of both", async () => {
    const called = await appWithUi(FILES, { api: { upstream: upstream.url, routes: ["GET /notes"] } });
    const [granted, other] = await Promise.all([
      appWithUi(FILES, { permissions: [`call route:${called.name}`] }),
      appWithUi(FILES),
    ]);
    const [page, otherPage] = await Promise.all([granted, other].map((app) => app.visit(app.workspace.viewer)));
    const call = (client) => outcomeOf(client.fetch(`/api/apps/${called.name}/notes`));
    expect(await call(page)).toBe("403 APP_NOT_OPEN");
    await called.open(granted.workspace.slug, other.workspace.slug);
    expect([await call(page), await call(otherPage)]).toEqual(["200", "403 NOT_GRANTED"]);
    await granted.open();
    await expect.poll(() => call(page)).toBe("403 APP_NOT_OPEN");
  });

  test("the list, `asset` and /manifests show an app to those who may open it", async () => {
    const app = await appWithUi(FILES, { settings: SETTINGS, ui: { title: "Notes" } });
    const { name, origin, routeBase, workspace } = app;
    await app.apps.updateSettings(app.id, { api_key: "secret" });
    const query = `query ($name: String!) {
      appUis { title settings workspaces { slug role } }
      asset(appName: $name, assetName: "style.css") { mimeType size url contents }
      none: asset(appName: $name, assetName: "other.css") { name } }`;
    const manifest = `/manifests/${name}.json`;
    const token = withToken(await tokenOf(workspace.editor, workspace));
    for (const [client, role] of [
      [workspace.viewer, "VIEWER"],
      [token, "EDITOR"],
    ]) {
      expect(await client.gql(query, { name })).toEqual({
        appUis: [{ title: "Notes", settings: { greeting: "Hello" }, workspaces: [{ slug: workspace.slug, role }] }],
        asset: { mimeType: "text/css", size: 15, url: `${origin}/style.css`, contents: btoa(FILES["style.css"]) },
        none: null,
      });
      const shown = { id: name, routeBase, remoteEntry: `${origin}/remoteEntry.js`, styles: [`${origin}/style.css`] };
      expect(await (await client.fetch(manifest, { headers: { origin: undefined } })).json()).toMatchObject(shown);
    }

    const other = await createWorkspace();
    await other.addMember(workspace.editor, "EDITOR");
    for (const client of [workspace.outsider, other.admin, withToken(await tokenOf(workspace.editor, other))]) {
      expect(await client.gql(query, { name })).toEqual({ appUis: [], asset: null, none: null });
      expect(await statusOf(client, manifest)).toBe(404);
    }
    const place = `{ appUiAt(routeBase: "${routeBase}") { ui { name } notInstalled cursor } }`;
    expect((await other.admin.gql(place)).appUiAt).toEqual({ ui: null, notInstalled: null, cursor: null });
    expect(await statusOf(anonymous(), manifest)).toBe(401);
    const page = await openWebapp(
      workspace.viewer,
      await publish(workspace, { "index.html": "" }, { scopes: ["USER_READ"] }),
    );
    for (const client of [anonymous(), page]) {
      for (const each of [query, place]) {
        expect((await client.raw(each, { name })).errors[0].extensions.code).toBe("PERMISSION_DENIED");
      }
    }
  });

  test("each member follows an app as they may see it, and strangers cannot", async () => {
    const app = await appWithUi(FILES, { settings: SETTINGS });
    const { viewer, editor, outsider, admin, id } = app.workspace;
    const query = `subscription { appUiChanged(name: "${app.name}") { ui { settings workspaces { role } } } }`;
    function socketOf(visitor) {
      const socket = connect("graphql-ws", { url: consoleUrl(), ...visitor });
      onTestFinished(socket.close);
      return socket;
    }
    const webapp = await publish(app.workspace, { "index.html": "" });
    const strangers = [
      [{ cookie: outsider.cookie }, "NOT_FOUND"],
      [{ token: await tokenOf(editor, app.workspace) }, "PERMISSION_DENIED"],
      [{ url: webapp.url, cookie: (await openWebapp(viewer, webapp)).cookie }, "PERMISSION_DENIED"],
    ];
    for (const [visitor, code] of strangers)
      expect((await socketOf(visitor).run(query)).errors[0].extensions.code).toBe(code);

    const streams = await Promise.all([viewer, editor].map(({ cookie }) => socketOf({ cookie }).listen(query)));
    const latest = () => streams.map(({ results }) => results.at(-1).data?.appUiChanged.ui);
    const seen = (greeting: string, role: string) => ({ settings: { greeting }, workspaces: [{ role }] });
    await app.apps.updateSettings(app.id, { greeting: "Hi", api_key: "secret" });
    await eventually(() => expect(latest()).toEqual([seen("Hi", "VIEWER"), seen("Hi", "EDITOR")]));

    const [row] = await shared.sql("select id from memberships where workspace_id = $1 and user_id = $2", [
      id,
      viewer.id,
    ]);
    await admin.gql(`mutation { deleteWorkspaceMember(input: { membershipId: "${row.id}" }) { success } }`);
    await app.apps.updateSettings(app.id, { greeting: "Hey" });
    await eventually(() => expect(latest()[1]).toEqual(seen("Hey", "EDITOR")));
    expect((await streams[0].ended(20_000)).errors[0].extensions.code).toBe("NOT_FOUND");
    expect(JSON.stringify(streams[0].results)).not.toContain("Hey");
  });
});
