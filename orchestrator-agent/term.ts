import { setMaxListeners } from "node:events";
import { AGENT_PATHS, DesiredState, RECENT_LOG_LENGTH } from "../src/contracts/agent.ts";
import { log, messageOf } from "./log.ts";
import type { Message } from "./messages.ts";
import { Bell, backoff, pause } from "./waiting.ts";
import type { Term, Worker, Workers } from "./worker.ts";

/** A fetch wakes the platform's database, so it is rare. It only makes up for a message that was lost. */
const REFETCH_MS = 3_600_000;

/** Keeps the workers supplied with the desired state while this agent holds its node. */
export class HeldNode {
  readonly #ending = new AbortController();
  readonly #news = new Bell();
  readonly #term: Term;
  readonly #workers: Worker[];
  readonly #following: Promise<void>;
  readonly #timer: NodeJS.Timeout;
  #desired: DesiredState | undefined;
  #ended: Promise<unknown> | undefined;

  constructor(term: Omit<Term, "signal">, workers: Workers) {
    setMaxListeners(0, this.#ending.signal);
    this.#term = { ...term, signal: this.#ending.signal };
    this.#workers = workers.start(this.#term);
    this.#following = this.#follow();
    this.#timer = setInterval(() => this.#converge(), term.settings.convergeIntervalMs);
  }

  get hasEnded(): boolean {
    return this.#ending.signal.aborted;
  }

  /** Has the desired state fetched again, however long that takes. */
  refresh(): void {
    this.#news.ring();
  }

  async answer({ questionId, ...question }: Extract<Message, { kind: "question" }>): Promise<void> {
    const { platform, signal } = this.#term;
    try {
      const answers = await Promise.all(this.#workers.map((worker) => worker.logs(question)));
      const text = answers.find((answer) => answer !== undefined)?.slice(-RECENT_LOG_LENGTH) ?? null;
      await platform.request(AGENT_PATHS.answers, { json: { questionId, text }, signal });
    } catch (error) {
      log("warn", "A request for logs was not answered", { error: messageOf(error) });
    }
  }

  end(): Promise<unknown> {
    this.#ending.abort();
    clearInterval(this.#timer);
    this.#ended ??= Promise.allSettled([this.#following, ...this.#workers.map((worker) => worker.stop())]);
    return this.#ended;
  }

  #converge(): void {
    if (this.#desired && !this.hasEnded) for (const worker of this.#workers) worker.converge(this.#desired);
  }

  /** One fetch at a time, so that an older state never overtakes a newer one. */
  async #follow(): Promise<void> {
    const { platform, signal } = this.#term;
    for (let failures = 0; !signal.aborted; ) {
      try {
        this.#desired = await platform.json(AGENT_PATHS.desired, DesiredState, { method: "GET", signal });
        failures = 0;
        this.#converge();
        await this.#news.wait(signal, REFETCH_MS);
      } catch (error) {
        if (failures === 0 && !signal.aborted) log("warn", "No desired state", { error: messageOf(error) });
        await pause(backoff(failures++), signal);
      }
    }
  }
}
