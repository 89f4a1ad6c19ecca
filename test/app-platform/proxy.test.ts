import { gunzipSync, gzipSync } from "node:zlib";
import { createLocalJWKSet, decodeJwt, jwtVerify } from "jose";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { appsOf } from "../apps/support.ts";
import * as stack from "../support/index.ts";
import { outcomeOf, startUpstream, tokenOf } from "./proxy-support.ts";
import { change, installedApp, openTo } from "./support.ts";
import { appWithUi } from "./ui-support.ts";

const HOSTILE = {
  "content-type": "text/plain, text/javascript",
  "set-cookie": "__Host-veranda_session=mine; Path=/; Secure",
  "access-control-allow-origin": "*",
  "cache-control": "public, s-maxage=600, max-age=60",
  "cdn-cache-control": "max-age=600",
  "content-security-policy": "default-src *",
  "clear-site-data": '"cookies"',
  "service-worker-allowed": "/",
  refresh: "0; url=/graphql",
  "x-veranda-error": "APP_NOT_OPEN",
  "x-total-count": "3",
  etag: '"1"',
};

const HANDLERS = {
  "/base/open/hostile": (_, response) => response.writeHead(200, HOSTILE).end("alert(1)"),
  "/base/open/moved": ({ url }, response) => response.writeHead(307, { location: url.split("to=")[1] }).end(),
  "/base/open/packed": (_, response) => response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync("notes")),
  "/base/open/echo": (request, response) => request.pipe(response),
  "/base/open/hang-up": (request) => request.socket.destroy(),
  "/base/open/same": (_, response) => response.writeHead(304, { etag: '"1"' }).end(),
};

let upstream, admin, workspace, app, viewer, editor;
const at = (path: string, { name } = app) => `/api/apps/${name}${path}`;
const identityOf = async (call) => decodeJwt((await (await call).json()).headers["x-veranda-identity"]);
const clientOf = async (member, where = workspace) => stack.withToken(await tokenOf(member, where));

/** A viewer cannot make a token, but keeps one from before. */
async function newViewer() {
  const member = await stack.createUser();
  await workspace.addMember(member, "EDITOR");
  const client = await clientOf(member);
  await stack.sql("update memberships set role = 'VIEWER' where user_id = $1", [member.id]);
  return { ...client, id: member.id };
}

async function openApp(api = {}) {
  const made = await installedApp({ api: { upstream: `${upstream.url}/base/`, routes: ["GET /notes"], ...api } });
  await openTo(admin, `app:${made.name}`, [workspace.slug]);
  return made;
}

beforeAll(async () => {
  [upstream, admin, workspace] = await Promise.all([startUpstream(HANDLERS), stack.admin(), stack.createWorkspace()]);
  [viewer, editor] = await Promise.all([newViewer(), clientOf(workspace.editor)]);
  app = await openApp({
    routes: { "GET /notes": [], "POST /notes": ["write"], "POST /sync": ["sync"], "* /open/*": [] },
    permissions: [{ name: "write", role: "EDITOR" }, { name: "sync" }],
    forwardHeaders: ["X-Trace", "Authorization", "Cookie", "X-User-ID", "X-Veranda-Identity", "X-App-Signature"],
  });
});

afterAll(() => upstream?.close());

