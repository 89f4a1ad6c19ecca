import { AGENT_PATHS, DesiredState, RUN_LOG_BYTES, RunStart } from "../../src/contracts/agent.ts";
import { log, messageOf } from "../log.ts";
import { PlatformError } from "../platform.ts";
import { backoff, pause } from "../waiting.ts";
import type { Term } from "../worker.ts";
import { type Facts, nextStep, type Step } from "./next-step.ts";
import { type RunLabel, reportEnd } from "./report.ts";
import type { Run, Runner } from "./runner.ts";
import { dependencyHint, type SourceFile, unpackSource } from "./source.ts";

/** Timers stand still while a laptop sleeps, so a deadline is looked at again this often. */
const LONGEST_WATCH_MS = 60_000;

/** Takes one run from wherever it stands to its reported end, one step at a time. */
export class Life {
  readonly #term: Term;
  readonly #runner: Runner;
  readonly #id: string;
  /** What each line of the log says of the run. */
  readonly #label: RunLabel;
  #run: Run | undefined;
  #news = new AbortController();
  #isClaimed = false;
  #verdict: Facts["verdict"];
  #hint: string | undefined;

  constructor(term: Term, runner: Runner, id: string, run: Run | undefined) {
    this.#term = term;
    this.#runner = runner;
    this.#id = id;
    this.#label = { runId: id, requestId: run?.requestId ?? undefined };
    this.#run = run;
  }

  /** Undefined if the platform no longer lists the run. */
  update(run: Run | undefined): void {
    const hasChanged = run?.status !== this.#run?.status;
    this.#run = run;
    if (hasChanged) this.#news.abort();
  }

  /** Gives whether the run's end was reported. It waits out any outage, for as long as the term lasts. */
  async live(): Promise<boolean> {
    const { signal } = this.#term;
    for (let failures = 0; !signal.aborted; ) {
      this.#news = new AbortController();
      const news = AbortSignal.any([signal, this.#news.signal]);
      try {
        const observed = await this.#runner.observe(this.#id);
        const known = { verdict: this.#verdict, isClaimed: this.#isClaimed };
        const step = nextStep({ status: this.#run?.status, observed, now: Date.now(), ...known });
        if (step.do !== "finish" && step.do !== "discard") await this.#take(step, news);
        else return await this.#end(step);
        failures = 0;
      } catch (error) {
        if (news.aborted) continue;
        if (failures === 0) log("warn", "A run is held up", { ...this.#label, error: messageOf(error) });
        await pause(backoff(failures++, 5000), news);
      } finally {
        this.#news.abort();
      }
    }
    return false;
  }

  async #take(step: Step, news: AbortSignal): Promise<void> {
    if (step.do === "watch") {
      using _due = setTimeout(() => this.#news.abort(), Math.min(step.until - Date.now(), LONGEST_WATCH_MS));
      await this.#runner.wait(this.#id, news);
    } else if (step.do === "stop") {
      this.#verdict ??= { cause: step.cause };
      await this.#runner.stop(this.#id);
    } else {
      await (step.do === "launch" ? this.#launch(news) : this.#start(this.#fetchSource())).catch((error) => {
        if (this.#isPassing(error) || error?.name === "AbortError") throw error;
        this.#verdict = { cause: "error", message: messageOf(error) };
      });
    }
  }

  /** The pull comes before the claim, so an agent that dies during it costs the run nothing. */
  async #launch(news: AbortSignal): Promise<void> {
    const { platform, signal } = this.#term;
    const create = this.#run && (await this.#runner.prepare(this.#run, news));
    if (!create || news.aborted) return;
    const start = await platform.json(AGENT_PATHS.claimRun(this.#id), RunStart, { signal }).catch(async (error) => {
      if (!(error instanceof PlatformError && error.isFinal)) throw error;
      // It was stopped or moved, or the answer to an earlier claim was lost.
      const { runs } = await platform.json(AGENT_PATHS.desired, DesiredState, { method: "GET", signal });
      this.update(runs.find(({ id }) => id === this.#id));
      await pause(1000, news);
    });
    if (!start) return;
    this.#isClaimed = true;
    const source = this.#fetchSource();
    source.catch(() => {});
    // The claim is not given twice, so it is held on to while the runner is out.
    for (let failures = 0; ; await pause(backoff(failures++, 5000), signal)) {
      try {
        await create(start);
        break;
      } catch (error) {
        if (!this.#runner.isOutage(error)) throw error;
      }
    }
    await this.#start(source);
  }

  async #fetchSource(): Promise<SourceFile[]> {
    const { platform, signal } = this.#term;
    return unpackSource(await platform.deliver(AGENT_PATHS.runSource(this.#id), { method: "GET", signal }));
  }

  async #start(fetching: Promise<SourceFile[]>): Promise<void> {
    const source = await fetching;
    if (!this.#run || this.#run.status === "terminating") return;
    this.#hint = dependencyHint(source);
    await this.#runner.start(this.#id, source);
    log("info", "A run started", this.#label);
  }

  /** What holds the output and the exit code goes last, so an agent that dies here leaves them to the next. */
  async #end(step: Step): Promise<boolean> {
    if (step.do === "finish") {
      const hint = step.end.cause === "exited" && step.end.exitCode !== 0 ? this.#hint : undefined;
      const output = await this.#runner.output(this.#id, RUN_LOG_BYTES);
      await reportEnd(this.#term, this.#label, { message: hint, ...step.end }, output);
    }
    await this.#runner.remove(this.#id);
    return step.do === "finish";
  }

  #isPassing(error: unknown): boolean {
    return this.#runner.isOutage(error) || (error instanceof PlatformError && !error.isFinal);
  }
}
