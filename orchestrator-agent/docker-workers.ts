import { AppWorker } from "./apps/worker.ts";
import { Docker } from "./docker/client.ts";
import type { DockerTerm } from "./docker/containers.ts";
import { Engine } from "./docker/engine.ts";
import { messageOf } from "./log.ts";
import { DockerRunner } from "./runs/docker-runner.ts";
import { RunWorker } from "./runs/worker.ts";
import { type Settings, SetupError } from "./settings.ts";
import type { Workers } from "./worker.ts";

/** Apps and pipeline runs, on the engine at DOCKER_HOST. */
export async function dockerWorkers(
  settings: Settings,
  platformUrlOn: DockerTerm["platformUrlOn"] = async () => settings.containerUrl,
  onListening?: (ingressPort: number) => void,
): Promise<Workers> {
  if (settings.isDockerEnabled === false) {
    throw new SetupError("The agent needs Docker. Set APPSERVER_DOCKER_ENABLED to true, or leave it out.");
  }
  const engine = new Engine(settings);
  const { MemTotal, NCPU } = await new Docker(engine).info().catch((error) => {
    throw new SetupError(`${messageOf(error)} Check DOCKER_HOST, and that this user may open the socket.`);
  });
  return {
    runner: "docker",
    memoryMb: Math.floor(MemTotal / 2 ** 20),
    start(held) {
      const docker = new Docker(engine, held.signal);
      const term: DockerTerm = { ...held, docker, cpus: NCPU, platformUrlOn };
      return [new AppWorker(term, onListening), new RunWorker(term, new DockerRunner(term))];
    },
    problem: () => engine.ping().then(() => undefined, messageOf),
  };
}
