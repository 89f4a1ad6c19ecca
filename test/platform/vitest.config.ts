import { defineConfig } from "vitest/config";

// With the checks at full size, which take minutes and so are not part of `npm test`.
export default defineConfig({
  test: {
    include: ["test/platform/*.{test,check}.ts"],
    globalSetup: "test/support/template.ts",
    fileParallelism: false,
    testTimeout: 900_000,
    hookTimeout: 180_000,
  },
});
