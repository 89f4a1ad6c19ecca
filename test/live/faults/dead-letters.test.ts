import { expect, test } from "vitest";
import { eventually } from "../../support/index.ts";
import { shareFaultyStack } from "./faulty-stack.ts";
import { createScene, keysOf } from "./scene.ts";
import { subscribe } from "./subscribers.ts";

const stack = await shareFaultyStack();
const admin = await stack.admin();
const LIST = "{ deadLetters(perPage: 50) { items { id body reason attempts } } }";
const letters = async () => (await admin.gql(LIST)).deadLetters.items;
const act = async (client, name: string, id: string) =>
  (await client.gql(`mutation { ${name}(input: { id: "${id}" }) { errors } }`))[name].errors;

async function followedScene() {
  const scene = await createScene(stack);
  const subscriber = await subscribe(scene.webappSocket, scene.query);
  await stack.drained();
  return { ...scene, subscriber };
}

test("retries back off, and the fifth failure gives a dead letter that an admin replays", async () => {
  const [broken, sound] = [await followedScene(), await followedScene()];
  await stack.setFaults({ isDirectCallCut: true, sends: "hold", brokenHub: broken.workspace.id });
  await broken.createFolders("late");
  await sound.createFolders("prompt");
  const messages = [];
  await eventually(async () => messages.push(...(await stack.takeHeld())) === 2);
  await stack.send(messages);

  await eventually(async () => expect(await letters()).toHaveLength(1));
  const [letter] = await letters();
  expect(letter).toMatchObject({ body: JSON.stringify(messages[0]), reason: "Injected: no hub", attempts: 5 });
  const [{ request_id }] = await stack.sql("select request_id from events where id = $1", [messages[0].eventId]);
  expect(messages[0].requestId).toBe(request_id);
  await eventually(() =>
    expect(stack.logs.find((line) => line.includes("became a dead letter"))).toContain(`"requestId":"${request_id}"`),
  );
  expect(await stack.takeRetries()).toEqual([1, 2, 4, 8].map((delaySeconds) => ({ body: messages[0], delaySeconds })));
  expect([keysOf(broken.subscriber), keysOf(sound.subscriber)]).toEqual([[], ["prompt/"]]);

  await stack.runScheduled();
  expect(await stack.takeHeld(), "the sweep leaves it to the admin").toEqual([]);
  expect(await act(broken.workspace.admin, "replayDeadLetter", letter.id)).toEqual(["PERMISSION_DENIED"]);
  expect((await broken.workspace.admin.raw(LIST)).errors[0].extensions.code).toBe("PERMISSION_DENIED");

  await stack.setFaults({ isDirectCallCut: true });
  expect(await act(admin, "replayDeadLetter", letter.id)).toEqual([]);
  await eventually(() => expect(keysOf(broken.subscriber)).toEqual(["late/"]));
  expect(await letters()).toEqual([]);
  expect(await act(admin, "replayDeadLetter", letter.id)).toEqual(["NOT_FOUND"]);
});

test("a malformed message goes straight to the dead letters, and blocks nothing", async () => {
  const { createFolders, subscriber } = await followedScene();
  await stack.setFaults({ isDirectCallCut: true, sends: "hold" });
  await createFolders("sound");
  const [message] = await eventually(async () => {
    const held = await stack.takeHeld();
    return held.length > 0 && held;
  });
  const malformed = ["text", "\0\ud800", null, 7, [], {}, { eventId: "1" }, { eventId: 1.5 }, { eventId: 1e30 }];
  await stack.send([...malformed, { eventId: Number.MAX_SAFE_INTEGER }, message]);

  await eventually(() => expect(keysOf(subscriber)).toEqual(["sound/"]));
  await eventually(async () => expect(await letters()).toHaveLength(malformed.length));
  const found = await letters();
  expect(found.map(({ body }) => body).sort()).toEqual(malformed.map((body) => JSON.stringify(body)).sort());
  for (const letter of found) {
    expect(letter).toMatchObject({ attempts: 1, reason: expect.stringContaining("Malformed") });
    expect(await act(admin, "replayDeadLetter", letter.id)).toEqual([]);
  }

  await eventually(async () => expect(await letters()).toHaveLength(malformed.length));
  for (const { id } of await letters()) expect(await act(admin, "deleteDeadLetter", id)).toEqual([]);
  expect(await letters()).toEqual([]);
});
