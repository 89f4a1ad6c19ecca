import { beforeAll, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { SCOPES } from "../../src/contracts/scopes.ts";
import { mutate } from "../files/support.ts";
import {
  admin,
  anonymous,
  consoleUrl,
  createWorkspace,
  openWebapp,
  publish,
  request,
  withToken,
} from "../support/index.ts";
import { HEALTH, statusesOf, UUID } from "./support.ts";

let root, workspace, page, others;
beforeAll(async () => {
  [root, workspace] = await Promise.all([admin(), createWorkspace()]);
  page = await openWebapp(root, await publish(workspace, { "index.html": "" }, { scopes: [...SCOPES] }));
  await workspace.addMember(root, "ADMIN");
  const { token } = await mutate(root, "generateWorkspaceToken", { slug: workspace.slug }, "token");
  others = [anonymous(), workspace.viewer, workspace.admin, workspace.outsider, withToken(token)];
});

test("an installation admin gets each dependency with its latency, by the route and by GraphQL", async () => {
  const response = await root.fetch("/admin/health", { headers: { origin: undefined } });
  const report = await response.json();
  const critical = { bindings: "ok", postgres: "ok", schema: "ok", storage: "ok", durableObjects: "ok" };
  expect([response.status, report.version]).toEqual([200, manifest.version]);
  expect(statusesOf(report)).toMatchObject({ ...critical, appsDatabase: "ok", identityProvider: "off", metrics: "ok" });
  expect(statusesOf(report).queue).toMatch(/ok|degraded/);
  expect(statusesOf({ checks: report.checks.filter((check) => check.critical) })).toEqual(critical);
  for (const { latencyMs } of report.checks) expect(latencyMs).toBeGreaterThanOrEqual(0);
  const { health } = await root.gql(HEALTH);
  expect(statusesOf(health)).toMatchObject({ postgres: "OK", storage: "OK" });
});

test("anyone else gets the statuses alone, and neither query", async () => {
  for (const client of [...others, withToken("wrong")]) {
    const response = await client.fetch("/admin/health");
    const summary = await response.json();
    expect([response.status, Object.keys(summary)]).toEqual([200, ["status", "checks"]]);
    expect(summary.checks[1]).toEqual({ name: "postgres", status: "ok", critical: true });
    expect((await client.fetch("/api/operator/health")).status).toBe(401);
  }
  for (const client of [...others, page]) {
    for (const query of [HEALTH, "{ metrics { users } }"]) {
      const { data, errors } = await client.raw(query);
      expect([data ?? null, errors[0].extensions.code]).toEqual([null, "PERMISSION_DENIED"]);
    }
  }
});

test("/server_info names the release", async () => {
  const info = { name: "veranda", version: manifest.version, graphqlUrl: `${consoleUrl()}/graphql` };
  expect(await (await anonymous().fetch("/server_info")).json()).toEqual(info);
});

const JSON_BODY = { method: "POST", headers: { "content-type": "application/json" }, body: '{"query":"{__typename}"}' };

test.each([
  [200, "/login"],
  [200, "/console/main.js"],
  [200, "/playground"],
  [200, "/graphql", JSON_BODY],
  [415, "/graphql", { method: "POST", body: "{}" }],
  [403, "/graphql", { ...JSON_BODY, headers: { origin: "http://elsewhere.localhost" } }],
  [200, "/health"],
  [200, "/health", { method: "HEAD" }],
  [200, "/admin/health"],
  [200, "/server_info"],
  [200, "/.well-known/jwks.json"],
  [302, "/login", { headers: { host: "localhost" } }],
  [401, "/mcp", JSON_BODY],
  [401, "/api/apps/org.example.app/x"],
  [401, "/api/agent/desired"],
  [401, "/api/agent/accounts/veranda/queues/self/messages/pull", { method: "POST" }],
  [401, "/api/operator/health"],
  [401, "/veranda.v1.Settings/GetSettings", JSON_BODY],
  [404, "/nothing"],
  [404, "/nothing", { headers: { accept: "text/html" } }],
  [404, "/nothing", { method: "DELETE" }],
])("the %i at %s has the security headers and a request id (%#)", async (status, path, init?) => {
  const response = await request(consoleUrl() + path, init);
  await response.arrayBuffer();
  expect(response.status).toBe(status);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "cache-control": expect.any(String),
    "content-security-policy": expect.stringMatching(/default-src 'none'.*frame-ancestors 'none'/),
    "cross-origin-resource-policy": "same-origin",
    "permissions-policy": expect.stringMatching(/camera=\(\).*microphone=\(\)/),
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "x-request-id": expect.stringMatching(UUID),
  });
  expect(response.headers.has("strict-transport-security")).toBe(false);
});

test.each([
  ["from-a_proxy-01", true],
  ["a".repeat(64), true],
  ["a".repeat(65), false],
  ["short", false],
  ['x", "level": "error', false],
  ["<script>alert(1)</script>", false],
  ["first-of-two, second-of-two", false],
])("a client's id %j is kept: %s", async (id, isKept) => {
  const headers = { "x-request-id": id };
  const responses = await Promise.all([
    anonymous().raw("{ __typename }", {}, { headers }),
    page.raw("{ __typename }", {}, { headers }),
    request(consoleUrl().replace("//", `//no-${crypto.randomUUID()}.`), { headers }),
  ]);
  const expected = isKept ? id : expect.stringMatching(UUID);
  expect(responses.map((response) => response.headers.get("x-request-id"))).toEqual([expected, expected, expected]);
});

test("a request for an app never keeps a client's id, which would be its nonce", async () => {
  const { headers } = await anonymous().fetch("/api/apps/org.example.app/x", {
    headers: { "x-request-id": "chosen-by-me" },
  });
  expect(headers.get("x-request-id")).toMatch(UUID);
});
