import { text } from "node:stream/consumers";
import { fromBinary, fromJson, toBinary, toJson } from "@bufbuild/protobuf";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { STREAM_PATHS } from "../../src/contracts/app-streams.ts";
import { Activity } from "../../src/contracts/rpc/veranda/v1/activity_pb.ts";
import { Hooks } from "../../src/contracts/rpc/veranda/v1/hooks_pb.ts";
import { Marketplace } from "../../src/contracts/rpc/veranda/v1/marketplace_pb.ts";
import * as shared from "../support/index.ts";
import { change } from "./support.ts";

const METHODS = {
  subscribe: Marketplace.method.subscribe,
  hook: Hooks.method.on,
  activity: Activity.method.registerActivity,
};

/** Asks for a WebSocket, and fails with "status code REASON" if the upgrade is refused. */
export function upgrade(url: URL, headers: Record<string, string>): Promise<WebSocket> {
  const socket = new WebSocket(`ws://127.0.0.1:${url.port}${url.pathname}`, {
    headers: { host: url.host, ...headers },
  });
  onTestFinished(() => socket.terminate());
  return new Promise((resolve, reject) => {
    socket.on("open", () => resolve(socket)).on("error", reject);
    socket.on("unexpected-response", async (_, response) => {
      const { code, details } = JSON.parse(await text(response));
      reject(new Error(`${response.statusCode} ${code} ${details[0].debug.code}`));
    });
  });
}

/** One of an app's streams. Messages are given and taken as protobuf's JSON, whichever form they travel in. */
export async function openStream(
  app,
  kind: keyof typeof METHODS,
  { isText = false, stack = shared, pings = true } = {},
) {
  const { input, output } = METHODS[kind];
  const url = new URL(STREAM_PATHS[kind], stack.consoleUrl());
  const socket = await upgrade(url, app.sign("GET", url));
  const pinging = setInterval(() => pings && socket.send("ping"), 500);
  socket.on("close", () => clearInterval(pinging));
  const stream = {
    socket,
    /** Those that `next` has not taken yet. */
    unread: [],
    pongs: 0,
    /** If set, it is given each call, and what it returns is the answer's fields. */
    answer: undefined,
    closed: new Promise((resolve) => socket.on("close", (code, reason) => resolve(`${code} ${reason}`))),
    send: (message) => socket.send(isText ? JSON.stringify(message) : toBinary(input, fromJson(input, message))),
    respond: ({ correlationId }, fields) => stream.send({ type: "RESPONSE", correlationId, ...fields }),
    next: (ms?: number) => shared.eventually(() => stream.unread.shift() ?? false, ms),
    /** What has come by the time that all which was sent before has been dealt with. For hooks and activities. */
    async rest() {
      stream.send({ type: "UNREGISTER", [`${kind}Name`]: "marker" });
      await shared.eventually(() => stream.unread.at(-1)?.[`${kind}Name`] === "marker");
      return stream.unread.splice(0).slice(0, -1);
    },
    async take(count: number) {
      await shared.eventually(() => stream.unread.length >= count);
      return stream.unread.splice(0, count);
    },
  };
  socket.on("message", (data: Buffer, isBinary) => {
    if (!isBinary && String(data) === "pong") return void stream.pongs++;
    const message = isBinary ? toJson(output, fromBinary(output, data)) : JSON.parse(String(data));
    if (stream.answer && message.correlationId) stream.respond(message, stream.answer(message));
    else stream.unread.push(isBinary === isText ? { ...message, isOfOtherKind: true } : message);
  });
  return stream;
}

/** A stream that has registered for a hook or an activity. */
export async function listen(app, kind: "hook" | "activity", name: string, answer = undefined, options = {}) {
  const stream = await openStream(app, kind, options);
  stream.send({ type: "REGISTER", [`${kind}Name`]: name });
  const first = await stream.next();
  if (first.type !== "REGISTERED") throw new Error(JSON.stringify(first));
  stream.answer = answer;
  return stream;
}

/** TriggerHook and RequestActivity for a signer, in JSON. */
export function callsOf(app) {
  const call = async (service, name: string, request) => {
    const { input, output } = service.method[name];
    return toJson(output, await app.rpc(service)[name](fromJson(input, request)), { alwaysEmitImplicit: true });
  };
  return {
    trigger: (hookName: string, payload = null, more = {}) =>
      call(Hooks, "triggerHook", { hookName, payload, ...more }),
    request: (activityName: string, payload = null, more = {}) =>
      call(Activity, "requestActivity", { activityName, payload, ...more }),
  };
}

/** A Subscribe stream of an installed app, past its first three messages. */
export async function subscribe(app, options = {}) {
  const stream = await openStream(app, "subscribe", options);
  stream.send({ type: "REGISTER", manifest: app.manifest });
  const types = (await stream.take(3)).map(({ type }) => type).join();
  if (types !== "SETTINGS,REGISTERED,INSTALL") throw new Error(types);
  return stream;
}

export const callName = () => `test.${crypto.randomUUID().slice(0, 8)}`;

export const setPermissions = (client, name: string, tuples: string[]) =>
  change(
    client,
    "setAppPermissions",
    { name: "String!", permissions: "[AppPermissionInput!]!" },
    { name, permissions: tuples.map((tuple) => ({ relation: tuple.split(" ")[0], object: tuple.split(" ")[1] })) },
  );
