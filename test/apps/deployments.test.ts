import { expect, test } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { connect } from "../live/transports.ts";
import { standIn } from "../nodes/stand-in.ts";
import { eventually } from "../support/index.ts";
import { digestOf, useAppStack } from "./support.ts";

const world = useAppStack();

test("an install reaches a node, whose reports lead to running, and an uninstall to stopped", async () => {
  const { apps } = world;
  const name = "de.easy-m.statistics";
  const app = await apps.addInstalled({ name });
  expect(app).toMatchObject({ state: "INSTALLED", deployment: { state: "pending", node: null } });
  await world.says(name, /^No node is online/);

  const node = await world.addNode();
  const { id } = app.deployment;
  expect(await node.given(name)).toEqual({
    id: app.id,
    name,
    previous: null,
    deployment: {
      ...{ id, image: null, stage: null, digest: null, port: 3000, healthPath: "/health" },
      ...{ resources: {}, volumes: [], env: expect.objectContaining({ APP_DEPLOYMENT_ID: id }), hasFailed: false },
    },
  });
  expect(await node.messages(3000)).toContainEqual({
    type: "app.installed",
    AppName: name,
    AppID: app.id,
    requestId: expect.any(String),
  });

  await node.report(
    { deploymentId: id, state: "pulling" },
    { deploymentId: id, state: "creating", digest: digestOf("a") },
  );
  await node.report({ deploymentId: id, state: "running" });
  const running = { state: "running", node: node.name, nodeId: node.id, digest: digestOf("a"), message: null };
  expect(await apps.deployment(name)).toMatchObject(running);

  expect((await apps.uninstall(name)).app).toMatchObject({ state: "UNINSTALLED", installedAt: null });
  expect(await node.desired()).toMatchObject({
    apps: [],
    removals: [{ appId: app.id, name, deploymentId: id, deleteVolumes: false }],
  });
  await eventually(async () => (await node.messages(200)).some(({ type }) => type === "app.uninstalled"));
  await node.report({ deploymentId: id, state: "stopped" });
  expect((await apps.deployment(name)).state).toBe("stopped");
  expect((await node.desired()).removals).toEqual([]);
});

test("a bad update leaves the old version in place, and a rollback deploys the last good digest", async () => {
  const { apps } = world;
  const node = await world.addNode({ memoryMb: 512 });
  const { name } = await apps.addInstalled({ image: "notes:1" });
  const first = await node.run(name, "a");
  const update = (version) => apps.register({ name, version, image: `notes:${version}` });

  await update("2");
  const { deployment: bad, previous } = await node.given(name);
  expect([bad.image, previous.id, previous.digest]).toEqual(["notes:2", first, digestOf("a")]);
  await node.report({ deploymentId: bad.id, state: "failed", message: "Exit\0 code 1", logs: "a\0b\ud800" });
  expect(await node.entry(name)).toMatchObject({ deployment: { hasFailed: true }, previous: { id: first } });
  expect(await apps.read(name, "deployment { message logs }")).toEqual({
    deployment: { message: "Exit\uFFFD code 1", logs: "a\uFFFDb\uFFFD" },
  });
  expect((await apps.history(name)).map(({ state }) => state)).toEqual(["failed", "running"]);

  await update("3");
  await node.run(name, "c");
  await apps.redeploy(name);
  await node.run(name, "c");
  const { app } = await apps.rollback(name);
  expect(app).toMatchObject({ version: "1.0.0", deployment: { digest: digestOf("a") } });
  expect((await node.given(name, app.deployment.id)).deployment).toMatchObject({
    image: "notes:1",
    digest: digestOf("a"),
  });
  await node.run(name, "a", app.deployment.id);
  expect(
    (await apps.history(name)).map((each) => `${each.number} ${each.reason} ${each.version} ${each.state}`),
  ).toEqual([
    "5 rollback 1.0.0 running",
    "4 redeploy 3 stopped",
    "3 update 3 stopped",
    "2 update 2 failed",
    "1 install 1.0.0 stopped",
  ]);
});

test("the stage redeploys, other settings do not, and an update waits for a setting that it requires", async () => {
  const { apps } = world;
  const node = await world.addNode();
  const { id, name } = await apps.addInstalled({ settings: { title: "string" } });
  await node.run(name);
  await apps.updateSettings(id, { title: "Notes" });
  await apps.updateSettings(id, { "docker.image.stage": "testing" });
  expect((await node.given(name)).deployment.stage).toBe("testing");
  await node.run(name);
  await apps.updateSettings(id, { "docker.image.stage": "testing" });
  expect(await apps.history(name)).toHaveLength(2);
  await apps.deleteSettings(id);
  expect((await node.given(name)).deployment.stage).toBeNull();
  const serving = await node.run(name);

  await apps.register({ name, version: "2", settings: { token: "string!" } });
  await world.says(name, /"token" needs a value/);
  expect((await node.entry(name)).deployment.id).toBe(serving);
  await apps.updateSettings(id, { token: "x" });
  expect((await node.given(name)).previous.id).toBe(serving);
});

test("installing a failed app again deploys it again", async () => {
  const node = await world.addNode();
  const { name } = await world.apps.addInstalled();
  const { deployment } = await node.given(name);
  await node.report({ deploymentId: deployment.id, state: "failed", message: "No such image" });
  const retry = (await world.apps.install(name)).app.deployment;
  await eventually(() => node.removal(name).then(Boolean));
  await node.report({ deploymentId: deployment.id, state: "stopped" });
  await node.run(name, "a", retry.id);
  expect(await world.apps.history(name)).toMatchObject([
    { state: "running" },
    { state: "failed", message: "No such image" },
  ]);
});

