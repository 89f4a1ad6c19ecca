import { setTimeout as sleep } from "node:timers/promises";

export interface BackoffOptions {
  firstMs?: number;
  longestMs?: number;
}

/** From half of a ceiling that doubles to all of it, so that the apps of a restarted platform return spread out. */
export function backoffMs(
  failures: number,
  { firstMs = 250, longestMs = 15_000 }: BackoffOptions = {},
  random = Math.random(),
): number {
  return (Math.min(longestMs, firstMs * 2 ** failures) * (1 + random)) / 2;
}

/** Waits, or until the signal fires. It never rejects. */
export const pause = (ms: number, signal: AbortSignal): Promise<void> =>
  sleep(ms, undefined, { signal }).catch(() => {});