describe("a token", () => {
  test("reaches the app as an identity that the JWKS verifies, and as nothing else", async () => {
    const forged = { "x-user-id": "1", "x-veranda-identity": "x", "x-forwarded-host": "x", "x-other": "x" };
    const headers = { ...forged, cookie: workspace.admin.cookie, "x-trace": "t", "content-type": "text/csv" };
    const seen = await (await editor.fetch(at("/notes?q=a%2Fb"), { method: "POST", headers, body: "a,b" })).json();
    expect(seen).toMatchObject({ method: "POST", url: "/base/notes?q=a%2Fb", body: "a,b" });
    expect(seen.headers).toMatchObject({
      "x-trace": "t",
      "content-type": "text/csv",
      "x-forwarded-host": new URL(stack.consoleUrl()).host,
    });
    for (const name of ["authorization", "cookie", "origin", "x-user-id", "x-other"]) {
      expect(seen.headers).not.toHaveProperty(name);
    }

    const jwks = await (await stack.anonymous().fetch("/.well-known/jwks.json")).json();
    expect(Object.keys(jwks.keys[0]).sort()).toEqual(["alg", "crv", "kid", "kty", "use", "x"]);
    const expected = { audience: app.name, issuer: new URL(stack.consoleUrl()).origin };
    const { payload } = await jwtVerify(seen.headers["x-veranda-identity"], createLocalJWKSet(jwks), expected);
    expect(payload).toMatchObject({
      kind: "token",
      sub: workspace.editor.id,
      email: workspace.editor.email,
      workspaces: [{ id: workspace.id, slug: workspace.slug, role: "EDITOR" }],
      permissions: ["write"],
      exp: payload.iat + 60,
    });
    expect(await outcomeOf(stack.withToken(seen.headers["x-veranda-identity"]).fetch(at("/notes")))).toBe(
      "401 TOKEN_INVALID",
    );
  });

  test("is refused with a code for each cause, and the app sees none of it", async () => {
    const other = await stack.createWorkspace();
    await other.addMember(workspace.editor, "ADMIN");
    const post = { method: "POST", body: "x" };
    const asIs = (path: string) => editor.fetch("/", { path: at(path) });
    const before = upstream.seen.length;
    const cases = [
      ["401 CREDENTIALS_MISSING", stack.anonymous().fetch(at("/notes"))],
      ["401 CREDENTIALS_MISSING", admin.fetch(at("/notes"))],
      ["401 TOKEN_INVALID", stack.withToken("wrong").fetch(at("/notes"))],
      ["403 APP_NOT_OPEN", (await clientOf(workspace.editor, other)).fetch(at("/notes"))],
      ["403 ROLE_TOO_LOW", viewer.fetch(at("/notes"), post)],
      ["403 ROLE_TOO_LOW", (await clientOf(workspace.admin)).fetch(at("/sync"), post)],
      ["404 APP_NOT_FOUND", editor.fetch("/api/apps/no.such.app/notes")],
      ["404 APP_NOT_FOUND", editor.fetch("/api/apps/%00/notes")],
      ["404 ROUTE_NOT_DECLARED", editor.fetch(at("/health"))],
      ["404 ROUTE_NOT_DECLARED", editor.fetch(at(""))],
      ["404 ROUTE_NOT_DECLARED", asIs("/open/../health")],
      ["404 ROUTE_NOT_DECLARED", asIs("/open/%2e%2E/health")],
      ["405 METHOD_NOT_DECLARED", editor.fetch(at("/notes"), { method: "DELETE" })],
      ["400 PATH_AMBIGUOUS", asIs("/open/..%2Fhealth")],
      ["400 PATH_AMBIGUOUS", asIs("/open//x")],
    ];
    for (const [expected, call] of cases) expect(await outcomeOf(call)).toBe(expected);
    expect(upstream.seen.length).toBe(before);
    expect(await (await viewer.fetch(at("/notes"), post)).json()).toMatchObject({
      errors: [{ message: expect.stringContaining("takes the role EDITOR"), extensions: { code: "ROLE_TOO_LOW" } }],
    });
  });

  test("gains a right at once, and loses it soon", async () => {
    const own = await openApp({ routes: { "GET /notes": ["write"] }, permissions: { write: "EDITOR" } });
    const member = await newViewer();
    const call = () => outcomeOf(member.fetch(at("/notes", own)));
    const becomes = (outcome: string) => expect.poll(call).toBe(outcome);
    expect(await call()).toBe("403 ROLE_TOO_LOW");
    await stack.sql("update memberships set role = 'EDITOR' where user_id = $1", [member.id]);
    expect(await call()).toBe("200");

    await openTo(admin, `app:${own.name}`, []);
    await becomes("403 APP_NOT_OPEN");
    await openTo(admin, `app:${own.name}`, [workspace.slug]);
    expect(await call()).toBe("200");

    const types = { name: "String!", permissions: "[AppPermissionInput!]!" };
    await change(admin, "setAppPermissions", types, { name: own.name, permissions: [] });
    await becomes("503 UPSTREAM_NOT_APPROVED");
    await appsOf(admin).uninstall(own.name);
    await becomes("404 APP_NOT_FOUND");
    await stack.sql("delete from workspace_tokens where user_id = $1", [member.id]);
    await becomes("401 TOKEN_INVALID");
  });
});

test("an update's routes and upstream wait for approval", async () => {
  const own = await openApp();
  const api = { upstream: `${upstream.url}/other`, routes: ["GET /notes", "GET /new"] };
  await own.marketplace.registerApp({ manifest: { ...own.manifest, version: "2", api } });
  expect(await outcomeOf(editor.fetch(at("/new", own)))).toBe("404 ROUTE_NOT_DECLARED");
  expect((await (await editor.fetch(at("/notes", own))).json()).url).toBe("/base/notes");
});

test("a signed app needs a tuple for each route, and its signature stays behind", async () => {
  const [reader, syncer] = await Promise.all(
    [`call route:${app.name}`, `call route:${app.name}/sync`].map((tuple) => installedApp({ permissions: [tuple] })),
  );
  const post = { method: "POST", body: "all" };
  expect(await outcomeOf(reader.fetch(at("/notes")))).toBe("200");
  expect(await outcomeOf(reader.fetch(at("/sync"), post))).toBe("403 NOT_GRANTED");
  expect(await outcomeOf(syncer.fetch(at("/notes")))).toBe("403 NOT_GRANTED");
  expect(await identityOf(syncer.fetch(at("/sync"), post))).toMatchObject({
    kind: "app",
    sub: `app:${syncer.name}`,
    callingApp: syncer.name,
    workspaces: [],
    permissions: ["sync"],
  });
  expect(upstream.seen.at(-1).body).toBe("all");
  expect(Object.keys(upstream.seen.at(-1).headers).join()).not.toContain("x-app-");

  const url = new URL(at("/sync"), stack.consoleUrl());
  const signed = { ...post, headers: syncer.sign("POST", url, "all") };
  expect(await outcomeOf(stack.request(url, { ...signed, body: "none" }))).toBe("401 REQUEST_CHANGED");
  expect(await outcomeOf(stack.request(url, signed))).toBe("200");
  expect(await outcomeOf(stack.request(url, signed))).toBe("401 SIGNATURE_REPLAYED");
});

