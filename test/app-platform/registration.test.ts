import { expect, test } from "vitest";
import { FieldErrorSchema } from "../../src/contracts/rpc/veranda/v1/errors_pb.ts";
import { AppState } from "../../src/contracts/rpc/veranda/v1/marketplace_pb.ts";
import { useAppStack } from "../apps/support.ts";
import { recorded } from "../events/log.ts";
import { approvedSigner, change, installedApp, openTo, refusalOf } from "./support.ts";

const world = useAppStack();
const ASKS =
  "version permissions { subject relation object granted } pendingUpdate { id version newPermissions { object } newDependencies }";
const [A, B] = ["trigger hook:a", "listen hook:b"];
const tuple = (text) => ({ relation: text.split(" ")[0], object: text.split(" ")[1] });
const held = async ({ name }) =>
  (await world.apps.read(name, ASKS)).permissions
    .filter((each) => each.granted)
    .map((each) => `${each.relation} ${each.object}`);
const typesOf = async (act) =>
  (await recorded(act, world.stack)).events.map(({ type }) => type).filter((type) => !/DEPLOYMENT|NODE/.test(type));
const approve = (name, updateId?) =>
  change(world.admin, "approveAppUpdate", { name: "String!", updateId: "ID" }, { name, updateId });

async function callAs(client, method, message) {
  const headers = { "content-type": "application/json" };
  const response = await client.fetch(`/veranda.v1.${method}`, {
    method: "POST",
    headers,
    body: JSON.stringify(message),
  });
  return { status: response.status, ...(await response.json()) };
}

test("an app registers only under its own name, and only an admin installs it", async () => {
  const app = await approvedSigner(world.stack);
  const manifest = { name: app.name, version: "1.0.0", external: true, permissions: [A] };
  const register = (changes) => app.marketplace.registerApp({ manifest: { ...manifest, ...changes } });
  expect(await refusalOf(register({ name: "org.example.other" }))).toBe("permission_denied NAME_MISMATCH");
  const invalid = await register({ version: 1, permissions: ["trigger activity:a"] }).catch((error) => error);
  expect(invalid.findDetails(FieldErrorSchema).map(({ field }) => field)).toEqual(["version", "permissions.0"]);

  const { events, result } = await recorded(() => register({}), world.stack);
  expect(result).toMatchObject({ state: AppState.REGISTERED, awaitsApproval: false });
  expect(events).toMatchObject([{ type: "APP_REGISTERED", actor: { appName: app.name } }]);
  expect(await typesOf(() => register({}))).toEqual([]);
  expect(await held(app)).toEqual([]);

  const workspace = await world.stack.createWorkspace();
  for (const method of ["Marketplace/InstallApp", "Marketplace/UninstallApp"]) {
    for (const client of [app, workspace.admin, workspace.viewer, workspace.outsider]) {
      expect(await callAs(client, method, { appName: app.name })).toMatchObject({
        status: 403,
        code: "permission_denied",
      });
    }
  }
  const asAdmin = (method) => callAs(world.admin, `Marketplace/${method}`, { appName: app.name });
  expect(await asAdmin("InstallApp")).toMatchObject({ state: "INSTALLED", permissions: [tuple(A)] });
  expect(await world.apps.deployment(app.name)).toBeNull();
  expect((await world.apps.redeploy(app.name)).error.message).toMatch(/outside a container/);
  expect(await refusalOf(register({ external: false }))).toBe("invalid_argument HOSTING_CHANGED");
  expect(await asAdmin("UninstallApp")).toMatchObject({ state: "UNINSTALLED", permissions: [] });
  expect(await callAs(world.admin, "Marketplace/InstallApp", { appName: "nobody" })).toMatchObject({
    code: "not_found",
  });
  expect(await callAs(world.admin, "Marketplace/InstallApp", { name: "x" })).toMatchObject({
    code: "invalid_argument",
  });
  expect(await callAs(world.admin, "Marketplace/Nothing", {})).toMatchObject({ code: "unimplemented" });
});

