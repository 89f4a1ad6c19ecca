import { create, fromJsonString } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";
import { createGrpcWebTransport } from "@connectrpc/connect-web";
import { describe, expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { Activity } from "../../src/contracts/rpc/veranda/v1/activity_pb.ts";
import { Hooks } from "../../src/contracts/rpc/veranda/v1/hooks_pb.ts";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { appsOf, uniqueName } from "../apps/support.ts";
import { recorded } from "../events/log.ts";
import { connect } from "../live/transports.ts";
import {
  admin,
  anonymous,
  consoleUrl,
  createWorkspace,
  openWebapp,
  publish,
  sql,
  withToken,
} from "../support/index.ts";
import { callName, callsOf, listen, openStream, setPermissions } from "./streams.ts";
import { installedApp, openTo, refusalOf } from "./support.ts";

/** Longer than a test may take, so a call that ends did not end by its deadline. */
const PATIENT = { timeoutMs: LIMITS.callTimeoutMs };
const echo = ({ payload }) => ({ result: payload });
const nested = (depth: number) => (depth === 0 ? 1 : { a: nested(depth - 1) });

/** A name that is both a hook and an activity, an app that may call it, and apps that may answer, in name order. */
async function scene(count = 1) {
  const name = callName();
  const permissions = [`listen hook:${name}`, `handle activity:${name}`];
  const caller = await installedApp({ permissions: [`trigger hook:${name}`, `request activity:${name}`] });
  const apps = [];
  for (const letter of "abcd".slice(0, count)) apps.push(await installedApp({ name: uniqueName(letter), permissions }));
  return { name, caller, apps, app: apps[0], ...callsOf(caller) };
}

describe("a hook", () => {
  test("reaches every listener, in binary or JSON, and gathers each one's result or error", async () => {
    const { name, caller, apps, trigger } = await scene(3);
    expect((await trigger(name)).replies).toEqual([]);
    await listen(apps[0], "hook", name, echo);
    await listen(apps[1], "hook", name, () => ({ error: "No such note" }), { isText: true });
    const third = await listen(apps[2], "hook", name, undefined, { isText: true });
    const handler = await listen(apps[2], "activity", name);

    const payload = { text: "é\0😀", list: [1.5, null, false], deep: nested(LIMITS.callPayloadDepth - 1) };
    const call = trigger(name, payload, PATIENT);
    const heard = await third.next();
    third.respond(heard, {});
    const { correlationId, replies } = await call;
    const origin = { appName: caller.name };
    expect(heard).toEqual({ type: "TRIGGER", hookName: name, correlationId, payload, origin, ...PATIENT });
    expect(replies).toMatchObject([
      { appName: apps[0].name, outcome: "OK", result: payload },
      { appName: apps[1].name, outcome: "FAILED", error: { code: "APP_ERROR", message: "No such note" } },
      { appName: apps[2].name, outcome: "OK", result: null },
    ]);
    expect(await handler.rest()).toEqual([]);
  });

  test("reports a listener that is late, and its late answer does no harm", async () => {
    const { name, app, trigger } = await scene();
    const stream = await listen(app, "hook", name);
    expect((await trigger(name, null, { timeoutMs: 50 })).replies).toMatchObject([
      { outcome: "TIMED_OUT", error: { status: "DEADLINE_EXCEEDED", message: "It did not answer within 50 ms." } },
    ]);
    stream.respond(await stream.next(), { result: "late" });
    stream.answer = echo;
    expect((await trigger(name, "next", PATIENT)).replies).toMatchObject([{ outcome: "OK", result: "next" }]);
  });

  test("reports at once a listener that dies, closes or breaks the protocol in mid-call", async () => {
    const { name, apps, trigger } = await scene(4);
    const [dying, closing, broken] = await Promise.all(apps.slice(0, 3).map((app) => listen(app, "hook", name)));
    await listen(apps[3], "hook", name, echo);
    const call = trigger(name, 1, PATIENT);
    await Promise.all([dying, closing, broken].map((stream) => stream.next()));
    dying.socket.terminate();
    closing.socket.close();
    broken.socket.send("{");
    const gone = { outcome: "DISCONNECTED", error: { status: "UNAVAILABLE" } };
    expect((await call).replies).toMatchObject([gone, gone, gone, { outcome: "OK" }]);
  });

  test("goes to an app's newest stream alone, and only that one can answer, once", async () => {
    const { name, app, caller, trigger } = await scene();
    const old = await listen(app, "hook", name);
    const incoming = await listen(app, "hook", name);
    const stranger = await openStream(caller, "hook");
    const call = trigger(name, null, PATIENT);
    const heard = await incoming.next();
    for (const stream of [old, stranger]) {
      stream.respond(heard, { result: "not asked" });
      expect(await stream.rest()).toEqual([]);
    }
    // One that is shutting down still answers what it was asked.
    incoming.send({ type: "UNREGISTER", hookName: name });
    expect(await incoming.next()).toEqual({ type: "UNREGISTERED", hookName: name });
    for (const result of ["asked", "again"]) incoming.respond(heard, { result });
    expect((await call).replies).toMatchObject([{ result: "asked" }]);

    old.answer = () => ({ result: "old" });
    expect((await trigger(name, null, PATIENT)).replies).toMatchObject([{ result: "old" }]);
  });

  test("is triggered by gRPC-Web, and by plain JSON", async () => {
    const { name, app, caller } = await scene();
    await listen(app, "hook", name, echo);
    const payload = fromJsonString(ValueSchema, "[1]");
    const { replies } = await caller.rpc(Hooks, createGrpcWebTransport).triggerHook({ hookName: name, payload });
    expect(replies[0].result).toEqual(payload);
    const response = await (await admin()).fetch("/veranda.v1.Hooks/TriggerHook", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ hookName: name, payload: { id: 7 } }),
    });
    expect((await response.json()).replies).toMatchObject([{ outcome: "OK", result: { id: 7 } }]);
  });
});

