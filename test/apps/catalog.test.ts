import { expect, test } from "vitest";
import { connect } from "../live/transports.ts";
import { admin, anonymous, consoleUrl, createWorkspace, openWebapp, publish, withToken } from "../support/index.ts";
import { appsOf, uniqueName } from "./support.ts";

const root = await admin();
const apps = appsOf(root);
const refused = (message, code = "VALIDATION_ERROR") => ({
  success: false,
  app: null,
  error: { code, message: expect.stringContaining(message) },
});

test("an app is registered, registered anew under the same id, installed and uninstalled, each twice", async () => {
  const app = await apps.add({ description: "<b>Notes</b>" });
  expect(app).toMatchObject({ version: "1.0.0", state: "REGISTERED", installedAt: null, deployment: null });
  expect(await apps.read(app.name, "description cursor")).toEqual({ description: "<b>Notes</b>", cursor: null });
  const { name, id } = app;
  expect((await apps.register({ name, version: "2.0.0" })).app).toMatchObject({
    id,
    version: "2.0.0",
    deployment: null,
  });
  expect(await apps.redeploy(name)).toMatchObject(refused("is not installed"));

  const installs = await Promise.all([apps.install(name), apps.install(name), apps.install(name)]);
  for (const each of installs)
    expect(each.app).toMatchObject({ state: "INSTALLED", installedAt: installs[0].app.installedAt });
  await apps.register({ name, version: "2.0.0" });
  expect(await apps.history(name)).toHaveLength(1);
  expect(await apps.rollback(name)).toMatchObject(refused("no earlier deployment"));

  for (const _ of [1, 2]) {
    expect((await apps.uninstall(name)).app).toMatchObject({ state: "UNINSTALLED", deployment: { state: "stopped" } });
  }
});

test("a bad manifest is refused field by field, and an unknown app is not found", async () => {
  const name = uniqueName();
  const { error } = await apps.register({ name, settings: [{ key: "n", type: "int", default: "1" }] });
  expect(error.code).toBe("VALIDATION_ERROR");
  expect(error.fields).toEqual([
    { field: "version", message: "version is required." },
    { field: "settings.0.default", message: "settings.0.default must be a whole number." },
  ]);
  expect(await apps.register("name: notes")).toMatchObject(refused("manifest must be an object"));
  expect(await apps.register({ name, version: "1", description: "a\0" })).toMatchObject(refused("NUL"));

  for (const act of [apps.install, apps.uninstall, apps.redeploy, apps.rollback]) {
    expect(await act(name)).toMatchObject(refused(name, "NOT_FOUND"));
  }
  expect(await root.raw(`{ app(name: "${name}") { id } }`)).toMatchObject({
    data: { app: null },
    errors: [{ extensions: { code: "NOT_FOUND" } }],
  });
});

test("the list is filtered, and paged by cursor while apps are added", async () => {
  const prefix = uniqueName();
  const add = (end) => apps.add({ name: `${prefix}${end}` });
  await Promise.all([".b", "-c", "d", "_e"].map(add));
  await apps.install(`${prefix}d`);
  const QUERY = `query ($filter: AppFilter, $first: Int, $after: String) {
    apps(filter: $filter, first: $first, after: $after) { edges { node { name } } totalCount pageInfo { hasNextPage endCursor } }
  }`;
  async function list(variables, filter = {}) {
    const { apps: page } = await root.gql(QUERY, { ...variables, filter: { search: prefix.toUpperCase(), ...filter } });
    return {
      ...page.pageInfo,
      total: page.totalCount,
      ends: page.edges.map(({ node }) => node.name.slice(prefix.length)),
    };
  }
  const first = await list({ first: 2 });
  expect(first).toMatchObject({ ends: ["-c", ".b"], hasNextPage: true, total: 4 });
  await add("-a");
  expect(await list({ first: 2, after: first.endCursor })).toMatchObject({ ends: ["_e", "d"], hasNextPage: false });
  expect((await list({}, { states: ["INSTALLED"] })).ends).toEqual(["d"]);
  expect((await list({}, { state: "REGISTERED", appNames: [`${prefix}.b`, `${prefix}d`] })).ends).toEqual([".b"]);
  for (const variables of [{ after: "nonsense!" }, { first: -1 }, { first: 10_001 }]) {
    expect((await root.raw(QUERY, variables)).errors[0].extensions.code).toBe("VALIDATION_ERROR");
  }
});

