import { defineConfig } from "vitest/config";

// Apart from `npm test`, because the pages are OpenHEXA's and are not part of this project.
export default defineConfig({
  test: {
    include: ["test/openhexa-examples/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 15_000 } },
  },
});