describe("an activity", () => {
  test("goes to each handler in turn, past one that hangs, or to all", async () => {
    const { name, apps, request } = await scene(2);
    const streams = [];
    for (const [result, app] of [apps[0], apps[0], apps[1]].entries()) {
      streams.push(await listen(app, "activity", name, () => ({ result }), { isText: result === 1 }));
    }
    const results = async (more = {}) =>
      (await request(name, null, { ...PATIENT, ...more })).replies.map((each) => each.result);
    const turns = async (count: number) => (count ? [...(await results()), ...(await turns(count - 1))] : []);
    expect(await turns(6)).toEqual([0, 1, 2, 0, 1, 2]);
    expect(await results({ routing: "BROADCAST" })).toEqual([0, 1, 2]);

    streams[0].answer = undefined;
    const hanging = results();
    const heard = await streams[0].next();
    expect(heard).toMatchObject({ type: "REQUEST", activityName: name });
    expect(await turns(4)).toEqual([1, 2, 1, 2]);
    streams[0].respond(heard, { result: "at last" });
    expect(await hanging).toEqual(["at last"]);
  });

  test("says whether no app handles it, or none is connected", async () => {
    const { name, app, request } = await scene();
    expect(await refusalOf(request(name))).toBe("unavailable HANDLER_OFFLINE");
    await appsOf(await admin()).uninstall(app.name);
    expect(await refusalOf(request(name, null, { routing: "BROADCAST" }))).toBe("not_found HANDLER_NOT_FOUND");
  });
});

describe("permissions", () => {
  test("an app calls only what it holds", async () => {
    const { name, app, caller, trigger, request } = await scene();
    const stream = await listen(app, "hook", name);
    const { events } = await recorded(async () => {
      for (const call of [() => callsOf(app).trigger(name), () => callsOf(app).request(name), () => trigger("other")]) {
        expect(await refusalOf(call())).toBe("permission_denied NOT_GRANTED");
      }
    });
    expect(events).toEqual([]);
    await appsOf(await admin()).uninstall(caller.name);
    expect(await refusalOf(request(name))).toBe("permission_denied NOT_INSTALLED");
    expect(await stream.rest()).toEqual([]);
  });

  test.each(["hook", "activity"] as const)("a registration for a(n) %s follows its grant", async (kind) => {
    const { name, app, caller } = await scene();
    const named = { [`${kind}Name`]: name };
    const refusal = (code: string) => ({ type: "ERROR", ...named, error: { status: "PERMISSION_DENIED", code } });
    const ungranted = await openStream(caller, kind);
    ungranted.send({ type: "REGISTER", ...named });
    expect(await ungranted.next()).toMatchObject(refusal("NOT_GRANTED"));

    const root = await admin();
    const stream = await listen(app, kind, name, echo);
    await setPermissions(root, app.name, []);
    expect(await stream.next(5000)).toMatchObject(refusal("NOT_GRANTED"));
    await setPermissions(root, app.name, app.manifest.permissions);
    expect(await stream.next(5000)).toEqual({ type: "REGISTERED", ...named });
    const { replies } = await callsOf(caller)[kind === "hook" ? "trigger" : "request"](name, 1, PATIENT);
    expect(replies).toMatchObject([{ appName: app.name, result: 1 }]);
    await appsOf(root).uninstall(app.name);
    expect(await stream.next(5000)).toMatchObject(refusal("NOT_INSTALLED"));
    expect(await ungranted.rest()).toEqual([]);
  });

  test.each([
    "update apps set granted = '[]' where name = $1",
    "update apps set manifest = manifest - 'permissions' where name = $1",
    "update apps set state = 'UNINSTALLED' where name = $1",
    "update app_certificates set fingerprint = 'another' where app_name = $1",
    "update app_certificates set expires_at = now() where app_name = $1",
  ])("no payload is sent after a change that the streams have not heard of: %s", async (change) => {
    const { name, app, trigger } = await scene();
    await listen(app, "hook", name, echo);
    await sql(change, [app.name]);
    expect((await trigger(name)).replies).toEqual([]);
  });
});

