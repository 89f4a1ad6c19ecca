import { fromJson, toBinary } from "@bufbuild/protobuf";
import * as fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { STREAM_PATHS } from "../../src/contracts/app-streams.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { StreamingHookListenerRequestSchema } from "../../src/contracts/rpc/veranda/v1/hooks_pb.ts";
import { appsOf, uniqueName } from "../apps/support.ts";
import { eventually, startOwnStack } from "../support/index.ts";
import { callName, callsOf, listen, openStream, setPermissions, subscribe, upgrade } from "./streams.ts";
import { approvedSigner, change, installedApp, keyPair, setCertificate, signer } from "./support.ts";

const logs: { level: string; message: string }[] = [];
const stack = await startOwnStack({ VERANDA_PING_SECONDS: 3, onLog: (line) => logs.push(line) });
afterAll(stack.stop);
const root = await stack.admin();
const apps = appsOf(root);
const here = { stack };

const PATIENT = { timeoutMs: LIMITS.callTimeoutMs };
const SETTINGS = [
  { key: "title", type: "string", default: "Notes" },
  { key: "token", type: "string", sensitive: true },
];
const echo = ({ payload }) => ({ result: payload });
const typesOf = (messages) => messages.map(({ type }) => type);
const errorsLogged = () => logs.filter(({ level }) => level === "error");

/** An app that triggers and listens to a hook of its own. */
async function hookedApp(more = {}) {
  const hook = callName();
  const permissions = [`trigger hook:${hook}`, `listen hook:${hook}`];
  const app = await installedApp({ permissions, settings: SETTINGS, ...more }, stack);
  return { ...app, hook, trigger: (payload = null, more = PATIENT) => callsOf(app).trigger(hook, payload, more) };
}

/** It hibernates by itself after 10 quiet seconds, which is as good. */
const hibernate = () =>
  stack.miniflare
    .unsafeEvictDurableObject("veranda-api", "Switchboard", { name: "switchboard", webSockets: "hibernate" })
    .catch((error) => expect(error.message).toContain("not currently running"));

const drained = () =>
  eventually(async () => (await stack.sql("select from events where handled_at is null")).length === 0);

describe("Subscribe", () => {
  test.each([false, true])("registers, and follows the app's life (JSON: %s)", async (isText) => {
    const app = await approvedSigner(stack);
    const manifest = { name: app.name, version: "1.0.0", external: true, settings: SETTINGS };
    const stream = await openStream(app, "subscribe", { stack, isText });
    stream.send({ type: "REGISTER", manifest });
    const [settings, registered] = await stream.take(2);
    const { id: appId } = await apps.read(app.name);
    expect(settings).toEqual({ type: "SETTINGS", settings: expect.objectContaining({ title: "Notes" }) });
    expect(registered).toEqual({ type: "REGISTERED", registration: { appId, state: "REGISTERED" } });

    await apps.install(app.name);
    expect(await stream.next(5000)).toEqual({ type: "INSTALL", registration: { appId, state: "INSTALLED" } });
    await apps.updateSettings(appId, { token: "secret" });
    expect(await stream.next(5000)).toMatchObject({ type: "SETTINGS", settings: { title: "Notes", token: "secret" } });

    stream.send({ type: "REGISTER", manifest: { ...manifest, permissions: ["trigger hook:more"] } });
    const answer = await stream.take(3);
    expect(typesOf(answer)).toEqual(["SETTINGS", "REGISTERED", "INSTALL"]);
    expect(answer[1].registration.awaitsApproval).toBe(true);
    await change(root, "approveAppUpdate", { name: "String!" }, { name: app.name });
    expect(await stream.next(5000)).toEqual({ type: "REGISTERED", registration: { appId, state: "INSTALLED" } });

    // By now the queue has told of each of these a second time.
    await drained();
    await apps.uninstall(app.name);
    expect(await stream.next(5000)).toEqual({ type: "UNINSTALL", registration: { appId, state: "UNINSTALLED" } });
  });

  test("a refused manifest names its fields, and the stream goes on", async () => {
    const [app, other] = [await hookedApp(), await hookedApp()];
    const stream = await subscribe(app, here);
    for (const manifest of [{ ...app.manifest, version: [] }, other.manifest, undefined]) {
      stream.send({ type: "REGISTER", ...(manifest && { manifest }) });
    }
    expect((await stream.take(3)).map(({ error }) => error)).toMatchObject([
      { status: "INVALID_ARGUMENT", details: [{ field: "version" }] },
      { status: "PERMISSION_DENIED", code: "NAME_MISMATCH" },
      { status: "INVALID_ARGUMENT" },
    ]);
    await apps.updateSettings(other.id, { title: "Another app's" });
    await apps.updateSettings(app.id, { title: "Its own" });
    expect((await stream.next()).settings.title).toBe("Its own");
  });

  test("an outgoing container keeps the settings that the update drops", async () => {
    const app = await hookedApp({ external: false });
    const { id: deploymentId } = await apps.deployment(app.name);
    await stack.sql("update app_deployments set state = 'running', started_at = now() where id = $1", [deploymentId]);
    await apps.updateSettings(app.id, { token: "secret" });
    await apps.register({ ...app.manifest, version: "2.0.0", settings: [SETTINGS[0]] });
    const stream = await openStream(app, "subscribe", here);
    stream.send({ type: "REGISTER", manifest: app.manifest, deploymentId });
    expect((await stream.next()).settings).toMatchObject({ title: "Notes", token: "secret" });
    expect((await apps.read(app.name)).version).toBe("2.0.0");
  });
});

