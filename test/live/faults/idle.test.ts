import { expect, onTestFinished, test } from "vitest";
import { eventually, startOwnStack } from "../../support/index.ts";
import { evictHub } from "./faulty-stack.ts";
import { createScene, keysOf } from "./scene.ts";
import { overEventStream, subscribe } from "./subscribers.ts";

test("an idle hub's pings make no database round trip, awake or out of hibernation", async () => {
  const stack = await startOwnStack({ VERANDA_PING_SECONDS: 2 });
  onTestFinished(stack.stop);
  const { workspace, page, query, createFolders, webappSocket } = await createScene(stack);
  const subscribers = [await subscribe(webappSocket, query), await subscribe(overEventStream(page), query)];
  await createFolders("before");
  await eventually(async () => (await stack.sql("select from events where handled_at is null")).length === 0);
  const nextPing = (seen = subscribers[0].pings) => eventually(() => subscribers[0].pings > seen);

  await eventually(() => subscribers.every(({ events }) => events.length === 1));
  const before = stack.roundTrips();
  await nextPing();
  await evictHub(stack, workspace.id, "hibernate");
  await nextPing();
  await nextPing();
  expect(stack.roundTrips()).toBe(before);

  await createFolders("after");
  for (const each of subscribers) await eventually(() => expect(keysOf(each)).toEqual(["before/", "after/"]));
  expect(subscribers[0].connections).toBe(1);
});
