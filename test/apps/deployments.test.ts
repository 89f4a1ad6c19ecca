import { expect, test } from "vitest";
import { eventually } from "../support/index.ts";
import { digestOf, useAppStack } from "./support.ts";

const world = useAppStack();

test("an install reaches a node, whose reports lead to running, and an uninstall to stopped", async () => {
  const { apps } = world;
  const name = "de.easy-m.statistics";
  const app = await apps.addInstalled({ name });
  expect(app).toMatchObject({ state: "INSTALLED", deployment: { state: "pending", node: null } });
  await eventually(async () => expect((await apps.deployment(name)).message).toMatch(/^No node is online/));

  const node = await world.addNode();
  const { id } = app.deployment;
  expect(await node.given(name)).toEqual({
    id: app.id,
    name,
    previous: null,
    deployment: {
      ...{ id, image: null, stage: null, digest: null, port: 3000, healthPath: "/health" },
      ...{ resources: {}, volumes: [], env: {}, hasFailed: false },
    },
  });
  expect(await node.messages(3000)).toContainEqual({ type: "app.installed", AppName: name, AppID: app.id });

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
