import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { MASK } from "../../src/contracts/app-settings.ts";
import { admin, sql, workerLogs } from "../support/index.ts";
import { appsOf } from "./support.ts";

const root = await admin();
const apps = appsOf(root);

async function read(id, key = "") {
  const query = `query ($id: ID!, $key: String!) {
    settings(appID: $id) { values missing } settingValue(appID: $id, key: $key) { value isSet isMasked }
  }`;
  const { settings, settingValue } = await root.gql(query, { id, key });
  return { ...settings, one: settingValue };
}
const storedOf = async (id) => (await sql("select settings from apps where id = $1", [id]))[0].settings;

test("all 15 types are stored as given, and required ones are missing until then", async () => {
  const scalars = { string: "é\n", int: 0, float: 1.5, bool: false, json: { a: [null] } };
  const lists = {
    "string[]": [""],
    "int[]": [],
    "float[]": [0.1],
    "bool[]": [true],
    "KVPair[]": [{ key: "a", value: "b" }],
  };
  const required = Object.entries(scalars).map(([type, value]) => [`${type}!`, value]);
  const all = [...required, ...Object.entries({ ...scalars, ...lists })];
  const { id, name } = await apps.add({ settings: all.map(([type], place) => ({ key: `k${place}`, type })) });
  expect(await read(id)).toEqual({ values: {}, missing: ["k0", "k1", "k2", "k3", "k4"], one: null });
  expect((await apps.install(name)).error.fields).toHaveLength(5);

  const values = Object.fromEntries(all.map(([, value], place) => [`k${place}`, value]));
  expect((await apps.updateSettings(id, values)).settings).toEqual({ values, missing: [] });
  expect(await read(id, "k3")).toEqual({ values, missing: [], one: { value: false, isSet: true, isMasked: false } });
  expect((await apps.install(name)).success).toBe(true);
});

test("an update applies whole or not at all, null brings the default back, and deleting brings all back", async () => {
  const max_items = { type: "int", default: 100, validation: { min: 1, max: 1000 } };
  const { id } = await apps.add({ settings: { max_items, title: "string!", note: "string" } });
  await apps.updateSettings(id, { title: "Notes" });
  const bad = { max_items: 1001, title: null, note: "fine", toString: 1, "docker.image.stage": "a/b" };
  const { success, error } = await apps.updateSettings(id, bad);
  expect([success, error.code]).toEqual([false, "VALIDATION_ERROR"]);
  expect(error.fields.map(({ message }) => message)).toEqual([
    "max_items must be at most 1000.",
    "title is required, so it cannot be cleared.",
    "toString is not a setting of this app.",
    expect.stringContaining("docker.image.stage must match"),
  ]);
  expect((await read(id)).values).toEqual({ max_items: 100, title: "Notes" });

  await Promise.all([
    apps.updateSettings(id, { max_items: 250 }),
    apps.updateSettings(id, { note: "x".repeat(40_000) }),
  ]);
  expect((await read(id)).values).toMatchObject({ max_items: 250, note: expect.any(String) });
  expect((await apps.updateSettings(id, { title: "x".repeat(40_000) })).error.message).toContain("64 KiB");
  await apps.updateSettings(id, { max_items: null });
  expect((await read(id, "max_items")).one).toMatchObject({ value: 100, isSet: false });
  expect((await apps.deleteSettings(id)).settings).toEqual({ values: { max_items: 100 }, missing: ["title"] });

  expect((await apps.updateSettings(id, [])).error.message).toContain("as an object");
  for (const unknown of ["app-uuid", randomUUID()])
    expect((await apps.deleteSettings(unknown)).error.code).toBe("NOT_FOUND");
});

test("a sensitive value is in no reply, row, event or log, and its mask keeps it", async () => {
  const secret = `secret-${randomUUID()}`;
  const sensitive = (type, more = {}) => ({ type, sensitive: true, ...more });
  const settings = { token: sensitive("string!"), pin: sensitive("int", { default: 4711 }), extra: sensitive("json") };
  const { id, name } = await apps.add({ settings });
  expect((await apps.updateSettings(id, { token: MASK })).settings.missing).toEqual(["token"]);
  const replies = [
    await apps.updateSettings(id, { token: secret, extra: { secret } }),
    await apps.updateSettings(id, { pin: secret }),
    await apps.install(name),
  ];
  const shown = await read(id, "token");
  expect(shown).toMatchObject({
    values: { token: MASK, pin: MASK, extra: MASK },
    one: { value: MASK, isMasked: true },
  });
  expect(JSON.stringify(await apps.read(name, "manifest settings { definitions { default } }"))).not.toContain("4711");

  const stored = await storedOf(id);
  expect(stored).toEqual(["token", "extra"].map((key) => ({ key, jwe: expect.stringMatching(/^ey[\w-]+\.\./) })));
  for (const same of [shown.values, { token: secret }]) {
    expect((await apps.updateSettings(id, same)).success).toBe(true);
    expect(await storedOf(id)).toEqual(stored);
  }
  const events = await sql("select * from events where data ->> 'appId' = $1", [id]);
  const updates = events.filter(({ type }) => type === "APP_SETTINGS_UPDATED");
  expect(updates).toMatchObject([{ changed_fields: ["extra", "token"], user_id: root.id }]);
  const rows = [await sql("select * from apps"), await sql("select * from app_deployments")];
  expect(JSON.stringify([replies, events, rows, workerLogs()])).not.toContain(secret);
});

test("a new manifest encrypts what became sensitive, unmasks nothing, and loses no value", async () => {
  const first = { size: "string", token: "string", old: "int" };
  const { id, name } = await apps.add({ settings: first });
  await apps.updateSettings(id, { size: "large", token: "was plain", old: 1 });

  const second = { size: { type: "int", default: 3 }, token: { type: "string", sensitive: true } };
  await apps.register({ name, version: "2", settings: second });
  expect((await read(id)).values).toEqual({ size: 3, token: MASK });
  expect(JSON.stringify(await storedOf(id))).not.toContain("was plain");

  await apps.register({ name, version: "3", settings: first });
  expect((await read(id)).values).toEqual({ size: "large", token: MASK, old: 1 });
  expect((await apps.updateSettings(id, { token: "plain again" })).settings.values.token).toBe("plain again");
});