test("a page that calls another app needs both the person's right and its own app's tuples", async () => {
  const host = await appWithUi(undefined, {
    ui: { devEntry: "http://localhost:5173/entry.js" },
    api: { upstream: upstream.url, routes: ["GET /own"] },
    permissions: [`call route:${app.name}/write`, `call route:${app.name}/sync`],
  });
  const person = host.workspace.admin;
  const page = await host.visit(person);
  const post = { method: "POST", body: "x" };
  expect(await identityOf(page.fetch(at("/own", host)))).toMatchObject({ kind: "person", sub: person.id });
  expect(upstream.seen.at(-1).headers).not.toHaveProperty("cookie");
  expect(await outcomeOf(page.fetch(at("/notes"), post))).toBe("403 APP_NOT_OPEN");
  await workspace.addMember(person, "EDITOR");
  expect(await identityOf(page.fetch(at("/notes"), post))).toMatchObject({
    aud: app.name,
    callingApp: host.name,
    workspaces: [{ slug: workspace.slug, role: "EDITOR" }],
    permissions: ["write"],
  });
  expect(await outcomeOf(page.fetch(at("/notes")))).toBe("403 NOT_GRANTED");
  expect(await outcomeOf(page.fetch(at("/sync"), post))).toBe("403 ROLE_TOO_LOW");
});

describe("the app's response", () => {
  test("sets nothing on the console's origin, and is neither page nor script there", async () => {
    const response = await viewer.fetch(at("/open/hostile"));
    expect(await response.text()).toBe("alert(1)");
    const { "transfer-encoding": _, ...headers } = Object.fromEntries(response.headers);
    expect(headers).toEqual({
      "cache-control": "private, max-age=60",
      "content-security-policy": "sandbox; default-src 'none'",
      "content-type": "text/plain; charset=utf-8",
      "cross-origin-resource-policy": "same-origin",
      "permissions-policy": expect.stringContaining("camera=()"),
      "referrer-policy": "same-origin",
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
      "x-request-id": expect.any(String),
      vary: "authorization, cookie",
      "x-total-count": "3",
      etag: '"1"',
    });
  });

  test.each([
    ["/base/notes?a", () => at("/notes?a")],
    ["there", () => at("/open/there")],
    ["https://example.org/x", () => "https://example.org/x"],
    ["/graphql", () => null],
    ["/api/apps/another/notes", () => null],
  ])("may redirect to %s, which is not followed", async (to, expected) => {
    const before = upstream.seen.length;
    const { status, headers } = await viewer.fetch(at(`/open/moved?to=${to}`));
    expect([status, headers.get("location"), upstream.seen.length - before]).toEqual([307, expected(), 1]);
  });

  test("keeps its encoding, and may have no body", async () => {
    const packed = await viewer.fetch(at("/open/packed"), { headers: { "accept-encoding": "gzip" } });
    expect(String(gunzipSync(await packed.arrayBuffer()))).toBe("notes");
    expect(await outcomeOf(viewer.fetch(at("/open/same")))).toBe("304");
    expect(await outcomeOf(viewer.fetch(at("/notes"), { method: "HEAD" }))).toBe("200");
  });

  test("is streamed while the request still is", async () => {
    const upload = new TransformStream();
    const writer = upload.writable.getWriter();
    void writer.write(Buffer.from("first"));
    const reader = (await viewer.fetch(at("/open/echo"), { method: "PUT", body: upload.readable })).body.getReader();
    expect(String((await reader.read()).value)).toBe("first");
    void writer.write(Buffer.from("second"));
    expect(String((await reader.read()).value)).toBe("second");
    await writer.close();
    expect((await reader.read()).done).toBe(true);
  });

  test("may be longer than a signed body, as a token's request may", async () => {
    const body = Buffer.alloc(11 * 2 ** 20, "a");
    const response = await viewer.fetch(at("/open/echo"), { method: "PUT", body });
    expect((await response.arrayBuffer()).byteLength).toBe(body.length);
    expect(upstream.seen.at(-1).headers["content-length"]).toBe(String(body.length));
    const headers = { "x-app-name": app.name, "content-length": String(body.length) };
    const signed = stack.anonymous().fetch(at("/open/echo"), { method: "PUT", headers, body: "" });
    expect(await outcomeOf(signed)).toBe("413 LIMIT_EXCEEDED");
  });

  test("may never come, and then a write is not repeated", async () => {
    const before = upstream.seen.length;
    expect(await outcomeOf(viewer.fetch(at("/open/hang-up"), { method: "POST" }))).toBe("502 APP_UNREACHABLE");
    expect(upstream.seen.length - before).toBe(1);
  });
});
