import { setTimeout } from "node:timers/promises";

/** Ends early, without throwing, when `signal` aborts. */
export const pause = (ms: number, signal: AbortSignal): Promise<void> =>
  setTimeout(ms, undefined, { signal }).catch(() => {});

/** How long to wait after this many failures in a row. Jitter keeps a fleet from returning all at once. */
export const backoff = (failures: number, longestMs = 10_000): number =>
  Math.min(100 * 2 ** failures, longestMs) * (0.75 + Math.random() / 4);

/** Lets a loop sleep until there is news. News that comes while it works is kept for its next wait. */
export class Bell {
  #hasRung = false;
  #wake: (() => void) | undefined;

  ring(): void {
    this.#hasRung = true;
    this.#wake?.();
  }

  /** Until it rings, `ms` pass, or `signal` aborts. */
  async wait(signal: AbortSignal, ms = Number.POSITIVE_INFINITY): Promise<void> {
    if (!this.#hasRung && !signal.aborted && ms > 0) {
      const { promise, resolve } = Promise.withResolvers<void>();
      const wake = () => resolve();
      const timer = Number.isFinite(ms) ? globalThis.setTimeout(wake, ms) : undefined;
      this.#wake = wake;
      signal.addEventListener("abort", wake);
      await promise;
      signal.removeEventListener("abort", wake);
      clearTimeout(timer);
    }
    this.#hasRung = false;
  }
}