test("an update that asks for more waits, and one that asks for less applies at once", async () => {
  const app = await installedApp({ permissions: [A] }, world.stack);
  const register = (version, changes) =>
    app.marketplace.registerApp({ manifest: { ...app.manifest, version, ...changes } });
  expect(await typesOf(() => register("2", { permissions: [A, B] }))).toEqual(["APP_UPDATE_REQUESTED"]);
  expect(await typesOf(() => register("2", { permissions: [A, B] }))).toEqual([]);
  const { version, pendingUpdate: seen } = await world.apps.read(app.name, ASKS);
  expect([version, seen.version, seen.newPermissions]).toEqual(["1.0.0", "2", [{ object: "hook:b" }]]);
  expect(await held(app)).toEqual([A]);

  const upstream = { api: { upstream: "https://notes.example.org" } };
  expect(await register("3", upstream)).toMatchObject({ awaitsApproval: true });
  expect((await approve(app.name, seen.id)).error.message).toMatch(/Another update/);
  expect(await typesOf(() => approve(app.name))).toEqual(["APP_UPDATE_APPROVED"]);
  expect(await held(app)).toEqual([A, "serve upstream:https://notes.example.org/"]);

  expect(await register("4", { permissions: [] })).toMatchObject({ awaitsApproval: false });
  expect(await held(app)).toEqual([]);
  expect(await register("5", {}), "what it gave up, it must ask for again").toMatchObject({ awaitsApproval: true });
  const reject = () => change(world.admin, "rejectAppUpdate", { name: "String!" }, app);
  expect(await typesOf(reject)).toEqual(["APP_UPDATE_REJECTED"]);
  expect(await world.apps.read(app.name, ASKS)).toMatchObject({ version: "4", pendingUpdate: null });
  expect(await approve(app.name)).toMatchObject({ error: { code: "NOT_FOUND" } });
});

test("an app cannot install another by depending on it", async () => {
  const needed = await world.apps.add({ external: true, permissions: [B] });
  const app = await installedApp({}, world.stack);
  await app.marketplace.registerApp({ manifest: { ...app.manifest, dependencies: [needed.name] } });
  expect((await world.apps.read(app.name, ASKS)).pendingUpdate.newDependencies).toEqual([needed.name]);
  expect((await world.apps.read(needed.name)).state).toBe("REGISTERED");
  await approve(app.name);
  expect(await held(needed)).toEqual([B]);
});

test("approving an update grants its dependencies only what the admin was shown", async () => {
  const far = await approvedSigner(world.stack);
  const ask = (...permissions) =>
    far.marketplace.registerApp({ manifest: { name: far.name, version: "1", external: true, permissions } });
  await ask(A);
  const near = await world.apps.add({ external: true, dependencies: [far.name] });
  const app = await installedApp({}, world.stack);
  await app.marketplace.registerApp({ manifest: { ...app.manifest, dependencies: [near.name] } });
  const seen = (await world.apps.read(app.name, ASKS)).pendingUpdate;
  await ask(A, B);
  expect((await approve(app.name, seen.id)).error?.message).toMatch(/Look at what it asks for/);

  const shown = "pendingUpdate { id newDependencies dependencyPermissions { subject object } }";
  const { id, ...asked } = (await world.apps.read(app.name, shown)).pendingUpdate;
  expect(asked).toEqual({
    newDependencies: [near.name, far.name],
    dependencyPermissions: ["hook:a", "hook:b"].map((object) => ({ subject: `app:${far.name}`, object })),
  });
  await approve(app.name, id);
  expect(await held(far)).toEqual([A, B]);
});

test("an admin can grant a part, and nothing that is not asked for", async () => {
  const { name } = await world.apps.add({ external: true, permissions: [A, B] });
  const grant = (field, ...permissions) =>
    change(
      world.admin,
      field,
      { name: "String!", permissions: "[AppPermissionInput!]!" },
      { name, permissions: permissions.map(tuple) },
    );
  await grant("installApp", B, "trigger hook:other");
  expect(await held({ name })).toEqual([B]);
  expect(await typesOf(() => grant("setAppPermissions", A))).toEqual(["APP_PERMISSIONS_UPDATED"]);
  expect((await grant("setAppPermissions", B, "trigger hook:other")).error.message).toMatch(/does not ask for/);
  expect(await held({ name })).toEqual([A]);
});

