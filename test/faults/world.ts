import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { startLocalAgent } from "../../src/cli/local/agent.ts";
import { startStrictStack } from "../platform/strict-stack.ts";
import { eventually } from "../support/index.ts";

/** A stack under production's rules, and its agent, for one test. */
export async function startWorld() {
  // Never reached, but under a quota each write takes one more lock.
  const stack = await startStrictStack({ VERANDA_STORAGE_QUOTA: "100 GB" });
  const env = { PATH: dirname(process.execPath) };
  const startAgent = () => startLocalAgent({ stack, dataDir: stack.dataDir, env, warn() {} });
  let agent: Awaited<ReturnType<typeof startAgent>> | undefined;
  onTestFinished(async () => {
    await agent?.[Symbol.asyncDispose]();
    await stack.stop();
  });
  agent = await startAgent();

  return {
    stack,
    agentPid: () => agent.pid(),
    postgresPid: () => Number.parseInt(readFileSync(join(stack.dataDir, "postgres/data/postmaster.pid"), "utf8"), 10),
    /** Its own supervisor would wait longer after each death. */
    async restartAgent() {
      await agent[Symbol.asyncDispose]();
      agent = await eventually(startAgent, 60_000);
    },
    /** Gives up after a moment, since an earlier fault may be holding the runs up. */
    runIsUnderWay: () =>
      eventually(
        async () => (await stack.sql("select from pipeline_runs where status = 'running'")).length > 0,
        2000,
      ).catch(() => {}),
  };
}

export type World = Awaited<ReturnType<typeof startWorld>>;
