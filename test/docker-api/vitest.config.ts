import { defineConfig } from "vitest/config";

// Apart from `npm test`, because the API's description is Docker's and is not part of this project.
export default defineConfig({
  test: { include: ["test/docker-api/*.test.ts"], testTimeout: 180_000, hookTimeout: 120_000 },
});
