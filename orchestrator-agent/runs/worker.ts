import { type DesiredState, RECENT_LOG_LENGTH } from "../../src/contracts/agent.ts";
import { log, messageOf } from "../log.ts";
import type { Question, Term, Worker } from "../worker.ts";
import { Life } from "./life.ts";
import type { Run, Runner } from "./runner.ts";

/** Gives a `Life` to each run that the platform lists, and to each that only the runner still holds. */
export class RunWorker implements Worker {
  readonly #term: Term;
  readonly #runner: Runner;
  readonly #lives = new Map<string, { life: Life; ended: Promise<void> }>();
  /** Entries of a desired state that have been dealt with. The same state is given again on a timer. */
  readonly #settled = new WeakSet<Run>();
  #listed = new Map<string, Run>();

  constructor(term: Term, runner: Runner) {
    this.#term = term;
    this.#runner = runner;
  }

  converge({ runs }: Pick<DesiredState, "runs">): void {
    this.#listed = new Map(runs.map((run) => [run.id, run]));
    for (const [id, { life }] of this.#lives) life.update(this.#listed.get(id));
    for (const { id } of runs) this.#begin(id);
    this.#runner.list().then(
      (held) => held.forEach((id) => void this.#begin(id)),
      (error) => this.#term.signal.aborted || log("warn", "Runs cannot be listed", { error: messageOf(error) }),
    );
  }

  async logs({ RunID }: Question): Promise<string | undefined> {
    if (!RunID || !this.#lives.has(RunID)) return undefined;
    return (await this.#runner.output(RunID, RECENT_LOG_LENGTH)) ?? undefined;
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#lives.values()].map(({ ended }) => ended));
    await this.#runner.close?.();
  }

  #begin(id: string): void {
    const run = this.#listed.get(id);
    if (this.#lives.has(id) || (run && this.#settled.has(run)) || this.#term.signal.aborted) return;
    const life = new Life(this.#term, this.#runner, id, run);
    const ended = life.live().then((isReported) => {
      this.#lives.delete(id);
      const latest = this.#listed.get(id);
      const settled = isReported ? latest : run;
      if (settled) this.#settled.add(settled);
      // A run that was taken from this node may have been given back meanwhile.
      if (latest) this.#begin(id);
    });
    this.#lives.set(id, { life, ended });
  }
}
