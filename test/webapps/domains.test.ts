import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, expect, test } from "vitest";
import { recorded } from "../events/log.ts";
import { eventually, request, startOwnStack } from "../support/index.ts";
import { describeWebapp, mutate } from "./operations.ts";

/** What the resolver answers for each name: TXT data, or a status. */
const zone = new Map();
const resolver = createServer(({ url, headers }, response) => {
  const query = new URL(url, "http://resolver").searchParams;
  const entry =
    headers.accept === "application/dns-json" && query.get("type") === "TXT" ? (zone.get(query.get("name")) ?? 3) : 1;
  const answer = typeof entry === "number" ? { Status: entry } : { Status: 0, Answer: entry };
  response.end(JSON.stringify(answer));
});

let stack;
let ws;
beforeAll(async () => {
  await once(resolver.listen(0, "127.0.0.1"), "listening");
  stack = await startOwnStack({ VERANDA_DNS_RESOLVER_URL: `http://127.0.0.1:${resolver.address().port}/dns-query` });
  ws = await stack.createWorkspace();
});
afterAll(async () => {
  await stack?.stop();
  resolver.close();
});

const DOMAIN = "domain { id hostname url verifiedAt records { type name value } }";
const add = (webapp, hostname, client = ws.admin) =>
  mutate(client, "addWebappDomain", { webappId: webapp.id, hostname }, DOMAIN);
const verify = ({ id }, client = ws.admin) => mutate(client, "verifyWebappDomain", { id }, DOMAIN);
const prove = ({ records: [{ name, value }] }) => zone.set(name, [{ type: 16, data: `"${value}"` }]);
const serves = (url, text) => eventually(async () => (await (await request(url)).text()).includes(text), 5000);

test("a domain serves nothing until its record is found, and nothing once it is removed", async () => {
  const webapp = await stack.publish(ws, { "index.html": "Report" }, { isPublic: true });
  const { domain } = await add(webapp, "https://Reports.Example.localhost/");
  const [proof, alias] = domain.records;
  expect(proof).toMatchObject({ type: "TXT", name: "_veranda.reports.example.localhost" });
  expect(alias).toEqual({ type: "CNAME", name: domain.hostname, value: new URL(webapp.url).hostname });
  expect((await add(webapp, domain.hostname)).errors).toEqual(["ALREADY_EXISTS"]);

  for (const [answer, error] of [
    [3, "RECORD_NOT_FOUND"],
    [2, "DNS_UNAVAILABLE"],
    [
      [
        { type: 16, data: `"${proof.value}0"` },
        { type: 5, data: proof.value },
      ],
      "RECORD_NOT_FOUND",
    ],
  ]) {
    zone.set(proof.name, answer);
    expect(await verify(domain)).toMatchObject({ errors: [error], message: expect.stringContaining(proof.name) });
  }
  expect((await request(domain.url)).status).toBe(404);

  const split = `"${proof.value.slice(0, 9)}" "${proof.value.slice(9)}"`;
  zone.set(proof.name, [
    { type: 16, data: '"v=spf1 -all"' },
    { type: 16, data: split },
  ]);
  expect((await verify(domain)).domain.verifiedAt).not.toBeNull();
  await serves(domain.url, "Report");
  await mutate(ws.admin, "removeWebappDomain", { id: domain.id });
  await serves(domain.url, "Web app not found");
});

test("a private webapp has its sign-in and its API on its domain, and no token goes to an unproved one", async () => {
  const webapp = await stack.publish(ws, { "index.html": "Private" }, { scopes: ["USER_READ"] });
  const { domain } = await add(webapp, "private.example.localhost");
  const handOff = await ws.viewer.fetch(
    `/webapps/${webapp.id}/auth-token/?${new URLSearchParams({ next: domain.url, state: "s" })}`,
  );
  expect(handOff.status).toBe(400);

  prove(domain);
  await verify(domain);
  expect((await request(domain.url)).status).toBe(401);
  await expect(stack.openWebapp(ws.outsider, domain)).rejects.toThrow("403");
  const client = await stack.openWebapp(ws.viewer, domain);
  expect((await client.gql("{ me { user { email } } }")).me.user.email).toBe(ws.viewer.email);
  expect((await client.raw("{ __typename }", {}, { headers: { origin: new URL(webapp.url).origin } })).status).toBe(
    403,
  );
});

test("a domain goes to whoever proves it last, and an old record proves no new claim", async () => {
  const other = await stack.createWorkspace();
  const first = await stack.publish(ws, { "index.html": "First" }, { isPublic: true, name: "First" });
  const second = await stack.publish(other, { "index.html": "Second" }, { isPublic: true, name: "Second" });
  const hostname = "moving.example.localhost";
  const [ours, theirs] = [(await add(first, hostname)).domain, (await add(second, hostname, other.admin)).domain];
  prove(ours);
  await verify(ours);
  expect((await verify(theirs, other.admin)).errors).toEqual(["RECORD_NOT_FOUND"]);

  prove(theirs);
  const { events } = await recorded(() => verify(theirs, other.admin), stack);
  const event = (stream, type, { id }, name, actor) => ({
    stream,
    type,
    data: { webappId: id, name, hostname },
    changed: null,
    actor,
  });
  expect(events.toSorted((a, b) => a.type.localeCompare(b.type))).toEqual([
    event(ws.id, "WEBAPP_DOMAIN_REMOVED", first, "First", {}),
    event(other.id, "WEBAPP_DOMAIN_VERIFIED", second, "Second", { userId: other.admin.id }),
  ]);
  await serves(ours.url, "Second");
  expect((await describeWebapp(ws.viewer, ws.slug, first.slug, "domains { id }")).domains).toEqual([]);
});

test("a webapp has at most 10 domains", async () => {
  const webapp = await stack.publish(ws, { "index.html": "" });
  const results = await Promise.all(Array.from({ length: 11 }, (_, n) => add(webapp, `n${n}.example.localhost`)));
  expect(results.flatMap(({ errors }) => errors)).toEqual(["LIMIT_EXCEEDED"]);
});
