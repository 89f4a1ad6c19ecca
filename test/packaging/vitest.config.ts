import { defineConfig } from "vitest/config";

// Apart from `npm test`, because npm needs its registry.
export default defineConfig({
  test: { include: ["test/packaging/*.test.ts"], testTimeout: 600_000, hookTimeout: 120_000 },
});