describe("limits", () => {
  const largest = "x".repeat(LIMITS.callPayloadBytes - 2);

  test("a call that is malformed or too large is refused", async () => {
    const { name, caller, trigger, request } = await scene(0);
    const notANumber = create(ValueSchema, { kind: { case: "numberValue", value: Number.NaN } });
    const binary = (service) => caller.rpc(service, createGrpcWebTransport);
    for (const call of [
      () => trigger(""),
      () => request("two words"),
      () => trigger(name, null, { timeoutMs: LIMITS.callTimeoutMs + 1 }),
      () => trigger(name, nested(LIMITS.callPayloadDepth + 1)),
      () => trigger(name, [{ "\ud800": 1 }]),
      () => binary(Hooks).triggerHook({ hookName: name, payload: notANumber }),
      () => binary(Activity).requestActivity({ activityName: name, routing: 7 }),
    ]) {
      expect(await refusalOf(call()), String(call)).toBe("invalid_argument INVALID_INPUT");
    }
    expect(await refusalOf(trigger(name, `${largest}x`))).toBe("resource_exhausted PAYLOAD_TOO_LARGE");
  });

  test("the largest payload and result pass, and a larger result fails alone", async () => {
    const { name, app, trigger } = await scene();
    const stream = await listen(app, "hook", name, echo);
    const replyTo = async (payload) => (await trigger(name, payload, PATIENT)).replies[0];
    expect((await replyTo(largest)).result).toBe(largest);
    stream.answer = () => ({ result: `${largest}x` });
    expect(await replyTo(null)).toMatchObject({ outcome: "FAILED", error: { code: "RESULT_TOO_LARGE" } });
    stream.answer = () => ({ error: largest });
    expect((await replyTo(null)).error.message).toHaveLength(LIMITS.callErrorLength);
  });
});

