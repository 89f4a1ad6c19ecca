import { join } from "node:path";
import { expect, test } from "vitest";
import { buildAgent } from "../../src/workshop/build-agent.ts";
import { temporaryFolder } from "../support/folders.ts";
import { runProcess } from "../support/veranda-process.ts";

test("the bundle runs with no packages beside it, and cannot run pipelines as processes", async () => {
  const bundle = join(temporaryFolder(), "veranda-agent.mjs");
  const sources = await buildAgent(bundle);
  expect(sources).toContain("orchestrator-agent/runs/docker-runner.ts");
  expect(sources.filter((path) => path.includes("/local/"))).toEqual([]);

  const env = { VERANDA_URL: "http://127.0.0.1:1", VERANDA_NODE_TOKEN: "token", APPSERVER_DOCKER_ENABLED: "false" };
  const { code, stdout } = await runProcess(process.execPath, [bundle], { env }).ended;
  expect([code, JSON.parse(stdout).message]).toEqual([2, expect.stringContaining("The agent needs Docker")]);
});
