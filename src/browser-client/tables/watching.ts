import type { VerandaError } from "../errors.ts";
import type { Handlers } from "../subscription.ts";
import { ask, isPassing, pause } from "./retrying.ts";

const GAP_MS = 500;
const RETRY_MS = 5000;

/**
 * Loads again after each change, rather than applying it, since only the server knows what a filter, a sort and a page
 * now hold. One load runs at a time, so an older answer never follows a newer one.
 */
export function watch<Data>(
  load: () => Promise<Data>,
  follow: (handlers: Handlers, after: string) => () => void,
  handlers: Handlers<Data>,
  signal?: AbortSignal,
): () => void {
  let unfollow: (() => void) | undefined;
  let isStale = false;
  let isLoading = false;
  let isStopped = signal?.aborted;

  function stop(): void {
    isStopped = true;
    unfollow?.();
  }

  function tell(call: () => void): void {
    try {
      if (!isStopped) call();
    } catch (error) {
      reportError(error);
    }
  }

  function fail(error: VerandaError): void {
    const isLasting = !isPassing(error) && error.code !== "RATE_LIMITED";
    if (isLasting) tell(() => handlers.status?.("ended"));
    tell(() => (handlers.error ? handlers.error(error) : reportError(error)));
    if (isLasting) stop();
  }

  const following: Handlers = {
    next: refresh,
    status(status) {
      if (status === "ended") unfollow = undefined;
      else tell(() => handlers.status?.(status));
    },
    error(error) {
      if (error.code !== "CURSOR_EXPIRED") fail(error);
      refresh();
    },
  };

  async function refresh(): Promise<void> {
    isStale = true;
    if (isLoading) return;
    isLoading = true;
    while (isStale && !isStopped) {
      isStale = false;
      try {
        if (!unfollow) {
          const cursor = await ask<string>("{currentCursor}");
          if (isStopped) return;
          unfollow = follow(following, cursor);
        }
        const data = await load();
        tell(() => handlers.next?.(data));
        await pause(GAP_MS);
      } catch (error) {
        fail(error as VerandaError);
        isStale = true;
        await pause(RETRY_MS);
      }
    }
    isLoading = false;
  }

  signal?.addEventListener("abort", stop);
  refresh();
  return stop;
}
