import { setTimeout as sleep } from "node:timers/promises";
import { bindHelpers } from "./helpers.ts";
import { request } from "./request.ts";
import type { TestSettings } from "./test-stack.ts";

export type { Client } from "./client.ts";
export { request };

export const {
  consoleUrl,
  stackAddress,
  anonymous,
  admin,
  signIn,
  withToken,
  createUser,
  createWorkspace,
  publish,
  openWebapp,
  sql,
  roundTrips,
  workerLogs,
} = bindHelpers(() => {
  if (!process.env.VERANDA_TEST_STACKS) throw new Error("Only the e2e project shares a stack. Use startOwnStack().");
  const addresses = JSON.parse(process.env.VERANDA_TEST_STACKS);
  return addresses[Number(process.env.VITEST_POOL_ID) % addresses.length];
});

/** Repeats `check` until it neither throws nor returns false, and gives its result. Give `ms` for a promised time. */
export async function eventually<T>(check: () => T | Promise<T>, ms = 15_000): Promise<T> {
  const deadline = Date.now() + ms;
  for (;;) {
    const startedAt = Date.now();
    const isLast = startedAt >= deadline;
    try {
      const result = await check();
      if (result === false) throw new Error(`Still false after ${ms} ms: ${check}`);
      return result;
    } catch (error) {
      if (isLast) throw error;
    }
    // A costly check, such as one that runs a program, must leave time for the work that it waits for.
    const pause = Math.min(Date.now() - startedAt, 500, deadline - Date.now());
    await sleep(Math.max(50, pause));
  }
}

/** A stack for a test that needs its own settings or faults, with the same helpers bound to it. */
export async function startOwnStack(settings?: TestSettings) {
  // Loaded on demand: Miniflare and wrangler would slow the start of every test file.
  const { startTestStack } = await import("./test-stack.ts");
  const { address, ...stack } = await startTestStack(settings);
  return { ...stack, ...bindHelpers(() => address), request, eventually };
}
