import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach } from "vitest";
import { startOwnStack } from "../../support/index.ts";

interface Faults {
  /** The API cannot tell a hub of a change, so that only the queue does. */
  isDirectCallCut?: boolean;
  /** Held messages wait for `takeHeld`. */
  sends?: "fail" | "hold";
  /** The consumer cannot reach this hub. Its retries come at once, and their delays wait for `takeRetries`. */
  brokenHub?: string;
}

function withFaults(api) {
  const contents = readFileSync(join(import.meta.dirname, "faulty-api.worker.js"), "utf8");
  const consumers = Object.entries(api.queueConsumers).map(([name, own]) => [name, { ...own, maxBatchTimeout: 0.1 }]);
  return {
    ...api,
    modules: [{ type: "ESModule", path: join(api.modulesRoot, "faulty.js"), contents }, ...api.modules],
    queueConsumers: Object.fromEntries(consumers),
  };
}

/** A hub hibernates by itself after 10 quiet seconds, which is as good. Only one that runs can have its sockets closed. */
export async function evictHub({ miniflare }, name: string, webSockets: "hibernate" | "close") {
  try {
    await miniflare.unsafeEvictDurableObject("veranda-api", "Hub", { name, webSockets });
  } catch (error) {
    if (webSockets === "close" || !error.message.includes("not currently running")) throw error;
  }
}

/** A stack whose queue and hubs a test can break. The product's bundle is as it would be deployed. */
async function startFaultyStack() {
  const logs: string[] = [];
  const stack = await startOwnStack({ alterApi: withFaults, onLog: ({ message }) => logs.push(message) });
  async function control(name: string, given: unknown = null) {
    const init = { method: "POST", headers: { "x-fault-control": name }, body: JSON.stringify(given) };
    return (await stack.request(stack.consoleUrl(), init)).json();
  }
  const unhandled = async () => (await stack.sql("select count(*)::int from events where handled_at is null"))[0].count;

  return {
    ...stack,
    logs,
    unhandled,
    /** Waits until no message is left that could tell a hub to look. */
    drained: () => stack.eventually(async () => (await unhandled()) === 0, 20_000),
    setFaults: (faults: Faults) => control("set", faults),
    announce: (hub: string) => control("announce", hub),
    takeHeld: () => control("takeHeld"),
    takeRetries: () => control("takeRetries"),
    async send(bodies: unknown[]) {
      for (let start = 0; start < bodies.length; start += 100) await control("send", bodies.slice(start, start + 100));
    },
    evict: (name: string, webSockets: "hibernate" | "close") => evictHub(stack, name, webSockets),
  };
}

/** One stack for all tests of a file, mended after each. */
export async function shareFaultyStack() {
  const stack = await startFaultyStack();
  afterEach(async () => {
    await stack.setFaults({});
    await stack.startDatabase();
    await stack.takeHeld();
    await stack.runScheduled();
    await stack.drained();
  });
  afterAll(stack.stop);
  return stack;
}
