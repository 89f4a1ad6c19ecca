import { setTimeout as sleep } from "node:timers/promises";
import Cloudflare from "cloudflare";
import { afterAll, beforeAll, expect, test } from "vitest";
import { AGENT_API, AGENT_PATHS } from "../../src/contracts/agent.ts";
import { eventually, startOwnStack } from "../support/index.ts";
import { createNode, onlineNode, standIn } from "./stand-in.ts";

let stack: Awaited<ReturnType<typeof startOwnStack>>;
beforeAll(async () => {
  stack = await startOwnStack();
});
afterAll(() => stack.stop());

const PULL = `${AGENT_PATHS.mailbox}/pull`;

/** Cloudflare's own client, on a node's mailbox. */
function queueOf({ id, token }: { id: string; token: string }, queueId = id) {
  const baseURL = `http://127.0.0.1:${stack.port}${AGENT_API}`;
  const { messages } = new Cloudflare({ baseURL, apiToken: token, maxRetries: 0 }).queues;
  const call =
    (name: string) =>
    (params = {}) =>
      messages[name](queueId, { account_id: "any", ...params });
  return { pull: call("pull"), ack: call("ack"), push: call("push") };
}

test("the official client pulls, retries and acknowledges", async () => {
  const queue = queueOf(await createNode(stack));
  for (const AppName of ["a", "b", "c"]) await queue.push({ body: { AppName } });
  const first = await queue.pull({ batch_size: 2 });
  expect(first).toMatchObject({
    message_backlog_count: 3,
    messages: [
      { body: '{"AppName":"a"}', attempts: 1, metadata: { "CF-Content-Type": "text" } },
      { body: '{"AppName":"b"}', attempts: 1 },
    ],
  });
  const [a, b] = first.messages.map(({ lease_id }) => ({ lease_id }));
  expect(await queue.ack({ acks: [a], retries: [b] })).toEqual({ ackCount: 1, retryCount: 1, warnings: {} });

  const second = await queue.pull();
  expect(second.messages).toMatchObject([{ id: first.messages[1].id, attempts: 2 }, { body: '{"AppName":"c"}' }]);
  expect((await queue.pull()).messages).toEqual([]);
  const late = await queue.ack({ acks: [a, { lease_id: "junk" }], retries: [b] });
  expect([late.ackCount, late.retryCount, Object.keys(late.warnings).length]).toEqual([0, 0, 3]);
  expect((await queue.ack({ acks: [b] })).ackCount).toBe(1);
});

test("a lease that runs out, or a delay, brings a message to a waiting pull", async () => {
  const queue = queueOf(await createNode(stack));
  await queue.push({ body: "hint", content_type: "text" });
  await queue.pull({ visibility_timeout_ms: 200 });
  const { messages } = await queue.pull({ wait_ms: 10_000 });
  expect(messages).toMatchObject([{ body: "hint", attempts: 2 }]);
  await queue.ack({ retries: [{ lease_id: messages[0].lease_id, delay_seconds: 2 }] });
  expect((await queue.pull()).messages).toEqual([]);
  expect((await queue.pull({ wait_ms: 10_000 })).messages).toMatchObject([{ attempts: 3 }]);
});

test("a message that is never acknowledged is dropped after five attempts", async () => {
  const queue = queueOf(await createNode(stack));
  await queue.push({ body: "poison" });
  const attempts = [];
  for (let pulls = 0; pulls < 7; pulls++) {
    attempts.push(...(await queue.pull({ visibility_timeout_ms: 0 })).messages.map((message) => message.attempts));
  }
  expect(attempts).toEqual([1, 2, 3, 4, 5]);
});

test("a waiting pull gets a new message, and competing pulls get it once", async () => {
  const queue = queueOf(await createNode(stack));
  const pulls = [queue.pull({ wait_ms: 2000 }), queue.pull({ wait_ms: 2000 })];
  await sleep(100);
  await queue.push({ body: 1 });
  expect((await Promise.all(pulls)).flatMap(({ messages }) => messages)).toHaveLength(1);
});

test("a node reaches only its own mailbox, and only with its own token", async () => {
  const [node, other] = [await createNode(stack), await createNode(stack)];
  await queueOf(other).push({ body: "theirs" });
  expect((await queueOf(node, "self").pull()).messages).toEqual([]);
  await expect(queueOf(node, other.id).pull()).rejects.toMatchObject({ status: 404 });
  for (const token of [node.token.replace(node.id, other.id), "junk"]) {
    await expect(queueOf({ ...other, token }).pull()).rejects.toMatchObject({ status: 401 });
    expect((await standIn(stack, { ...other, token }).fetch("GET", AGENT_PATHS.desired)).status).toBe(401);
  }
  expect((await stack.withToken(node.token).raw("{ me { user { id } } }")).status).toBe(401);
  expect((await (await stack.admin()).fetch(AGENT_PATHS.desired)).status).toBe(401);
});

test("a wrong request is refused with the property's name", async () => {
  const queue = queueOf(await createNode(stack));
  await expect(queue.pull({ batch_size: 101 })).rejects.toThrow("batch_size");
  await expect(queue.push({ body: "x".repeat(130_000) })).rejects.toMatchObject({ status: 413 });
});

test("an event's message arrives once, also when only the queue carries it", async () => {
  const agent = await onlineNode(stack);
  const agents = { nodeIds: [agent.id, null], message: { type: "app.installed", AppName: "todos" } };
  await stack.sql(
    "insert into events (stream_id, sequence, type, data) values (gen_random_uuid(), 1, 'NODE_UPDATED', $1)",
    [{ agents }],
  );
  await Promise.all([stack.runScheduled(), stack.runScheduled()]);
  expect(await agent.messages(10_000)).toEqual([agents.message]);
  await eventually(async () => (await stack.sql("select 1 from events where handled_at is null")).length === 0);
  expect(await agent.messages()).toEqual([]);
});

test("an idle node's pulls do not touch Postgres", async () => {
  const agent = await onlineNode(stack);
  await stack.stopDatabase();
  try {
    expect(await agent.messages(100)).toEqual([]);
  } finally {
    await stack.startDatabase();
  }
});

test("of two agents with one token, the later holds the node", async () => {
  const first = await onlineNode(stack);
  const waiting = first.fetch("POST", PULL, { wait_ms: 20_000 });
  const second = standIn(stack, first);
  await second.hello();
  expect((await waiting).status).toBe(409);
  expect((await first.fetch("GET", AGENT_PATHS.desired)).status).toBe(409);
  expect(await second.desired()).toEqual({ apps: [], removals: [], runs: [] });
});