describe("identity", () => {
  test("an upgrade needs a fresh signature for that very stream", async () => {
    const app = await approvedSigner(stack);
    const url = new URL(STREAM_PATHS.hook, stack.consoleUrl());
    const unary = new URL("/veranda.v1.Hooks/TriggerHook", url);
    const used = app.sign("GET", url);
    await upgrade(url, used);
    for (const [headers, code] of [
      [{}, "SIGNATURE_MISSING"],
      [{ cookie: root.cookie, origin: url.origin }, "SIGNATURE_MISSING"],
      [used, "SIGNATURE_REPLAYED"],
      [app.sign("GET", new URL(STREAM_PATHS.activity, url)), "REQUEST_CHANGED"],
      [signer(app.name, await keyPair(1), stack).sign("GET", url), "WRONG_KEY"],
      [signer(uniqueName(), app, stack).sign("GET", url), "CERTIFICATE_NOT_APPROVED"],
    ]) {
      await expect(upgrade(url, headers)).rejects.toThrow(`401 unauthenticated ${code}`);
    }
    await expect(upgrade(unary, app.sign("GET", unary))).rejects.toThrow("404 not_found STREAM_NOT_FOUND");
  });

  test("a replaced or deleted certificate closes the app's streams, and no other's", async () => {
    const [app, other] = [await hookedApp(), await hookedApp()];
    const streams = [await subscribe(app, here), await openStream(app, "activity", here)];
    streams.push(await listen(app, "hook", app.hook, echo, here));
    await listen(other, "hook", other.hook, echo, here);
    const keys = await keyPair(1);
    const { certificate } = await setCertificate(root, app.name, keys.certificate);
    for (const stream of streams) {
      expect(await stream.next(5000)).toMatchObject({ type: "ERROR", error: { status: "UNAUTHENTICATED" } });
      expect(await stream.closed).toBe("4401 CERTIFICATE_NOT_APPROVED");
    }
    const renewed = await listen(signer(app.name, keys, stack), "hook", app.hook, echo, here);
    const types = { name: "String!", fingerprint: "String!" };
    await change(root, "deleteAppCertificate", types, { name: app.name, ...certificate });
    expect(await renewed.closed).toBe("4401 CERTIFICATE_NOT_APPROVED");
    expect((await other.trigger()).replies).toMatchObject([{ outcome: "OK" }]);
  });

  test("a certificate that ends closes its streams", async () => {
    const app = await hookedApp();
    const stream = await openStream(app, "hook", here);
    await stack.sql("update app_certificates set expires_at = now() + interval '1 s' where app_name = $1", [app.name]);
    stream.send({ type: "REGISTER", hookName: app.hook });
    expect(await stream.closed).toBe("4401 CERTIFICATE_EXPIRED");
  });
});

