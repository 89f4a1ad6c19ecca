import { expect, test } from "vitest";
import { INSTALLATION } from "../../src/events/types.ts";
import { uniqueName, useAppStack } from "../apps/support.ts";
import { mutate } from "../files/support.ts";
import { onNodes } from "../pipelines/on-nodes.ts";
import { addPipeline } from "../pipelines/support.ts";
import { ON_NODES, recorded } from "./log.ts";

const world = useAppStack();
const checked = new Set();

/** The scheduler commits events of its own meanwhile, so only those that name an actor are compared. */
const checker = (common: object) => async (mutation: string, act, expected) => {
  const { result, events } = await recorded(act, world.stack);
  expect(result, mutation).toMatchObject({ success: true });
  const listed = expected.map(([type, data, changed = null]) => ({ ...common, type, data, changed }));
  const named = events.filter(({ actor }) => Object.keys(actor).length > 0);
  expect(named, mutation).toMatchObject(listed);
  for (const name of [mutation, ...named.map(({ type }) => type)]) checked.add(name);
  return result;
};
const adminChecker = () => checker({ stream: INSTALLATION, actor: { userId: world.admin.id } });

test("nodes", async () => {
  const call = (name, input, expected, fields?) =>
    adminChecker()(name, () => mutate(world.admin, name, input, fields), expected);
  const name = "first";
  const { node } = await call("createNode", { name }, [["NODE_CREATED", { name, status: "NEW" }]], "node { id }");
  await call("drainNode", node, [["NODE_UPDATED", { nodeId: node.id, name }, ["isDraining"]]]);
  await call("drainNode", node, []);
  const ingress = { ...node, url: "http://127.0.0.1:9465" };
  await call("setNodeIngress", ingress, [["NODE_UPDATED", { nodeId: node.id, name }, ["ingressUrl"]]]);
  await call("setNodeIngress", ingress, []);
  await call("revokeNode", node, [["NODE_UPDATED", { nodeId: node.id, status: "REVOKED" }, ["status"]]]);
});

test("apps, whose events name a setting and never its value", async () => {
  const { apps, stack } = world;
  const commits = adminChecker();
  const node = await world.addNode();
  const name = uniqueName();
  const manifest = { name, version: "1.0.0", settings: [{ key: "password", type: "string", sensitive: true }] };
  const { app } = await commits("registerApp", () => apps.register(manifest), [["APP_REGISTERED", { name }]]);
  const settings = [["APP_SETTINGS_UPDATED", { appId: app.id, name }, ["password"]]];
  await commits("updateSettings", () => apps.updateSettings(app.id, { password: "a secret value" }), settings);
  await commits("deleteSettings", () => apps.deleteSettings(app.id), settings);
  await commits("deleteSettings", () => apps.deleteSettings(app.id), []);
  expect(await stack.sql("select from events where data::text like '%a secret value%'")).toEqual([]);

  await commits("installApp", () => apps.install(name), [["APP_INSTALLED", { name, state: "INSTALLED" }]]);
  await node.run(name, "a");
  const deployed = [["APP_DEPLOYMENT_UPDATED", { name, deployment: { state: "pending" } }]];
  await commits("redeployApp", () => apps.redeploy(name), deployed);
  await node.run(name, "b");
  await commits("rollbackApp", () => apps.rollback(name), deployed);
  await commits("uninstallApp", () => apps.uninstall(name), [["APP_UNINSTALLED", { name, state: "UNINSTALLED" }]]);
});

test("a run's own reports name the run as their actor", async () => {
  const { stack } = world;
  const { workspace, addNode } = await onNodes(stack);
  const [node, pipeline] = [await addNode(), await addPipeline(workspace)];
  const { result: run, events } = await recorded(() => node.start(pipeline), stack);
  expect(events.filter(({ stream }) => stream === workspace.id)).toMatchObject([
    { type: "PIPELINE_RUN_CREATED" },
    { type: "PIPELINE_RUN_PLACED", data: { runId: run.id, nodeId: node.id } },
    { type: "PIPELINE_RUN_UPDATED", data: { status: "running" }, changed: ["status"] },
  ]);
  checked.add("PIPELINE_RUN_PLACED");

  const own = stack.withToken(run.env.HEXA_TOKEN);
  const commits = checker({ stream: workspace.id, actor: { runId: run.id } });
  const report = (name, input, ...fields) =>
    commits(
      name,
      () => mutate(own, name, input),
      fields.map((field) => ["PIPELINE_RUN_REPORTED", { runId: run.id, progress: 40 }, [field]]),
    );
  await report("updatePipelineProgress", { percent: 40 }, "progress");
  await report("updatePipelineProgress", { percent: 40 });
  await report("logPipelineMessage", { priority: "INFO", message: "Halfway" }, "messages");
  await report("addPipelineOutput", { type: "link", uri: "https://example.org/" }, "outputs");
  const beat = async () => (await own.gql("mutation { result: updatePipelineHeartbeat { success } }")).result;
  await commits("updatePipelineHeartbeat", beat, []);
});

test("the tests above cover all that is left to this file", () => {
  expect(ON_NODES.filter((name) => !checked.has(name))).toEqual([]);
});
