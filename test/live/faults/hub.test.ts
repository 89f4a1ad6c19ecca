import { expect, test } from "vitest";
import { withDatabase } from "../../../src/cli/local/database.ts";
import { eventually } from "../../support/index.ts";
import { shareFaultyStack } from "./faulty-stack.ts";
import { createScene, keysOf } from "./scene.ts";
import { overEventStream, overSocket, subscribe } from "./subscribers.ts";

const stack = await shareFaultyStack();
const numbered = (count: number) => Array.from({ length: count }, (_, place) => `${place + 1}/`);

test("subscriptions survive hibernation, each with its own operation and place", async () => {
  const { workspace, query, createFolders, webappSocket } = await createScene(stack);
  const all = await subscribe(webappSocket, query);
  await createFolders("b1");
  const filtered = await subscribe(webappSocket, 'subscription { fileChanged(prefix: "b") { key } }');
  const relayed = await subscribe(overSocket(stack.consoleUrl(), workspace.viewer), query);
  for (const key of ["a2", "b3"]) {
    await stack.evict(workspace.id, "hibernate");
    await createFolders(key);
    await eventually(() => expect(keysOf(all).at(-1)).toBe(`${key}/`));
  }
  const expected = [["b1/", "a2/", "b3/"], ["b3/"], ["a2/", "b3/"]];
  await eventually(() => expect([all, filtered, relayed].map(keysOf)).toEqual(expected));
  expect([all, filtered, relayed].map(({ connections }) => connections)).toEqual([1, 1, 1]);
});

test("a sign-out reaches a hub that hibernates", async () => {
  const { workspace, query, webappSocket } = await createScene(stack);
  const subscriber = await subscribe(webappSocket, query);
  await stack.drained();
  await stack.evict(workspace.id, "hibernate");
  await workspace.viewer.gql("mutation { logout { success } }");
  await eventually(() => expect(subscriber.errors[0].message).toMatch(/Sign in again/));
});

test("a hub that cannot read Postgres tries again by itself, even if it hibernates meanwhile", async () => {
  const { workspace, query, createFolders, appendEvents, webappSocket } = await createScene(stack);
  const subscriber = await subscribe(webappSocket, query);
  await createFolders("first");
  await eventually(() => subscriber.events.length === 1);
  await stack.drained();
  await appendEvents(1);
  await stack.stopDatabase();
  stack.logs.length = 0;
  await stack.announce(workspace.id);
  await eventually(() => expect(stack.logs.join()).toContain("Delivering events failed"));
  await stack.evict(workspace.id, "hibernate");
  await stack.startDatabase();
  await eventually(() => expect(keysOf(subscriber)).toEqual(["first/", "1/"]));
  expect(subscriber.connections).toBe(1);
});

test("an event that one subscription cannot show ends that one, and holds up no other", async () => {
  const { workspace, query, appendEvents, webappSocket } = await createScene(stack);
  const files = await subscribe(webappSocket, query);
  const datasets = await subscribe(webappSocket, "subscription { datasetChanged { kind } }");
  await appendEvents(1, "'{}'");
  await workspace.editor.gql(
    `mutation { createDataset(input: { workspaceSlug: "${workspace.slug}", name: "Visits" }) { success } }`,
  );
  await eventually(() => expect(datasets.events).toEqual([{ kind: "CREATED" }]));
  await eventually(() => expect(files.errors).toMatchObject([{ extensions: { code: "INTERNAL_ERROR" } }]));
});

test("subscribers who come back together from far behind share their replay", async () => {
  const { page, query, appendEvents, webappSocket } = await createScene(stack);
  const start = Number((await page.gql("{ currentCursor }")).currentCursor);
  await stack.drained();
  await appendEvents(600);
  const { subscribers, before } = await withDatabase(stack.databaseUrl, async (client) => {
    await client.query("begin; lock table events");
    const joining = Array.from({ length: 30 }, (_, place) => subscribe(webappSocket, query, String(start + place)));
    return { subscribers: await Promise.all(joining), before: stack.roundTrips() };
  });
  for (const [place, subscriber] of subscribers.entries()) {
    await eventually(() => keysOf(subscriber).includes("600/"), 20_000);
    expect(keysOf(subscriber)).toEqual(numbered(600).slice(place));
  }
  expect(stack.roundTrips() - before).toBeLessThan(subscribers.length);
});

test("of many sessions that subscribe at once, the first to expire is ended on time", async () => {
  const { workspace, webapp, query } = await createScene(stack);
  const users = await Promise.all(
    Array.from({ length: 8 }, async () => workspace.addMember(await stack.createUser(), "VIEWER")),
  );
  const pages = await Promise.all(users.map((user) => stack.openWebapp(user, webapp)));
  const expire = "update sessions set expires_at = now() + make_interval(secs => $2) where user_id = $1";
  await Promise.all(users.map(({ id }, place) => stack.sql(expire, [id, place === 2 ? 5 : 20])));
  const subscribers = await Promise.all(pages.map((page) => subscribe(overSocket(webapp.url, page), query)));
  await eventually(() => expect(subscribers[2].errors[0].message).toMatch(/Sign in again/), 10_000);
  expect(subscribers.flatMap(({ errors }) => errors)).toHaveLength(1);
});

test("a slow reader of an event stream loses nothing", async () => {
  const { workspace, page, query, appendEvents, webappSocket } = await createScene(stack);
  const copies = Array.from({ length: 40 }, (_, place) => `copy${place}: key`).join(" ");
  const slow = await subscribe(overEventStream(page), `subscription { fileChanged { cursor ${copies} } }`);
  const prompt = await subscribe(webappSocket, query);
  slow.stream.pause();
  // 24 MB, which is more than the link and the sockets on the way hold.
  await appendEvents(600, "jsonb_build_object('key', repeat('x', 1000))");
  await stack.announce(workspace.id);
  await eventually(() => prompt.events.length === 600, 20_000);
  expect(slow.events).toEqual([]);

  slow.stream.resume();
  await eventually(() => slow.events.length >= 600, 20_000);
  expect(slow.events.map(({ cursor }) => cursor)).toEqual(prompt.events.map(({ cursor }) => cursor));
  expect(slow).toMatchObject({ connections: 1, errors: [] });
});
