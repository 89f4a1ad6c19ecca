import { defineConfig, type Plugin } from "vitest/config";

/** Imports `.graphql` files as text, as the rule in wrangler.toml does. */
const graphqlAsText: Plugin = {
  name: "graphql-as-text",
  transform: (source, id) => (id.endsWith(".graphql") ? `export default ${JSON.stringify(source)};` : undefined),
};

export default defineConfig({
  test: {
    projects: [
      {
        plugins: [graphqlAsText],
        test: {
          name: "unit",
          include: ["src/**/*.test.ts", "workers/**/*.test.ts", "orchestrator-agent/**/*.test.ts"],
          testTimeout: 30_000,
        },
      },
      {
        plugins: [graphqlAsText],
        test: {
          name: "e2e",
          include: ["test/**/*.test.ts"],
          exclude: ["test/openhexa-examples/**"],
          globalSetup: "test/support/global-setup.ts",
          // One file at a time, so that a test's count of database round trips is its own.
          fileParallelism: false,
          sequence: { groupOrder: 1 },
          testTimeout: 60_000,
          hookTimeout: 120_000,
        },
      },
    ],
  },
});
