import { randomUUID } from "node:crypto";
import { AGENT_PATHS, INSTANCE_HEADER } from "../../src/contracts/agent.ts";
import { type Client, request } from "../support/index.ts";

export const HELLO = {
  version: "test",
  runner: "docker",
  memoryMb: 4096,
  appMemoryMb: 512,
  runMemoryMb: 512,
  maxRuns: 4,
};

interface Stack {
  admin(): Promise<Client>;
  consoleUrl(): string;
}

export async function createNode(stack: Stack, name = `node-${randomUUID().slice(0, 8)}`) {
  const { createNode } = await (await stack.admin()).gql(
    "mutation ($name: String!) { createNode(input: { name: $name }) { token node { id name } } }",
    { name },
  );
  return { ...createNode.node, token: createNode.token };
}

/** One instance of an agent that does only what a test tells it to. */
export function standIn(stack: Stack, node: { id: string; name: string; token: string }) {
  const headers = { authorization: `Bearer ${node.token}`, [INSTANCE_HEADER]: randomUUID() };
  const fetch = (method: string, path: string, body?: unknown) =>
    request(stack.consoleUrl() + path, {
      method,
      headers,
      body: body === undefined || typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body),
    });
  async function call(method: string, path: string, body?: unknown) {
    const response = await fetch(method, path, body);
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
    return text && JSON.parse(text);
  }
  /** The bodies of the next messages, acknowledged. */
  async function messages(waitMs = 0) {
    const { result } = await call("POST", `${AGENT_PATHS.mailbox}/pull`, { batch_size: 100, wait_ms: waitMs });
    if (result.messages.length > 0) await call("POST", `${AGENT_PATHS.mailbox}/ack`, { acks: result.messages });
    return result.messages.map((message) => JSON.parse(message.body));
  }
  return {
    ...node,
    fetch,
    call,
    messages,
    hello: (facts = {}) => call("POST", AGENT_PATHS.hello, { ...HELLO, ...facts }),
    desired: () => call("GET", AGENT_PATHS.desired),
    /** Keeps pulling, and so keeps the node online, until the returned function is called. */
    listen(onMessage = (_message) => {}) {
      let isListening = true;
      (async () => {
        while (isListening) for (const message of await messages(300)) await onMessage(message);
      })().catch(() => {});
      return () => {
        isListening = false;
      };
    },
  };
}

/** A new node that has said hello. Use a stack of your own: the scheduler gives it everyone's work. */
export async function onlineNode(stack: Stack, facts = {}) {
  const agent = standIn(stack, await createNode(stack));
  await agent.hello(facts);
  return agent;
}