test("stale reports, another node's and a replaced agent's change nothing", async () => {
  const { apps } = world;
  const node = await world.addNode();
  const { name } = await apps.addInstalled();
  const deploymentId = await node.run(name);
  const before = await apps.deployment(name);

  const stale = ["pending", "pulling", "creating", "stopped"].map((state) => ({ deploymentId, state, logs: "stale" }));
  await node.report(...stale, { deploymentId, state: "running", digest: digestOf("b") });
  const stranger = await world.addNode();
  await stranger.report({ deploymentId, state: "failed", logs: "foreign" });
  expect(await stranger.desired()).toMatchObject({ apps: [], removals: [] });
  await standIn(world.stack, node).hello();
  const late = await node.fetch("POST", AGENT_PATHS.deployments, { reports: [{ deploymentId, state: "failed" }] });
  expect(late.status).toBe(409);
  expect((await stranger.fetch("POST", AGENT_PATHS.deployments, { reports: [{ deploymentId }] })).status).toBe(400);
  expect((await world.admin.fetch(AGENT_PATHS.deployments, { method: "POST" })).status).toBe(401);

  expect(await apps.deployment(name)).toEqual(before);
  expect(await world.stack.sql("select from app_deployment_logs where id = $1", [deploymentId])).toEqual([]);
});

test("an app that is installed again waits for its volumes to be deleted", async () => {
  const { apps } = world;
  const node = await world.addNode();
  const { name } = await apps.addInstalled({ volumes: ["/data"] });
  const old = await node.run(name);
  await apps.uninstall(name, true);
  const { deployment } = (await apps.install(name)).app;
  await eventually(async () => (await apps.deployment(name)).node === node.name);
  expect(await node.desired()).toMatchObject({ apps: [], removals: [{ deploymentId: old, deleteVolumes: true }] });

  await node.report({ deploymentId: old, state: "stopped" }, { deploymentId: old, state: "running" });
  expect(await node.desired()).toMatchObject({
    apps: [{ deployment: { id: deployment.id }, previous: null }],
    removals: [],
  });
  expect(await apps.history(name)).toMatchObject([{ state: "pending" }, { state: "stopped" }]);
});

test("logs come from the node while the container runs", async () => {
  const node = await world.addNode();
  const { name } = await world.apps.addInstalled();
  const id = await node.run(name);
  const stop = node.listen(async ({ questionId, DeploymentID }) => {
    if (questionId) await node.call("POST", AGENT_PATHS.answers, { questionId, text: `output\0of ${DeploymentID}` });
  });
  const { deployment } = await world.apps.read(name, "deployment { logs }");
  stop();
  expect(deployment.logs).toBe(`output\0of ${id}`);
});

test("a subscription never waits for a node's logs, and shows those that were reported", async () => {
  const node = await world.addNode();
  const { name } = await world.apps.addInstalled();
  const deploymentId = await node.run(name);
  const socket = connect("graphql-ws", { url: world.stack.consoleUrl(), cookie: world.admin.cookie });
  const live = await socket.listen(`subscription {
    appStateChanged(filter: { appNames: ["${name}"] }) { deployment { logs } }
  }`);
  const stop = node.listen(async ({ questionId }) => {
    if (questionId) await node.call("POST", AGENT_PATHS.answers, { questionId, text: "asked" });
  });
  await node.report({ deploymentId, state: "restarting", restarts: 1, logs: "reported" });
  const { data } = await eventually(() => live.results.find((result) => result.data) ?? false);
  stop();
  socket.close();
  expect(data.appStateChanged.deployment.logs).toBe("reported");
});

test("subscribers see each step, live and in a replay", async () => {
  const { apps, stack } = world;
  const node = await world.addNode();
  const name = "org.example.followed";
  const socket = connect("graphql-ws", { url: stack.consoleUrl(), cookie: world.admin.cookie });
  const query = `subscription ($filter: AppStateFilter, $after: String) {
    appStateChanged(filter: $filter, after: $after) { cursor state version deployment { state node } }
  }`;
  const seen = (stream) => stream.results.flatMap(({ data }) => data?.appStateChanged ?? []);
  const live = await socket.listen(query, { filter: { appNames: [name] } });

  await apps.add();
  await apps.addInstalled({ name });
  const deploymentId = (await node.given(name)).deployment.id;
  await node.report(...["pulling", "pulling", "creating", "running"].map((state) => ({ deploymentId, state })));
  await apps.uninstall(name);
  await node.report({ deploymentId, state: "stopped" });
  await apps.register({ name, version: "2" });

  await eventually(() => seen(live).at(-1)?.version === "2");
  const steps = seen(live);
  expect(steps.map(({ state, deployment }) => [state, deployment?.state, deployment?.node])).toEqual([
    ["REGISTERED", undefined, undefined],
    ["INSTALLED", "pending", null],
    ...["pending", "pulling", "creating", "running"].map((state) => ["INSTALLED", state, node.name]),
    ...["running", "stopped", "stopped"].map((state) => ["UNINSTALLED", state, node.name]),
  ]);
  const replay = socket.subscribe(query, {
    after: steps[0].cursor,
    filter: { appNames: [name], states: ["INSTALLED"] },
  });
  await eventually(() => expect(seen(replay)).toEqual(steps.slice(1, 6)));
  socket.close();
});
