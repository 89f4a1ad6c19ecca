import { LRUCache } from "lru-cache";
import type { WebappCaller } from "../../core/caller.ts";
import { Refusal } from "../../core/errors.ts";
import { addToCounters } from "../../core/rate-counters.ts";
import type { Services } from "../../core/services.ts";

interface Minute {
  endsAt: number;
  count: number;
  unreported: number;
}

const minutes = new LRUCache<string, Minute>({ max: 10_000 });

function minuteOf(key: string): Minute {
  const now = Date.now();
  const known = minutes.get(key);
  if (known && known.endsAt > now) return known;
  const minute = { endsAt: now + 60_000, count: 0, unreported: 0 };
  minutes.set(key, minute);
  return minute;
}

/**
 * Counts requests that have been made, and says whether more may be. Each isolate counts in memory and reports to
 * Postgres after every hundredth of the limit, so the limit holds across isolates without a write on each request.
 */
export function addRequests(services: Services, key: string, amount: number): boolean {
  const limit = services.config.webappRequestsPerMinute;
  const minute = minuteOf(key);
  minute.count += amount;
  minute.unreported += amount;
  if (minute.unreported >= limit / 100) services.defer(report(services, key, minute));
  return minute.count < limit;
}

/** Counts one request, or refuses it. */
export function takeRequest(services: Services, key: string, whose: "A webapp" | "An app's page"): void {
  const limit = services.config.webappRequestsPerMinute;
  const { count, endsAt } = minuteOf(key);
  if (count >= limit) {
    const seconds = Math.ceil((endsAt - Date.now()) / 1000);
    const message = `${whose} may make ${limit} requests a minute for each viewer. Try again in ${seconds} seconds.`;
    throw new Refusal("RATE_LIMITED", message, { headers: { "retry-after": String(seconds) } });
  }
  addRequests(services, key, 1);
}

/** Limits one viewer's requests through one webapp. */
export function countRequest(services: Services, { webappId, userId }: WebappCaller): void {
  takeRequest(services, `webapp:${webappId}:${userId}`, "A webapp");
}

async function report(services: Services, key: string, minute: Minute): Promise<void> {
  const amount = minute.unreported;
  minute.unreported = 0;
  const [total] = await addToCounters(services, [key], amount);
  if (!total) return;
  minute.count = Math.max(minute.count, total.count + minute.unreported);
  minute.endsAt = Date.now() + total.secondsLeft * 1000;
}
