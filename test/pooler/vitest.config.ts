import { defineConfig } from "vitest/config";

// Every test stack then starts a PgBouncer between its Neon proxy and PostgreSQL.
process.env.VERANDA_TEST_POOLER = "1";

const API =
  "app-platform,apps,datasets,edge,events,files,graphql,health,live,mcp,nodes,operator,people,pipelines,quotas,uploads,webapps";
const IN_A_BROWSER_OR_A_COMMAND = [
  "app-platform/shell",
  "files/browser",
  "live/faults/kill",
  "mcp/tools",
  "uploads/killed-deploy",
  "webapps/embeds",
];

export default defineConfig({
  test: {
    include: ["test/pooler/*.check.ts", `test/{${API}}/**/*.test.ts`],
    exclude: ["**/*.docker.test.ts", ...IN_A_BROWSER_OR_A_COMMAND.map((name) => `test/${name}.test.ts`)],
    globalSetup: ["test/support/template.ts", "test/support/global-setup.ts"],
    maxWorkers: 3,
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 15_000 } },
  },
});
