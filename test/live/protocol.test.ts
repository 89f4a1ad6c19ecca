import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { consoleUrl, eventually, workerLogs } from "../support/index.ts";
import { LEGACY, MODERN, rawSocket, readySocket } from "./raw-socket.ts";
import { expectEvents, FILE_CHANGES, listenOn, refusal, setScene } from "./scene.ts";

const RESUME = { extensions: { resume: true } };
const TYPENAME = "{ __typename }";
const cleanUps = [];
const ownScene = () => setScene({ afterwards: (cleanUp) => cleanUps.push(cleanUp) });
let scene;
let logsBefore;

beforeAll(async () => {
  logsBefore = workerLogs().length;
  scene = await ownScene();
});

afterAll(() => {
  for (const cleanUp of cleanUps) cleanUp();
  expect(workerLogs().slice(logsBefore)).not.toContainEqual(expect.objectContaining({ level: "error" }));
});

test.concurrent("a legacy socket gets a keep-alive at once, and then every 10 s", async () => {
  const raw = await rawSocket(scene.visitors.webapp, LEGACY);
  const start = Date.now();
  await raw.initialise();
  await raw.take("ka", 2, 15_000);
  expect(Date.now() - start).toBeGreaterThan(9000);
  expect(raw.frames).toEqual([{ type: "connection_ack" }, { type: "ka" }, { type: "ka" }]);
  raw.send({ type: "connection_terminate" });
  expect(await raw.ended()).toMatchObject({ code: 1000 });
});

test.concurrent("subscriptions outlast the 10 quiet seconds after which a hub hibernates", async () => {
  const { slug, everyWay, files } = await ownScene();
  const streams = await listenOn(everyWay(), FILE_CHANGES, { slug });
  await sleep(12_000);
  await files.write("a", "x");
  await expectEvents(streams, [{ key: "a" }]);
});

describe.concurrent.for([
  ["a hub", "webapp", MODERN],
  ["the Worker", "cookie", MODERN],
  ["the Worker, in the legacy protocol", "webapp", LEGACY],
])("a socket that ends in %s", ([, who, protocol]) => {
  const next = protocol === LEGACY ? "data" : "next";
  const open = () => rawSocket(scene.visitors[who], protocol);
  const ready = () => readySocket(scene.visitors[who], protocol);

  test("closes with 4408 if it is not initialised in 3 s", async () => {
    const raw = await open();
    // To a socket that never sent anything, workerd sends a hub's close frame but hangs up only 10 s later.
    if (protocol === MODERN) raw.send({ type: "ping" });
    expect(await raw.ended(9000)).toMatchObject({ code: 4408 });
  });

  test("closes with 4401 for an operation before connection_init, and 4429 for a second one", async () => {
    const early = await open();
    early.start("1", TYPENAME);
    const twice = await ready();
    twice.send({ type: "connection_init" });
    expect(await early.ended()).toMatchObject({ code: 4401 });
    expect(early.frames).toEqual([]);
    expect(await twice.ended()).toMatchObject({ code: 4429 });
  });

  test("closes with 4400 for a bad frame, and its neighbours carry on", async () => {
    const { slug, visitors, everyWay, files } = await ownScene();
    const neighbours = await listenOn(everyWay(who), FILE_CHANGES, { slug });
    const type = protocol === LEGACY ? "start" : "subscribe";
    const frames = [
      ...["", "{", "null", "[]", "7", '"ping"', Buffer.from('{"type":"ping"}')],
      ...[{}, { type: 7 }, { type: "constructor" }, { type: "é".repeat(500) }, { type: "connection_ack" }],
      { type: next, id: "1", payload: {} },
      { type, payload: { query: TYPENAME } },
      { type, id: "", payload: { query: TYPENAME } },
      { type, id: "x".repeat(201), payload: { query: TYPENAME } },
      { type, id: "2" },
      { type, id: "2", payload: { query: 7 } },
      { type, id: "2", payload: { query: TYPENAME, variables: "{}" } },
      { type, id: "2", payload: { query: TYPENAME, variables: { padding: "é".repeat(5.1 * 2 ** 20) } } },
    ];
    await Promise.all(
      frames.map(async (frame) => {
        const raw = await readySocket(visitors[who], protocol);
        raw.send(frame);
        const ending = await raw.ended().catch(() => raw.frames);
        expect(ending, JSON.stringify(frame).slice(0, 80)).toEqual({ code: 4400, reason: expect.stringMatching(/\w/) });
      }),
    );
    await files.write("a", "x");
    await expectEvents(neighbours, [{ key: "a" }]);
  });

  test("runs operations in the order of their frames, and ignores the end of an unknown one", async () => {
    const raw = await open();
    const path = `${who}-${protocol}`;
    raw.send({ type: "connection_init" });
    raw.send({ type: protocol === LEGACY ? "stop" : "complete", id: "unknown" });
    raw.start('"live"', FILE_CHANGES, { variables: { slug: scene.slug, prefix: path } });
    raw.start(
      "write",
      `mutation { writeFileContent(input: { workspaceSlug: "${scene.slug}", filePath: "${path}", content: "x" }) { success } }`,
    );
    const results = Object.fromEntries((await raw.take(next, 2)).map(({ id, payload }) => [id, payload.data]));
    expect(results).toMatchObject({ '"live"': { fileChanged: { key: path } }, write: { writeFileContent: {} } });
    expect(await raw.take("complete")).toEqual([{ type: "complete", id: "write" }]);
    raw.socket.close(1000);
    expect(await raw.ended()).toMatchObject({ code: 1000 });
  });
});

