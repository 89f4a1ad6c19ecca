import type { TestProject } from "vitest/node";
import { startTestStack } from "./test-stack.ts";

/**
 * Starts a stack for each of Vitest's workers, which the files that it runs share one after the other. So a test's
 * count of database round trips is its own. The workers inherit the addresses.
 */
export default async function setup({ config, vitest }: TestProject) {
  const count = Math.max(1, Math.min(config.maxWorkers ?? 1, vitest.state.getPaths().length));
  const starts = await Promise.allSettled(Array.from({ length: count }, () => startTestStack()));
  const stacks = starts.flatMap((start) => (start.status === "fulfilled" ? [start.value] : []));
  const stop = async () => void (await Promise.all(stacks.map((stack) => stack.stop())));
  const failure = starts.find((start) => start.status === "rejected");
  if (failure) {
    await stop();
    throw failure.reason;
  }
  process.env.VERANDA_TEST_STACKS = JSON.stringify(stacks.map((stack) => stack.address));
  return stop;
}
