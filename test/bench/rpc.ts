import assert from "node:assert/strict";
import { once } from "node:events";
import { fromBinary, fromJson, toBinary } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import { WebSocket } from "ws";
import { STREAM_PATHS, STREAM_PING } from "../../src/contracts/app-streams.ts";
import * as hooks from "../../src/contracts/rpc/veranda/v1/hooks_pb.ts";
import * as marketplace from "../../src/contracts/rpc/veranda/v1/marketplace_pb.ts";
import { Reply_Outcome } from "../../src/contracts/rpc/veranda/v1/replies_pb.ts";
import { installedApp } from "../app-platform/support.ts";
import { request, startOwnStack } from "../support/index.ts";
import { isBackground } from "../support/test-stack.ts";
import { bundle, directWorker } from "./baseline.ts";

const WARM_UP = 10;
const SAMPLES = 200;
const LISTENERS = 10;
const HOOK = "note.created";
const NOTE = { id: 7, text: "A note of ordinary length. ".repeat(20) };
const SETTINGS = Array.from({ length: 10 }, (_, number) => ({ key: `setting_${number}`, type: "string" }));

type Call = (round: number) => Promise<unknown>;

const quantile = (times: number[], share: number) =>
  times.toSorted((a, b) => a - b)[Math.ceil(share * times.length) - 1];

/** One call at a time, Veranda's and the bare one in turns, so that whatever else the machine does slows both. */
async function compare(work: string, atMost: number, own: Call, bare: Call, roundTrips: () => number) {
  const times: number[][] = [[], []];
  const before = roundTrips();
  for (let round = -WARM_UP; round < SAMPLES; round++) {
    for (const [place, call] of [own, bare].entries()) {
      const start = performance.now();
      await call(round + WARM_UP);
      if (round >= 0) times[place].push(performance.now() - start);
    }
  }
  const [value, baseline] = times.map((each) => quantile(each, 0.95));
  const statements = (roundTrips() - before) / (WARM_UP + SAMPLES);
  const detail = [
    `median ${quantile(times[0], 0.5).toFixed(1)}`,
    `${(value / baseline).toFixed(1)} × the bare p95 of ${baseline.toFixed(1)}`,
    `${statements.toFixed(1)} database round trips`,
  ].join("; ");
  return { work: `${work}, p95 in ms`, value, detail, atMost };
}

export async function rpc() {
  await using cleanUp = new AsyncDisposableStack();
  let roundTrips = 0;
  const stack = await startOwnStack({
    durable: true,
    onRoundTrip(statements, application) {
      if (!isBackground(statements, application) && !statements[0].query.includes("bare_writes")) roundTrips++;
    },
    extraWorkers: ({ api }) => [
      {
        ...directWorker("bare", bundle("rpc-bare.worker.ts"), api),
        bindings: api.bindings,
        durableObjects: { BARE: { className: "Bare", useSQLite: true } },
      },
    ],
  });
  cleanUp.defer(stack.stop);
  await stack.sql("create table bare_writes (body text)");
  const bareUrl = await stack.miniflare.unsafeGetDirectURL("bare");

  async function open(url: URL, app?) {
    const headers = { host: url.host, ...app?.sign("GET", url) };
    const socket = new WebSocket(`ws://127.0.0.1:${url.port}${url.pathname}`, { headers });
    const pinging = setInterval(() => app && socket.send(STREAM_PING), 20_000);
    cleanUp.defer(() => {
      clearInterval(pinging);
      socket.terminate();
    });
    await once(socket, "open");
    return socket;
  }

  async function openStream(app, path: string, { input, output }, onMessage) {
    const socket = await open(new URL(path, stack.consoleUrl()), app);
    socket.on("message", (data: Buffer, isBinary) => isBinary && onMessage(fromBinary(output, data)));
    return (message) => socket.send(toBinary(input, fromJson(input, message)));
  }

  async function addListener() {
    const app = await installedApp({ permissions: [`listen hook:${HOOK}`] }, stack);
    const registered = Promise.withResolvers<void>();
    const send = await openStream(app, STREAM_PATHS.hook, hooks.Hooks.method.on, ({ correlationId }) =>
      correlationId ? send({ type: "RESPONSE", correlationId, result: { ok: true } }) : registered.resolve(),
    );
    send({ type: "REGISTER", hookName: HOOK });
    await registered.promise;
    const bare = await open(new URL("/listen", bareUrl));
    bare.on("message", () => bare.send('{"ok":true}'));
  }
  for (let count = 0; count < LISTENERS; count++) await addListener();

  // The app stays subscribed throughout, so each change of its settings is pushed to it too.
  const app = await installedApp({ permissions: [`trigger hook:${HOOK}`], settings: SETTINGS }, stack);
  const { ERROR, REGISTERED } = marketplace.StreamingAppResponse_Type;
  let answer = Promise.withResolvers<void>();
  const send = await openStream(app, STREAM_PATHS.subscribe, marketplace.Marketplace.method.subscribe, (message) => {
    if (message.type === REGISTERED) answer.resolve();
    if (message.type === ERROR) answer.reject(new Error(message.error.message));
  });
  const bareSubscriber = await open(new URL("/subscribe", bareUrl));
  const manifestOf = (round: number) => ({ ...app.manifest, version: `2.0.${round}` });
  const post = async (path: string, body: object) =>
    (await request(new URL(path, bareUrl), { method: "POST", body: JSON.stringify(body) })).json();
  const hookClient = app.rpc(hooks.Hooks);

  const calls: [string, number, Call, Call][] = [
    [
      "Registering a changed manifest through Subscribe",
      500,
      (round) => {
        answer = Promise.withResolvers();
        send({ type: "REGISTER", manifest: manifestOf(round) });
        return answer.promise;
      },
      (round) => {
        bareSubscriber.send(JSON.stringify(manifestOf(round)));
        return once(bareSubscriber, "message");
      },
    ],
    [
      `TriggerHook with ${LISTENERS} listeners`,
      100,
      async () => {
        const { replies } = await hookClient.triggerHook({ hookName: HOOK, payload: fromJson(ValueSchema, NOTE) });
        assert.equal(replies.filter(({ outcome }) => outcome === Reply_Outcome.OK).length, LISTENERS);
      },
      async () => assert.equal(await post("/trigger", NOTE), LISTENERS),
    ],
    [
      "UpdateSettings",
      50,
      async (round) => {
        const { values } = await app.settings.updateSettings({ values: { setting_0: `Value ${round}` } });
        assert.equal(values.setting_0, `Value ${round}`);
      },
      (round) => post("/settings", { setting_0: `Value ${round}` }),
    ],
  ];
  const rows = [];
  for (const call of calls) rows.push(await compare(...call, () => roundTrips));
  const [{ version }] = await stack.sql("select manifest ->> 'version' as version from apps where id = $1", [app.id]);
  assert.equal(version, manifestOf(WARM_UP + SAMPLES - 1).version);
  return rows;
}
