import { afterAll, beforeAll, expect, test } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { eventually, startOwnStack } from "../support/index.ts";
import { createNode, HELLO, onlineNode, standIn } from "./stand-in.ts";

let stack: Awaited<ReturnType<typeof startOwnStack>>;
let admin;
beforeAll(async () => {
  stack = await startOwnStack({ VERANDA_NODE_LOST_SECONDS: 3 });
  admin = await stack.admin();
});
afterAll(() => stack.stop());

async function look({ id }: { id: string }) {
  const { nodes } = await admin.gql(
    "{ nodes(includeRevoked: true) { items { id status isDraining lastSeenAt agent { runner memoryMb } } } }",
  );
  return nodes.items.find((node) => node.id === id);
}

async function change(client, name: string, input: object) {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  return (await client.gql(`mutation ($input: ${type}!) { ${name}(input: $input) { errors } }`, { input }))[name]
    .errors;
}

test("a node's token is stored only as a hash, and its name is used once", async () => {
  const node = await createNode(stack, "Rack 1");
  expect(await look(node)).toMatchObject({ status: "NEW", lastSeenAt: null, agent: null });
  const stored = JSON.stringify([await stack.sql("select * from nodes"), await stack.sql("select * from events")]);
  expect(stored).not.toContain(node.token.slice(-43));
  expect(await change(admin, "createNode", { name: "rack 1" })).toEqual(["ALREADY_EXISTS"]);
  expect(await change(admin, "createNode", { name: " " })).toEqual(["INVALID_INPUT"]);
});

test.concurrent("a node that goes silent is lost, and is back with its next pull", async ({ expect }) => {
  const steady = await onlineNode(stack);
  const stop = steady.listen();
  const agent = await onlineNode(stack);
  expect(await look(agent)).toMatchObject({ status: "ONLINE", agent: { runner: "docker", memoryMb: 4096 } });
  await eventually(async () => (await look(agent)).status === "LOST", 15_000);
  await agent.messages();
  expect((await look(agent)).status).toBe("ONLINE");
  stop();
  const statuses = async ({ id }) =>
    (await stack.sql("select data->>'status' as s from events where data->>'nodeId' = $1 order by id", [id])).map(
      ({ s }) => s,
    );
  expect([await statuses(agent), await statuses(steady)]).toEqual([
    ["NEW", "ONLINE", "LOST", "ONLINE"],
    ["NEW", "ONLINE"],
  ]);
});

test.concurrent("an agent that stands by takes over when the holder goes silent", async ({ expect }) => {
  const first = await onlineNode(stack);
  await standIn(stack, first).hello();
  const pull = async () => (await first.fetch("POST", `${AGENT_PATHS.mailbox}/pull`)).status;
  expect(await pull()).toBe(409);
  await eventually(async () => (await pull()) === 200, 10_000);
  expect((await first.fetch("GET", AGENT_PATHS.desired)).status).toBe(200);
});

test("a node is drained, and takes work again", async () => {
  const { id } = await createNode(stack);
  await change(admin, "drainNode", { id });
  expect((await look({ id })).isDraining).toBe(true);
  await change(admin, "drainNode", { id, drain: false });
  expect((await look({ id })).isDraining).toBe(false);
});

test("revoking ends the token at once and for good, and frees the name", async () => {
  const agent = await onlineNode(stack);
  expect(await change(admin, "revokeNode", { id: agent.id })).toEqual([]);
  for (const path of [`${AGENT_PATHS.mailbox}/pull`, AGENT_PATHS.hello]) {
    expect((await agent.fetch("POST", path, HELLO)).status).toBe(401);
  }
  expect((await look(agent)).status).toBe("REVOKED");
  expect(await change(admin, "drainNode", { id: agent.id })).toEqual(["NOT_FOUND"]);
  expect(await change(admin, "createNode", { name: agent.name })).toEqual([]);
});

test("only the local stack's node may run pipelines as processes", async () => {
  const agent = standIn(stack, await createNode(stack));
  await expect(agent.hello({ runner: "process" })).rejects.toThrow("403");
  await stack.sql("update nodes set is_local = true where id = $1", [agent.id]);
  expect(await agent.hello({ runner: "process" })).toEqual({ nodeId: agent.id, nodeName: agent.name });
});

test("nodes are for installation admins alone", async () => {
  const { id } = await createNode(stack);
  const ws = await stack.createWorkspace();
  const { generateWorkspaceToken } = await admin.gql(
    `mutation { generateWorkspaceToken(input: { slug: "${ws.slug}" }) { token } }`,
  );
  for (const client of [
    ws.admin,
    ws.viewer,
    ws.outsider,
    stack.anonymous(),
    stack.withToken(generateWorkspaceToken.token),
  ]) {
    expect((await client.raw("{ nodes { totalItems } }")).errors[0].extensions.code).toBe("PERMISSION_DENIED");
    expect(await change(client, "createNode", { name: "Mine" })).toEqual(["PERMISSION_DENIED"]);
    expect(await change(client, "drainNode", { id })).toEqual(["PERMISSION_DENIED"]);
    expect(await change(client, "setNodeIngress", { id, url: "http://127.0.0.1:9465" })).toEqual(["PERMISSION_DENIED"]);
    expect(await change(client, "revokeNode", { id })).toEqual(["PERMISSION_DENIED"]);
  }
});
