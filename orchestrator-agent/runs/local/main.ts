// The agent of the local stack, which starts it with an IPC channel. The production bundle holds none of this folder.
import { totalmem } from "node:os";
import { Docker } from "../../docker/client.ts";
import { Engine } from "../../docker/engine.ts";
import { dockerWorkers } from "../../docker-workers.ts";
import { messageOf } from "../../log.ts";
import { runProgram } from "../../program.ts";
import { readSettings, type Settings } from "../../settings.ts";
import type { Workers } from "../../worker.ts";
import { runNetwork } from "../container.ts";
import { RunWorker } from "../worker.ts";
import { ProcessRunner } from "./process-runner.ts";
import { openGateway, tellStack } from "./stack-channel.ts";

function processWorkers(settings: Settings): Workers {
  return {
    runner: "process",
    // Processes have no memory limit to add up, so VERANDA_MAX_RUNS alone decides how many run.
    memoryMb: Math.max(Math.floor(totalmem() / 2 ** 20), settings.maxRuns * settings.runMemoryMb),
    start: (term) => [new RunWorker(term, new ProcessRunner(settings.url, settings.stopTimeoutMs))],
  };
}

async function localDockerWorkers(settings: Settings): Promise<Workers> {
  const docker = new Docker(new Engine(settings));
  await docker.info().catch((error) => {
    throw new Error(`${messageOf(error)} Start Docker, set DOCKER_HOST, or unset APPSERVER_DOCKER_ENABLED.`);
  });
  // Containers from before this start need their way to the stack too.
  const networks = [
    await docker.ensureNetwork(runNetwork({ settings })),
    await docker.inspectNetwork(settings.network),
  ];
  for (const network of networks) if (network) await openGateway(network);
  return dockerWorkers(settings, openGateway, (port) => void tellStack({ type: "ingress", port }));
}

const stopping = new AbortController();
process.on("disconnect", () => stopping.abort());
if (!process.connected) throw new Error("Only the local stack starts this agent. Run: npm start");

try {
  const settings = readSettings(process.env);
  const workers = settings.isDockerEnabled ? await localDockerWorkers(settings) : processWorkers(settings);
  await tellStack({ type: "ready" });
  await runProgram(async () => workers, stopping);
} catch (error) {
  await tellStack({ type: "failed", problem: messageOf(error) });
  process.exit(2);
}