test("dependencies are installed too, and a missing one, a cycle and a needed one are named", async () => {
  const [web, api, db] = ["web", "api", "db"].map(uniqueName);
  await apps.add({ name: web, dependencies: [api] });
  await apps.add({ name: api, dependencies: [{ name: db }] });
  expect(await apps.install(web)).toMatchObject(refused(`"${api}" needs "${db}", which is not registered`));
  const cycle = await apps.register({ name: db, version: "1", dependencies: [web] });
  expect(cycle).toMatchObject(refused(`${db} → ${web} → ${api} → ${db}`));
  expect(await apps.register({ name: db, version: "1", dependencies: [db] })).toMatchObject(refused(`${db} → ${db}`));

  const { id } = await apps.add({ name: db, settings: { password: "string!" } });
  const blocked = await apps.install(web);
  expect(blocked).toMatchObject(refused(`"${db}" cannot be installed`));
  expect(blocked.error.fields).toEqual([{ field: "password", message: "password needs a value." }]);
  for (const name of [web, api, db]) expect((await apps.read(name)).state).toBe("REGISTERED");

  await apps.updateSettings(id, { password: "x" });
  expect((await apps.install(web)).app.name).toBe(web);
  for (const name of [web, api, db]) expect((await apps.read(name)).state).toBe("INSTALLED");
  expect(await apps.uninstall(db)).toMatchObject(refused(`"${db}" is needed by "${api}"`));
  const update = await apps.register({ name: web, version: "2", dependencies: ["absent"] });
  expect(update).toMatchObject(refused('needs "absent"'));
  for (const name of [web, api, db]) expect((await apps.uninstall(name)).success).toBe(true);
});

test("races leave no cycle, and no installed app without its dependency", async () => {
  async function race() {
    const [a, b] = ["a", "b"].map(uniqueName);
    const link = (name, other) => apps.register({ name, version: "1", dependencies: [other] });
    const links = await Promise.all([link(a, b), link(b, a)]);
    expect(links.map(({ success }) => success).sort()).toEqual([false, true]);

    const needed = await apps.addInstalled();
    const needing = await apps.add({ dependencies: [needed.name] });
    const [install] = await Promise.all([apps.install(needing.name), apps.uninstall(needed.name)]);
    expect(install.success).toBe(true);
    expect((await apps.read(needed.name)).state).toBe("INSTALLED");
  }
  await Promise.all(Array.from({ length: 6 }, race));
});

test("everything is closed to all but a signed-in installation admin", async () => {
  const { id, name } = await apps.add();
  const workspace = await createWorkspace();
  await workspace.addMember(root, "ADMIN");
  const { generateWorkspaceToken } = await root.gql(
    "mutation ($slug: String!) { generateWorkspaceToken(input: { slug: $slug }) { token } }",
    { slug: workspace.slug },
  );
  const queries = [
    "apps { totalCount }",
    `app(name: "${name}") { id }`,
    `settings(appID: "${id}") { values }`,
    `settingValue(appID: "${id}", key: "a") { value }`,
  ];
  const mutations = [
    `registerApp(manifest: { name: "${name}", version: "2" })`,
    ...["installApp", "uninstallApp", "redeployApp", "rollbackApp"].map((field) => `${field}(name: "${name}")`),
    `updateSettings(appID: "${id}", settings: {})`,
    `deleteSettings(appID: "${id}")`,
  ];
  const webapp = await openWebapp(root, await publish(workspace, { "index.html": "x" }, { scopes: ["USER_READ"] }));
  const others = [
    anonymous(),
    workspace.outsider,
    workspace.viewer,
    workspace.admin,
    withToken(generateWorkspaceToken.token),
  ];
  const operations = [
    ...queries.map((field) => `{ ${field} }`),
    ...mutations.map((field) => `mutation { done: ${field} { error { code } } }`),
  ];
  for (const client of [...others, webapp]) {
    for (const { data, errors } of await Promise.all(operations.map((operation) => client.raw(operation)))) {
      expect(data?.done?.error.code ?? errors[0].extensions.code).toBe("PERMISSION_DENIED");
    }
  }
  const socket = connect("graphql-ws", { url: consoleUrl(), cookie: workspace.admin.cookie });
  const { errors } = await socket.run("subscription { appStateChanged { name } }");
  socket.close();
  expect(errors[0].extensions.code).toBe("PERMISSION_DENIED");
  expect(await apps.read(name)).toMatchObject({ version: "1.0.0", state: "REGISTERED" });
});
