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

/**
 * Limits one viewer's requests through one webapp. Each isolate counts in memory and reports to Postgres after
 * every hundredth of the limit, so the limit holds across isolates without a write on each request.
 */
export function countRequest(services: Services, { webappId, userId }: WebappCaller): void {
  const limit = services.config.webappRequestsPerMinute;
  const key = `webapp:${webappId}:${userId}`;
  const now = Date.now();
  const known = minutes.get(key);
  const minute = known && known.endsAt > now ? known : { endsAt: now + 60_000, count: 0, unreported: 0 };
  if (minute !== known) minutes.set(key, minute);

  if (minute.count >= limit) {
    const seconds = Math.ceil((minute.endsAt - now) / 1000);
    const message = `A webapp may make ${limit} requests a minute for each viewer. Try again in ${seconds} seconds.`;
    throw new Refusal("RATE_LIMITED", message, { headers: { "retry-after": String(seconds) } });
  }
  minute.count++;
  if (++minute.unreported >= limit / 100) services.defer(report(services, key, minute));
}

async function report(services: Services, key: string, minute: Minute): Promise<void> {
  const amount = minute.unreported;
  minute.unreported = 0;
  const [total] = await addToCounters(services, [key], amount);
  if (!total) return;
  minute.count = Math.max(minute.count, total.count + minute.unreported);
  minute.endsAt = Date.now() + total.secondsLeft * 1000;
}
