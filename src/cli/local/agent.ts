import { fork } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { FromLocalAgent } from "../../contracts/local-agent.ts";
import { CliError } from "../errors.ts";
import { PROJECT_ROOT } from "../project.ts";
import { Gateways } from "./gateways.ts";
import { localNodeToken, setLocalIngress } from "./local-node.ts";
import { LOOPBACK } from "./ports.ts";

const PROGRAM = join(PROJECT_ROOT, "orchestrator-agent/runs/local/main.ts");
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 30_000;
const STOP_MS = 5000;

export interface LocalAgentOptions {
  stack: { port: number; databaseUrl: string };
  dataDir: string;
  /** The agent's settings. */
  env: NodeJS.ProcessEnv;
  warn(message: string): void;
}

/** Starts the stack's agent as a child process, and again whenever it ends, until this is disposed of. */
export async function startLocalAgent({ stack, dataDir, env, warn }: LocalAgentOptions) {
  const logFile = join(dataDir, "agent.log");
  const settings = {
    ...env,
    // Any free port, so that stacks run side by side.
    VERANDA_AGENT_PORT: env.VERANDA_AGENT_PORT || "0",
    VERANDA_INGRESS_PORT: env.VERANDA_INGRESS_PORT || "0",
    VERANDA_INGRESS_HOST: LOOPBACK,
    VERANDA_ADMIN_PASSWORD: undefined,
    VERANDA_URL: `http://${LOOPBACK}:${stack.port}`,
    VERANDA_NODE_TOKEN: await localNodeToken(stack.databaseUrl, dataDir),
  };
  const stopping = new AbortController();
  const gateways = new Gateways(stack.port, Number(new URL(stack.databaseUrl).port));
  const onIngress = (port: number) =>
    setLocalIngress(stack.databaseUrl, settings.VERANDA_NODE_TOKEN, `http://${LOOPBACK}:${port}`).catch((error) =>
      warn(`The agent's ingress could not be recorded, so apps' routes will fail: ${error.message}`),
    );
  await rm(logFile, { force: true });
  let agent = spawnAgent(settings, gateways, logFile, onIngress);
  await agent.ready.catch((error) => {
    gateways[Symbol.dispose]();
    throw error;
  });

  async function supervise() {
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      const startedAt = Date.now();
      await agent.ended;
      if (Date.now() - startedAt > LONGEST_PAUSE_MS) pause = FIRST_PAUSE_MS;
      // Ctrl-C reaches the agent too, and the pause lets the stack's own stop catch up.
      await sleep(pause, undefined, { signal: stopping.signal });
      warn(`The agent stopped unexpectedly, and is being started again. Its log is ${logFile}.`);
      agent = spawnAgent(settings, gateways, logFile, onIngress);
      agent.ready.catch((error) => stopping.signal.aborted || warn(error.message));
    }
  }
  supervise().catch((error) => stopping.signal.aborted || warn(`The agent cannot be started: ${error.message}`));

  return {
    pid: () => agent.child.pid,
    async [Symbol.asyncDispose]() {
      stopping.abort();
      agent.child.kill("SIGTERM");
      using _kill = setTimeout(() => agent.child.kill("SIGKILL"), STOP_MS);
      await agent.ended;
      gateways[Symbol.dispose]();
    },
  };
}

/** The agent ends when its channel closes, so it does not outlive a stack that is killed. */
function spawnAgent(env: NodeJS.ProcessEnv, gateways: Gateways, logFile: string, onIngress: (port: number) => void) {
  const log = openSync(logFile, "a", 0o600);
  const child = fork(PROGRAM, { env, execArgv: [], stdio: ["ignore", log, log, "ipc"] });
  closeSync(log);
  let problem = `The agent ended as it started. The reason is in ${logFile}.`;
  const ended = once(child, "close").catch(() => {});
  const ready = new Promise<void>((resolve, reject) => {
    child.on("message", async (message: FromLocalAgent) => {
      if (message.type === "ready") resolve();
      else if (message.type === "failed") problem = message.problem;
      else if (message.type === "ingress") onIngress(message.port);
      else child.send(await gateways.open(message.address, message.subnet), () => {});
    });
    void ended.then(() => reject(new CliError(problem)));
  });
  return { child, ended, ready };
}