describe("bad frames and limits", () => {
  test.each([
    ["hook", "hello", "4400 MALFORMED_FRAME"],
    ["hook", '{"type":"REGISTER","hook":"a"}', "4400 MALFORMED_FRAME"],
    ["activity", Buffer.from([8, 99]), "4400 MALFORMED_FRAME"],
    ["subscribe", Buffer.alloc(0), "4400 MALFORMED_FRAME"],
    [
      "subscribe",
      `{"type":"REGISTER","manifest":{"a":${"[".repeat(50_000)}${"]".repeat(50_000)}}}`,
      "4400 MALFORMED_FRAME",
    ],
    ["hook", Buffer.alloc(LIMITS.streamFrameBytes + 1), "1009 FRAME_TOO_LARGE"],
    ["subscribe", "é".repeat(LIMITS.streamFrameBytes / 2 + 1), "1009 FRAME_TOO_LARGE"],
  ] as const)("bad frame %# on %s says why, and closes", async (kind, frame, ending) => {
    const stream = await openStream(await approvedSigner(stack), kind, { stack, isText: typeof frame === "string" });
    stream.socket.send(frame);
    expect(await stream.closed).toBe(ending);
    expect(stream.unread).toEqual([{ type: "ERROR", error: expect.objectContaining({ code: ending.split(" ")[1] }) }]);
  });

  test("any frame is answered or refused, and harms no other stream", async () => {
    const app = await hookedApp();
    const bystander = await listen(app, "hook", app.hook, echo, here);
    const message = fc.record(
      {
        type: fc.constantFrom("REGISTER", "UNREGISTER", "RESPONSE"),
        hookName: fc.string({ unit: "grapheme", maxLength: 120, size: "max" }),
        correlationId: fc.string(),
        result: fc.jsonValue({ maxDepth: 3 }),
      },
      { requiredKeys: ["type"] },
    );
    const damaged = fc.tuple(message, fc.nat(), fc.nat(255)).map(([fields, place, byte]) => {
      const bytes = toBinary(StreamingHookListenerRequestSchema, fromJson(StreamingHookListenerRequestSchema, fields));
      return bytes.with(place % bytes.length, byte);
    });
    const frames = fc.oneof(
      message.map((each) => JSON.stringify(each)),
      damaged,
      fc.uint8Array(),
      fc.json(),
    );
    const before = errorsLogged().length;
    const endings = new Set();
    for (const [place, frame] of [...(await fc.sample(frames, { seed: 6, numRuns: 60 }))].entries()) {
      const stream = await openStream(app, (["hook", "hook", "activity", "subscribe"] as const)[place % 4], here);
      stream.socket.send(frame);
      stream.socket.send(Buffer.alloc(LIMITS.streamFrameBytes + 1));
      endings.add(await stream.closed);
    }
    expect(endings).toEqual(new Set(["4400 MALFORMED_FRAME", "1009 FRAME_TOO_LARGE"]));
    expect((await app.trigger(1)).replies).toMatchObject([{ result: 1 }]);
    expect(await bystander.rest()).toEqual([]);
    expect(errorsLogged().slice(before)).toEqual([]);
  });

  test("a stream holds so many names, of the greatest length, through hibernation", async () => {
    const names = Array.from({ length: LIMITS.namesPerStream + 1 }, (_, n) =>
      `${n}`.padEnd(LIMITS.callNameLength, "x"),
    );
    const permissions = [...names.map((name) => `listen hook:${name}`), `trigger hook:${names[0]}`];
    const app = await installedApp({ permissions }, stack);
    const stream = await openStream(app, "hook", here);
    for (const hookName of [...names, "not a name"]) stream.send({ type: "REGISTER", hookName });
    const errors = (await stream.take(names.length + 1)).filter(({ type }) => type !== "REGISTERED");
    expect(errors).toMatchObject([
      { hookName: names.at(-1), error: { status: "RESOURCE_EXHAUSTED" } },
      { hookName: "not a name", error: { status: "INVALID_ARGUMENT" } },
    ]);
    await hibernate();
    stream.answer = echo;
    expect((await callsOf(app).trigger(names[0], 1, PATIENT)).replies).toMatchObject([{ result: 1 }]);
  });

  test("an app has so many streams, and a call's results so many bytes", async () => {
    const name = callName();
    const app = await installedApp({ permissions: [`handle activity:${name}`, `request activity:${name}`] }, stack);
    const fitting = LIMITS.callResultsBytes / LIMITS.callPayloadBytes;
    const answer = () => ({ result: "x".repeat(LIMITS.callPayloadBytes - 2) });
    const streams = await Promise.all(
      Array.from({ length: LIMITS.streamsPerApp }, (_, n) =>
        n <= fitting ? listen(app, "activity", name, answer, here) : openStream(app, "hook", here),
      ),
    );
    await expect(openStream(app, "subscribe", here)).rejects.toThrow("429 resource_exhausted TOO_MANY_STREAMS");
    const { replies } = await callsOf(app).request(name, null, { ...PATIENT, routing: "BROADCAST" });
    expect(replies.flatMap(({ error }) => error?.code ?? [])).toEqual(["RESULT_TOO_LARGE"]);
    streams[0].socket.terminate();
    await eventually(() => openStream(app, "subscribe", here));
  });

  test("registrations that pile up close the stream", async () => {
    const app = await hookedApp();
    const stream = await openStream(app, "subscribe", here);
    for (let sent = 0; sent < 20 * LIMITS.waitingRegistrations; sent++)
      stream.send({ type: "REGISTER", manifest: app.manifest });
    expect(await stream.closed).toBe("4429 TOO_MANY_REGISTRATIONS");
  });
});