describe.concurrent.for(["webapp", "cookie"])("graphql-transport-ws, with the %s", (who) => {
  test("answers a ping with its payload, and closes with 4409 for an id in use", async () => {
    const raw = await readySocket(scene.visitors[who], [LEGACY, MODERN]);
    expect(raw.socket.protocol).toBe(MODERN);
    raw.send({ type: "pong" });
    raw.send({ type: "ping", payload: { n: 1 } });
    expect(await raw.take("pong")).toEqual([{ type: "pong", payload: { n: 1 } }]);
    // The reason names the id, and must still fit a close frame.
    for (const _ of [1, 2]) raw.start("€".repeat(200), FILE_CHANGES, { variables: { slug: scene.slug } });
    expect(await raw.ended()).toEqual({ code: 4409, reason: expect.stringMatching(/^Subscriber for €+$/) });
  });

  test("closes with 4406 when no subprotocol is asked for", async () => {
    const raw = await rawSocket(scene.visitors[who], []);
    expect(await raw.ended()).toEqual({ code: 4406, reason: expect.stringContaining(MODERN) });
  });

  test("holds 100 subscriptions, and takes another when one ends", async () => {
    const { slug, visitors, files } = await ownScene();
    const raw = await readySocket(visitors[who]);
    const subscribe = (id) => raw.start(String(id), FILE_CHANGES, { variables: { slug }, ...RESUME });
    for (let id = 1; id <= 101; id++) subscribe(id);
    const [{ id, payload }] = await raw.take("error", 1, 50_000);
    expect({ id, errors: payload }).toMatchObject({ id: "101", ...refusal("VALIDATION_ERROR", "100 subs") });
    await raw.take("next", 100);
    raw.send({ type: "complete", id: "1" });
    subscribe(102);
    await raw.take("next", 101);
    await files.write("a", "x");
    const ids = (await raw.take("next", 201)).filter((frame) => frame.payload.data).map((frame) => Number(frame.id));
    expect(ids.toSorted((a, b) => a - b)).toEqual([...Array.from({ length: 99 }, (_, index) => index + 2), 102]);
    raw.socket.close();
  });

  test("refuses operations past 200 under way", async () => {
    const raw = await readySocket(scene.visitors[who]);
    for (let id = 0; id < 300; id++) raw.start(String(id), TYPENAME);
    const [{ payload: errors }] = await raw.take("error");
    expect({ errors }).toMatchObject(refusal("VALIDATION_ERROR", "200 operations"));
    raw.socket.close();
  });
});

test.concurrent("in the legacy protocol, an operation replaces the one that had its id", async () => {
  const raw = await readySocket(scene.visitors.webapp, LEGACY);
  for (const prefix of ["old", "new"]) raw.start(1, FILE_CHANGES, { variables: { prefix }, ...RESUME });
  raw.start(2, TYPENAME);
  await raw.take("complete");
  for (const key of ["old", "new"]) await scene.files.write(key, "x");
  const keys = () => raw.ofType("data").flatMap(({ payload }) => payload.data?.fileChanged?.key ?? []);
  await eventually(() => expect(keys()).toEqual(["new"]), 30_000);
  raw.socket.close();
});

test.concurrent("connection_init takes a token in each usual spelling, and closes with 4403 without one", async () => {
  const { token } = scene.token;
  const bearer = `Bearer ${token}`;
  for (const payload of [
    { authorization: bearer },
    { headers: { Authorization: bearer } },
    { token },
    { authToken: token },
  ]) {
    const raw = await (await rawSocket({ url: consoleUrl() })).initialise(payload);
    raw.start("1", "{ me { user { id } } }");
    expect((await raw.take("next"))[0].payload.data.me.user.id).toBe(scene.workspace.editor.id);
    raw.socket.close();
  }
  const raw = await rawSocket({ url: consoleUrl() }, LEGACY);
  raw.send({ type: "connection_init", payload: { token: 7, headers: "none" } });
  raw.start("1", TYPENAME);
  expect(await raw.ended()).toMatchObject({ code: 4403 });
  expect(raw.frames).toMatchObject([{ type: "connection_error", payload: refusal("PERMISSION_DENIED").errors[0] }]);
});