test("a container describes its own deployment, and one on its way out changes nothing", async () => {
  const node = await world.addNode();
  const app = await installedApp({ external: false, image: "example.org/app:1" }, world.stack);
  const first = await node.run(app.name);
  const describe = (deploymentId, changes) =>
    app.marketplace.registerApp({ deploymentId, manifest: { name: app.name, version: "1.0.1", ...changes } });
  await describe(first, { settings: { title: "string" } });
  expect(await world.apps.history(app.name)).toMatchObject([{ id: first, version: "1.0.1", state: "running" }]);
  expect((await world.apps.read(app.name, "manifest")).manifest.image).toBe("example.org/app:1");
  expect(await typesOf(() => describe(first, { settings: { title: "string" } }))).toEqual([]);

  await describe(first, { permissions: [A] });
  await approve(app.name);
  expect(await world.apps.history(app.name)).toHaveLength(1);

  const update = { ...app.manifest, version: "2", image: "example.org/app:2", permissions: [A, B] };
  await app.marketplace.registerApp({ manifest: update });
  expect(await describe(first, { permissions: [A] }), "a restart leaves the update waiting").toMatchObject({
    awaitsApproval: true,
  });
  await approve(app.name);
  await describe(first, { permissions: [A] });
  expect(await world.apps.history(app.name)).toMatchObject([{ version: "2" }, { id: first }]);
  expect(await held(app)).toEqual([A, B]);

  await node.run(app.name, "b");
  await world.apps.rollback(app.name);
  expect(await held(app)).toEqual([A]);
});

test("settings: an app reads its own secrets, an admin sees them masked, and nobody else sees any", async () => {
  const app = await installedApp({}, world.stack);
  const definitions = [
    { key: "api_key", type: "string!", sensitive: true, validation: { pattern: "^k-" } },
    { key: "max_items", type: "int", default: 100 },
  ];
  expect((await app.settings.registerSettings({ definitions })).definitions).toMatchObject([
    ...definitions,
    { key: "docker.image.stage" },
  ]);
  expect(await app.settings.validateRequiredSettings({})).toMatchObject({ valid: false, missing: ["api_key"] });
  const invalid = await app.settings.updateSettings({ values: { api_key: "x", max_items: 5 } }).catch((error) => error);
  expect(invalid.findDetails(FieldErrorSchema)).toMatchObject([
    { field: "api_key", error: expect.stringContaining("match") },
  ]);

  await callAs(world.admin, "Settings/UpdateSettings", { appName: app.name, values: { api_key: "k-1" } });
  expect((await app.settings.getSettings({})).values).toEqual({ api_key: "********", max_items: 100 });
  const secret = { appName: app.name, key: "api_key" };
  expect(await callAs(app, "Settings/GetSettingValue", secret)).toMatchObject({
    value: "k-1",
    isSet: true,
    isMasked: false,
  });
  expect(await callAs(world.admin, "Settings/GetSettingValue", secret)).toMatchObject({
    value: "********",
    isMasked: true,
  });
  expect(await refusalOf(app.settings.getSettingValue({ key: "none" }))).toBe("not_found SETTING_NOT_FOUND");

  const [other, workspace] = await Promise.all([installedApp({}, world.stack), world.stack.createWorkspace()]);
  for (const method of Object.keys(app.settings)) {
    expect(await refusalOf(other.settings[method]({ appName: app.name }))).toBe("permission_denied NAME_MISMATCH");
    for (const client of [workspace.admin, workspace.viewer]) {
      const path = `Settings/${method[0].toUpperCase()}${method.slice(1)}`;
      expect(await callAs(client, path, { appName: app.name })).toMatchObject({ status: 403 });
    }
  }
  await app.settings.deleteSettings({});
  expect((await app.settings.getSettings({})).values).toEqual({ max_items: 100 });
});

test("an object is opened to exactly the workspaces that an admin names", async () => {
  const [one, two] = await Promise.all([world.stack.createWorkspace(), world.stack.createWorkspace()]);
  const listed = async () =>
    (await world.admin.gql(`{ workspaceGrants(object: "hook:a") { workspaceSlugs } }`)).workspaceGrants;
  expect(await typesOf(() => openTo(world.admin, "hook:a", [one.slug, two.slug]))).toEqual(["WORKSPACE_GRANT_UPDATED"]);
  expect(await typesOf(() => openTo(world.admin, "hook:a", [two.slug, one.slug, one.slug]))).toEqual([]);
  await openTo(world.admin, "hook:a", [two.slug]);
  expect(await openTo(world.admin, "hook:a", [one.slug, "nowhere"])).toMatchObject({ error: { code: "NOT_FOUND" } });
  expect(await openTo(world.admin, "a", [one.slug])).toMatchObject({ error: { code: "VALIDATION_ERROR" } });
  expect(await listed()).toEqual([{ workspaceSlugs: [two.slug] }]);
  await openTo(world.admin, "hook:a", []);
  expect(await listed()).toEqual([]);
});