describe("faults", () => {
  test("streams outlive hibernation, pings cost no round trip, and a silent peer is dropped", async () => {
    const app = await hookedApp();
    const subscriber = await subscribe(app, { stack, isText: true });
    const alive = await listen(app, "hook", app.hook, echo, { stack, isText: true });
    const silent = await listen(app, "hook", app.hook, undefined, { stack, pings: false });
    await drained();
    await hibernate();
    const before = stack.roundTrips();
    expect(await silent.closed).toBe("4408 STREAM_SILENT");
    expect(stack.roundTrips()).toBe(before);
    expect(alive.pongs).toBeGreaterThan(0);

    await hibernate();
    expect((await app.trigger(1)).replies).toMatchObject([{ result: 1 }]);
    await hibernate();
    await apps.updateSettings(app.id, { title: "Woken" });
    expect(await subscriber.next()).toEqual({
      type: "SETTINGS",
      settings: expect.objectContaining({ title: "Woken" }),
    });
    await hibernate();
    await setPermissions(root, app.name, []);
    expect(await alive.next()).toMatchObject({ type: "ERROR", error: { code: "NOT_GRANTED" } });
    expect(subscriber.unread).toEqual([]);
  });

  test("handlers keep their turns through hibernation", async () => {
    const name = callName();
    const app = await installedApp({ permissions: [`handle activity:${name}`, `request activity:${name}`] }, stack);
    for (const result of [1, 2]) await listen(app, "activity", name, () => ({ result }), here);
    const results = [];
    while (results.length < 4) {
      await hibernate();
      results.push((await callsOf(app).request(name, null, PATIENT)).replies[0].result);
    }
    expect(new Set(results)).toEqual(new Set([1, 2]));
    expect(results.slice(2)).toEqual(results.slice(0, 2));
  });

  test("a change that only the queue tells of arrives", async () => {
    const app = await hookedApp();
    const stream = await subscribe(app, here);
    await drained();
    await stack.sql("update apps set state = 'UNINSTALLED', installed_at = null where id = $1", [app.id]);
    await stack.sql("update events set handled_at = null where type = 'APP_INSTALLED' and data ->> 'appId' = $1", [
      app.id,
    ]);
    await stack.runScheduled();
    expect((await stream.next()).type).toBe("UNINSTALL");
  });

  test("a registration waits out the database's absence", async () => {
    const app = await hookedApp();
    const [subscriber, stream] = [await subscribe(app, here), await openStream(app, "hook", here)];
    await drained();
    await stack.stopDatabase();
    try {
      stream.send({ type: "REGISTER", hookName: app.hook });
      subscriber.send({ type: "REGISTER", manifest: app.manifest });
      expect((await subscriber.next()).error).toMatchObject({ status: "UNAVAILABLE" });
      await eventually(() => logs.some(({ message }) => message.includes("Reading apps for their streams failed")));
    } finally {
      await stack.startDatabase();
    }
    expect(await stream.next()).toEqual({ type: "REGISTERED", hookName: app.hook });
  });

  test("after a restart of the object, an app connects again and is found", async () => {
    const app = await hookedApp();
    const stream = await listen(app, "hook", app.hook, echo, here);
    await stack.miniflare.unsafeEvictDurableObject("veranda-api", "Switchboard", {
      name: "switchboard",
      webSockets: "close",
    });
    await stream.closed;
    expect((await app.trigger()).replies).toEqual([]);
    await listen(app, "hook", app.hook, echo, here);
    expect((await app.trigger(1)).replies).toMatchObject([{ result: 1 }]);
  });

  test("payloads are deleted after an hour", async () => {
    const app = await hookedApp();
    const ids = [(await app.trigger("old")).correlationId, (await app.trigger("new")).correlationId];
    await stack.sql("update hook_payloads set created_at = now() - interval '61 minutes' where id = $1", [ids[0]]);
    await stack.runScheduled();
    const kept = () => stack.sql("select json from hook_payloads where id = any($1)", [ids]);
    await eventually(async () => expect(await kept()).toEqual([{ json: '"new"' }]));
  });
});
