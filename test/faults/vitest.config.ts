import { randomInt } from "node:crypto";
import { defineConfig } from "vitest/config";

process.env.FAULTS_SEED ||= String(randomInt(1_000_000));
process.env.FAULTS_COUNT ||= "50";
process.env.FAULTS_WORKSPACES ||= "3";

export default defineConfig({
  test: {
    include: ["test/faults/*.test.ts"],
    globalSetup: "test/support/template.ts",
    disableConsoleIntercept: true,
    hookTimeout: 180_000,
  },
});
