import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { RUN_LOG_BYTES, type RunStart } from "../../../src/contracts/agent.ts";
import { Output, within } from "../output.ts";
import type { Observed, Run, Runner } from "../runner.ts";
import type { SourceFile } from "../source.ts";
import { ProcessGroup } from "./process-group.ts";

const INTERPRETERS = { "pipeline.mjs": process.execPath, "pipeline.py": "python3" };

interface Held {
  run: Run;
  start: RunStart;
  observed: Observed;
  output: Output;
  group: ProcessGroup;
}

/** Runs pipelines as child processes of the local stack. They are kept tidy, but this is no sandbox. */
export class ProcessRunner implements Runner {
  readonly #held = new Map<string, Held>();
  readonly #serverUrl: string;
  readonly #stopTimeoutMs: number;

  constructor(serverUrl: string, stopTimeoutMs: number) {
    this.#serverUrl = serverUrl;
    this.#stopTimeoutMs = stopTimeoutMs;
  }

  async list() {
    return [...this.#held.keys()];
  }

  async observe(id: string) {
    return this.#held.get(id)?.observed;
  }

  async prepare(run: Run) {
    return async (start: RunStart) => {
      const output = new Output(RUN_LOG_BYTES);
      if (run.image) output.add(Buffer.from(`[Docker is off, so this runs as a process, not in ${run.image}.]\n`));
      this.#held.set(run.id, { run, start, output, observed: { state: "created" }, group: new ProcessGroup() });
    };
  }

  async start(id: string, source: SourceFile[]) {
    const held = this.#held.get(id);
    if (!held) return;
    const { run, start, group, output } = held;
    const cwd = join(group.folder, "pipeline");
    const home = join(group.folder, "tmp");
    await mkdir(home);
    for (const { path, bytes } of source) {
      await mkdir(dirname(join(cwd, path)), { recursive: true });
      await writeFile(join(cwd, path), bytes);
    }

    const env = {
      PATH: process.env.PATH,
      HOME: home,
      TMPDIR: home,
      LANG: "C.UTF-8",
      PYTHONUNBUFFERED: "1",
      ...start.env,
      HEXA_SERVER_URL: this.#serverUrl,
    };
    const onOutput = (chunk: Buffer) => output.add(chunk);
    const deadline = Date.now() + start.timeoutSeconds * 1000;
    await group.start(INTERPRETERS[run.entryPoint], [run.entryPoint], { cwd, env, onOutput });
    held.observed = { state: "running", deadline };
    void group.ended.then((exitCode) => {
      held.observed = { state: "exited", exitCode, isOutOfMemory: false, isOverdue: Date.now() >= deadline };
    });
  }

  wait(id: string, signal: AbortSignal) {
    return new Promise<void>((resolve) => {
      const group = this.#held.get(id)?.group;
      if (!group || signal.aborted) return resolve();
      signal.addEventListener("abort", () => resolve());
      void group.ended.then(() => resolve());
    });
  }

  async stop(id: string) {
    await this.#held.get(id)?.group.stop(this.#stopTimeoutMs);
  }

  async output(id: string, maxBytes: number) {
    const held = this.#held.get(id);
    return held ? within(held.output.text(held.start.env.HEXA_TOKEN), maxBytes) : null;
  }

  async remove(id: string) {
    await this.#held.get(id)?.group.dispose();
    this.#held.delete(id);
  }

  async close() {
    await Promise.all([...this.#held.keys()].map((id) => this.remove(id)));
  }

  isOutage() {
    return false;
  }
}
