import { expect, test } from "vitest";
import { eventually } from "../support/index.ts";
import { digestOf, useAppStack } from "./support.ts";

const world = useAppStack({ settings: { VERANDA_NODE_LOST_SECONDS: 3 }, isListening: true });

test("an app waits for Docker and for room, and says so", async () => {
  const { apps } = world;
  const local = await world.addNode({ memoryMb: 600 });
  const first = await apps.addInstalled();
  await local.run(first.name);
  const { name } = await apps.addInstalled({ resources: { memoryMb: 100 } });
  await world.says(name, /No node has room/);
  await apps.uninstall(first.name);
  await local.given(name);
  expect(await apps.deployment(name)).toMatchObject({ node: local.name, message: null });

  await world.stack.sql("update nodes set is_local = true where id = $1", [local.id]);
  await local.hello({ runner: "process" });
  await world.says((await apps.addInstalled()).name, /needs Docker/);
});

test("an app follows its dependency onto its node once that runs, and its old version keeps that installed", async () => {
  const { apps } = world;
  const small = await world.addNode({ memoryMb: 1024 });
  const db = await apps.addInstalled();
  const { deployment } = await small.given(db.name);
  const large = await world.addNode();
  const { name } = await apps.addInstalled({ dependencies: [db.name] });
  await world.says(name, new RegExp(`needs "${db.name}", which is not running yet`));
  expect([await small.entry(name), await large.entry(name)]).toEqual([undefined, undefined]);

  await small.run(db.name, "a", deployment.id);
  await small.run(name);
  await apps.register({ name, version: "2" });
  expect((await apps.uninstall(db.name)).error.message).toContain(name);
  await small.run(name);
  expect((await apps.uninstall(db.name)).success).toBe(true);
});

test("a draining node serves an app until it runs elsewhere, and keeps one with volumes", async () => {
  const { apps } = world;
  const old = await world.addNode();
  const [{ name }, kept] = [await apps.addInstalled(), await apps.addInstalled({ volumes: ["/data"] })];
  const first = await old.run(name);
  await old.run(kept.name);
  await world.changeNode("drainNode", old);
  await world.says(name, /is draining, and the app cannot move. No node is online/);

  const next = await world.addNode();
  await eventually(async () => (await apps.deployment(name)).node === next.name);
  const { deployment } = await next.entry(name);
  expect(deployment.digest).toBe(digestOf("a"));
  expect((await old.entry(name)).deployment.id).toBe(first);
  await next.run(name, "a", deployment.id);
  expect(await old.desired()).toMatchObject({
    apps: [{ name: kept.name }],
    removals: [{ name, deleteVolumes: false }],
  });
  expect(await apps.history(name)).toMatchObject([{ reason: "move", state: "running" }, { state: "stopped" }]);
  await world.says(kept.name, /is draining, and the app stays because its volumes are there/);
});

test("apps leave a lost node together, and it is told to drop them when it returns", async () => {
  const { apps } = world;
  const lost = await world.addNode();
  const db = await apps.add();
  const web = await apps.addInstalled({ dependencies: [db.name] });
  const kept = await apps.addInstalled({ volumes: ["/data"] });
  const [oldDb] = [await lost.run(db.name), await lost.run(web.name), await lost.run(kept.name)];
  const next = await world.addNode();
  lost.goSilent();

  await world.says(kept.name, /is lost, and the app stays/);
  for (const { name } of [db, web]) {
    await eventually(async () => (await apps.deployment(name)).node === next.name);
    if (name === db.name) expect(await next.entry(web.name)).toBeUndefined();
    await next.run(name, "a", (await apps.deployment(name)).id);
  }

  await lost.hello();
  await lost.report({ deploymentId: oldDb, state: "failed" });
  expect(await apps.deployment(db.name)).toMatchObject({ state: "running", node: next.name });
  const { apps: left, removals } = await lost.desired();
  expect(left).toMatchObject([{ name: kept.name }]);
  expect(removals.map(({ name }) => name).sort()).toEqual([db.name, web.name].sort());
  await eventually(async () => (await apps.deployment(kept.name)).message === null);
});

test("a revoked node loses its apps, and one with volumes moves only by giving them up", async () => {
  const { apps } = world;
  const revoked = await world.addNode();
  const [{ name }, kept] = [await apps.addInstalled(), await apps.addInstalled({ volumes: ["/data"] })];
  await revoked.run(name);
  await revoked.run(kept.name);
  await world.changeNode("revokeNode", revoked);
  await world.says(name, /^No node is online/);
  expect(await apps.history(name)).toMatchObject([{ state: "pending", node: null }, { state: "stopped" }]);

  const next = await world.addNode();
  await eventually(async () => (await apps.deployment(name)).node === next.name);
  await world.says(kept.name, /is revoked, and the app stays/);
  await apps.uninstall(kept.name);
  await eventually(async () => (await apps.deployment(kept.name)).state === "stopped");
  await apps.install(kept.name);
  await world.says(kept.name, new RegExp(`Its volumes are on the node "${revoked.name}"`));
  await apps.uninstall(kept.name, true);
  await apps.install(kept.name);
  await next.run(kept.name);
});
