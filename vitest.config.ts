import { availableParallelism } from "node:os";
import { defineConfig, type Plugin } from "vitest/config";
import { SlowestFirst } from "./test/support/sequencer.ts";

/** Imports `.graphql` files as text, as the rule in wrangler.toml does. */
const graphqlAsText: Plugin = {
  name: "graphql-as-text",
  transform: (source, id) => (id.endsWith(".graphql") ? `export default ${JSON.stringify(source)};` : undefined),
};

const TEMPLATE = "test/support/template.ts";
const DOCKER_TESTS = "test/**/*.docker.test.ts";
/** A worker keeps its modules from file to file, since loading Miniflare and Playwright takes seconds. */
const SHARED = { isolate: false, testTimeout: 60_000, hookTimeout: 120_000, expect: { poll: { timeout: 15_000 } } };

// Vitest loads this file more than once.
if (!process.env.DOCKER_HOST && !process.env.VERANDA_TEST_WARNED) {
  process.env.VERANDA_TEST_WARNED = "1";
  process.once("exit", () =>
    console.warn(
      `\n!!! DOCKER_HOST is not set, so NO CONTAINER TEST RAN (${DOCKER_TESTS}). See docs/local-stack.md.\n`,
    ),
  );
}

export default defineConfig({
  test: {
    sequence: { sequencer: SlowestFirst },
    projects: [
      {
        plugins: [graphqlAsText],
        test: {
          name: "unit",
          globalSetup: "src/workshop/build-browser-client.ts",
          include: ["src/**/*.test.ts", "workers/**/*.test.ts", "orchestrator-agent/**/*.test.ts"],
          ...SHARED,
        },
      },
      {
        test: {
          name: "e2e",
          include: ["test/**/*.test.ts"],
          exclude: [DOCKER_TESTS, "test/openhexa-examples/**", "test/docker-api/**", "test/packaging/**"],
          globalSetup: [TEMPLATE, "test/support/global-setup.ts"],
          // These tests wait as much as they work, so there is one more of them at a time than there are cores.
          maxWorkers: Math.min(availableParallelism() + 1, 6),
          sequence: { groupOrder: 1 },
          ...SHARED,
        },
      },
      {
        test: {
          name: "docker",
          include: process.env.DOCKER_HOST ? [DOCKER_TESTS] : [],
          exclude: ["test/openhexa-examples/**", "test/docker-api/**"],
          globalSetup: TEMPLATE,
          // One file at a time, because some restart the engine.
          fileParallelism: false,
          sequence: { groupOrder: 2 },
          ...SHARED,
          // The engine is slow on a busy machine.
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
    ],
  },
});
