import { join } from "node:path";
import { expect, test } from "vitest";
import { buildAgent } from "../../src/workshop/build-agent.ts";
import { temporaryFolder } from "../support/folders.ts";

test("the agent's bundle runs pipelines in Docker, and has no way to run them as processes", async () => {
  const sources = await buildAgent(join(temporaryFolder(), "agent.mjs"));
  expect(sources).toContain("orchestrator-agent/runs/docker-runner.ts");
  expect(sources.filter((path) => path.includes("runs/local/"))).toEqual([]);
});