describe("in GraphQL", () => {
  const FIELDS = "success error { code message } correlationId replies { appName outcome result error { code } }";
  const mutate =
    (field: string, shown = "") =>
    async (client, name: string, data = null) => {
      const query = `mutation ($name: String!, $data: JSON) {
      ${field}(name: $name, data: $data, timeoutMs: ${LIMITS.callTimeoutMs}) { ${FIELDS} ${shown} } }`;
      return (await client.gql(query, { name, data }))[field];
    };
  const [triggerHook, requestActivity] = [mutate("triggerHook"), mutate("requestActivity", "result")];
  const FOLLOW = `subscription ($name: String, $after: String) { hookTriggered(hookName: $name, after: $after) {
    cursor hookName correlationId data appName actor { id } webappId workspaceSlug } }`;

  function socketOf({ cookie }, url = consoleUrl()) {
    const socket = connect("graphql-ws", { url, cookie });
    onTestFinished(socket.close);
    return socket;
  }

  async function pageOf(workspace, person, scopes = ["APPS_CALL"]) {
    const webapp = await publish(workspace, { "index.html": "" }, { scopes });
    return Object.assign(await openWebapp(person, webapp), { webapp });
  }

  test("an admin calls, and sees what became of it", async () => {
    const { name, app } = await scene();
    const root = await admin();
    const offline = { success: false, error: { code: "HANDLER_OFFLINE" }, result: null, replies: [] };
    expect(await requestActivity(root, name)).toMatchObject(offline);
    await listen(app, "hook", name, () => ({ error: "Broken" }));
    const handler = await listen(app, "activity", name, ({ origin, payload }) => ({ result: { origin, payload } }));
    expect(await triggerHook(root, name)).toMatchObject({
      success: true,
      error: null,
      replies: [{ appName: app.name, outcome: "FAILED", error: { code: "APP_ERROR" } }],
    });
    const { result, events } = await recorded(() => requestActivity(root, name, [1]));
    expect(result).toMatchObject({ success: true, error: null, result: { origin: { userId: root.id }, payload: [1] } });
    expect(events).toEqual([]);
    handler.answer = () => ({ error: "Broken" });
    const failure = { success: false, error: { code: "APP_ERROR", message: "Broken" }, result: null };
    expect(await requestActivity(root, name)).toMatchObject(failure);
  });

  test("a webapp needs the scope, and a grant to its own workspace for that very hook or activity", async () => {
    const { name, app } = await scene();
    const [root, workspace, other] = await Promise.all([admin(), createWorkspace(), createWorkspace()]);
    await other.addMember(workspace.viewer, "ADMIN");
    for (const kind of ["hook", "activity"] as const)
      await listen(app, kind, name, ({ origin }) => ({ result: origin }));
    const page = await pageOf(workspace, workspace.viewer);
    const refused = { success: false, error: { code: "NOT_GRANTED" }, replies: [] };
    expect(await triggerHook(page, name)).toMatchObject(refused);

    await openTo(root, `hook:${name}`, [workspace.slug]);
    const origin = { userId: workspace.viewer.id, workspaceSlug: workspace.slug, webappId: page.webapp.id };
    expect((await triggerHook(page, name)).replies[0].result).toEqual({ ...origin, role: "VIEWER" });
    expect(await requestActivity(page, name)).toMatchObject(refused);
    expect(await triggerHook(await pageOf(other, workspace.viewer), name)).toMatchObject(refused);
    const unscoped = await pageOf(
      workspace,
      workspace.admin,
      SCOPES.filter((scope) => scope !== "APPS_CALL"),
    );
    await expect(triggerHook(unscoped, name)).rejects.toThrow(/403.*enable APPS_CALL/);

    await openTo(root, `activity:${name}`, [workspace.slug]);
    await openTo(root, `hook:${name}`, []);
    expect(await requestActivity(page, name)).toMatchObject({ success: true, result: origin });
    expect(await triggerHook(page, name)).toMatchObject(refused);
  });

  test("nobody else calls or follows, even where a hook is open", async () => {
    const { name, app } = await scene();
    const [root, workspace] = await Promise.all([admin(), createWorkspace()]);
    const stream = await listen(app, "hook", name);
    for (const kind of ["hook", "activity"]) await openTo(root, `${kind}:${name}`, [workspace.slug]);
    const { generateWorkspaceToken: made } = await workspace.admin.gql(
      `mutation { generateWorkspaceToken(input: { slug: "${workspace.slug}" }) { token } }`,
    );
    for (const client of [anonymous(), workspace.outsider, workspace.viewer, workspace.admin, withToken(made.token)]) {
      for (const call of [triggerHook, requestActivity]) {
        expect(await call(client, name)).toMatchObject({ success: false, error: { code: "PERMISSION_DENIED" } });
      }
    }
    const page = await pageOf(workspace, await workspace.addMember(root, "ADMIN"), [...SCOPES]);
    for (const socket of [socketOf(workspace.admin), socketOf(page, page.webapp.url)]) {
      expect((await socket.run(FOLLOW)).errors).toMatchObject([{ extensions: { code: "PERMISSION_DENIED" } }]);
    }
    expect(await stream.rest()).toEqual([]);
  });

  test("hookTriggered shows payloads for an hour, and no log holds them", async () => {
    const { name, caller, trigger } = await scene(0);
    const [root, workspace] = await Promise.all([admin(), createWorkspace()]);
    await openTo(root, `hook:${name}`, [workspace.slug]);
    const page = await pageOf(workspace, workspace.editor);
    const stream = await socketOf(root).listen(FOLLOW, { name });
    const start = stream.cursor;

    await triggerHook(root, callName());
    const first = await trigger(name, { text: "private\0" });
    const { result, events } = await recorded(() => triggerHook(page, name, "private"));
    const { correlationId } = result;
    const { slug: workspaceSlug } = workspace;
    expect(await stream.take(2)).toMatchObject([
      {
        hookName: name,
        correlationId: first.correlationId,
        data: { text: "private\0" },
        appName: caller.name,
        actor: null,
      },
      { correlationId, data: "private", actor: { id: workspace.editor.id }, webappId: page.webapp.id, workspaceSlug },
    ]);
    expect(events.map(({ type, data }) => [type, data])).toEqual([
      ["HOOK_TRIGGERED", { name, correlationId, size: 9, workspaceSlug }],
    ]);
    expect(events[0].stream).not.toBe(workspace.id);

    await sql("update events set created_at = now() - interval '61 minutes' where data ->> 'correlationId' = $1", [
      first.correlationId,
    ]);
    const resumed = await socketOf(root).listen(FOLLOW, { name, after: start });
    expect((await resumed.take(2)).map(({ data }) => data)).toEqual([null, "private"]);
  });
});
