import type { RunStart } from "../../src/contracts/agent.ts";
import { unless } from "../docker/client.ts";
import { type DockerTerm, ownLabels } from "../docker/containers.ts";
import { DockerError, EngineDown } from "../docker/engine.ts";
import { ImageError, obtainImage } from "../docker/images.ts";
import { parseReference } from "../docker/references.ts";
import { log } from "../log.ts";
import { containerName, observedIn, RUN_LABEL, runArchive, runNetwork, runSpec, tokenIn } from "./container.ts";
import { Output, within } from "./output.ts";
import type { Run, Runner } from "./runner.ts";
import type { SourceFile } from "./source.ts";

/** Runs each pipeline in a container of its own, which outlives the agent and holds all that the next one needs. */
export class DockerRunner implements Runner {
  readonly #term: DockerTerm;

  constructor(term: DockerTerm) {
    this.#term = term;
  }

  async list() {
    const containers = await this.#term.docker.list(ownLabels(this.#term.nodeId, "run"));
    return containers.flatMap(({ Labels }) => Labels[RUN_LABEL] ?? []);
  }

  async observe(id: string) {
    const container = await this.#find(id);
    return container && observedIn(container);
  }

  async prepare(run: Run, signal: AbortSignal) {
    const term = this.#term;
    const [image, network] = await Promise.all([this.#image(run, signal), term.docker.ensureNetwork(runNetwork(term))]);
    for (const [option, value] of Object.entries(runNetwork(term).Options)) {
      if (network.Options?.[option] === value) continue;
      throw new Error(`The Docker network ${network.Name} would let runs reach each other. Remove it from the node.`);
    }
    const platformUrl = await term.platformUrlOn(network);
    return async (start: RunStart) => {
      // The name is taken if an attempt that seemed to fail got through.
      await term.docker
        .create(this.#name(run.id), runSpec(term, { run, start, image, platformUrl }))
        .catch(unless(409));
    };
  }

  async start(id: string, source: SourceFile[]) {
    // Copied in, since the agent may itself be in a container, whose folders the engine cannot mount.
    await this.#term.docker.upload(this.#name(id), "/", await runArchive(source));
    await this.#term.docker.start(this.#name(id));
  }

  async wait(id: string, signal: AbortSignal) {
    await this.#term.docker.until(signal).wait(this.#name(id)).catch(unless(404));
  }

  stop(id: string) {
    return this.#term.docker.stop(this.#name(id), this.#term.settings.stopTimeoutMs);
  }

  async output(id: string, maxBytes: number) {
    const container = await this.#find(id);
    if (!container) return null;
    const output = new Output(maxBytes);
    try {
      for await (const chunk of this.#term.docker.logs(container.Id)) output.add(chunk);
    } catch (error) {
      if (!(error instanceof DockerError)) throw error;
      output.add(Buffer.from(`\n[Docker has no more of the output: ${error.message}]\n`));
    }
    return within(output.text(tokenIn(container)), maxBytes);
  }

  async remove(id: string) {
    const container = await this.#find(id);
    if (container) await this.#term.docker.remove(container.Id);
  }

  isOutage(error: unknown) {
    return error instanceof EngineDown;
  }

  #name(id: string): string {
    return containerName(this.#term.nodeId, id);
  }

  async #find(id: string) {
    const container = await this.#term.docker.inspect(this.#name(id));
    const labels = Object.entries(ownLabels(this.#term.nodeId, "run"));
    return labels.every(([name, value]) => container?.Config.Labels?.[name] === value) ? container : undefined;
  }

  /** As in Kubernetes, only `latest` is looked up for every run. While its registry is away, the node's copy serves. */
  async #image({ image, entryPoint }: Run, signal: AbortSignal) {
    const { settings } = this.#term;
    const docker = this.#term.docker.until(signal);
    const name = image ?? (entryPoint === "pipeline.py" ? settings.runPythonImage : settings.runNodeImage);
    const refresh = (parseReference(name)?.tag ?? "latest") === "latest";
    const { id } = await obtainImage({ docker, settings }, name, { refresh }).catch(async (error) => {
      const kept = error instanceof ImageError && refresh && (await docker.inspectImage(name).catch(() => undefined));
      if (!kept) throw error;
      log("warn", "A run uses the node's copy of its image", { image: name, error: error.message });
      return { id: kept.Id };
    });
    return { id, user: (await docker.inspectImage(id))?.Config?.User ?? "" };
  }
}
