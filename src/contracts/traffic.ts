/** The upper ends of the latency buckets. One more bucket takes the rest. Stored counts depend on these. */
export const LATENCY_BOUNDS_MS = [1, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 30_000];

/** Well within the 30 seconds that a Worker may go on after a response. */
export const REPORT_AFTER_MS = 10_000;

/** The requests of some stretch of time. */
export interface Traffic {
  requests: number;
  clientErrors: number;
  serverErrors: number;
  /** How many fell in each bucket. */
  latencies: number[];
}

export const noTraffic = (): Traffic => ({
  requests: 0,
  clientErrors: 0,
  serverErrors: 0,
  latencies: Array(LATENCY_BOUNDS_MS.length + 1).fill(0),
});

export function addTraffic(a: Traffic, b: Traffic): Traffic {
  return {
    requests: a.requests + b.requests,
    clientErrors: a.clientErrors + b.clientErrors,
    serverErrors: a.serverErrors + b.serverErrors,
    latencies: a.latencies.map((count, bucket) => count + (b.latencies[bucket] ?? 0)),
  };
}

/** The time within which this share of the requests was answered, taking each bucket as evenly filled. */
export function latencyAt({ requests, latencies }: Traffic, share: number): number | null {
  if (requests === 0) return null;
  let rank = requests * share;
  for (const [bucket, upper] of LATENCY_BOUNDS_MS.entries()) {
    const count = latencies[bucket] ?? 0;
    const lower = LATENCY_BOUNDS_MS[bucket - 1] ?? 0;
    if (count > 0 && rank <= count) return lower + ((upper - lower) * rank) / count;
    rank -= count;
  }
  return Math.max(...LATENCY_BOUNDS_MS);
}

type Execution = { waitUntil(work: Promise<unknown>): void };

/** Counts an isolate's requests in memory. One request in each ten seconds stays behind to report them all. */
export class TrafficCounter<Env> {
  readonly #report: (env: Env, traffic: Traffic) => Promise<void>;
  #traffic = noTraffic();
  /** When to count on the report no longer: its timer dies with its request, should that be cancelled. */
  #awaitedUntil = 0;

  constructor(report: (env: Env, traffic: Traffic) => Promise<void>) {
    this.#report = report;
  }

  /** @param startedAt Left out for an answer that waited for nothing, in which time a Worker's clock stands still. */
  count(response: Response, env: Env, execution: Execution, startedAt?: number): void {
    const traffic = this.#traffic;
    const { status } = response;
    const now = Date.now();
    const ms = now - (startedAt ?? now);
    let bucket = 0;
    while (ms > (LATENCY_BOUNDS_MS[bucket] ?? ms)) bucket++;
    traffic.latencies[bucket] = (traffic.latencies[bucket] ?? 0) + 1;
    traffic.requests++;
    if (status >= 500) traffic.serverErrors++;
    else if (status >= 400) traffic.clientErrors++;

    if (now < this.#awaitedUntil) return;
    // A stream's request must end when its client leaves, which is what closes its own connections.
    if (status === 101 || response.headers.get("content-type")?.startsWith("text/event-stream")) return;
    this.#awaitedUntil = now + 2 * REPORT_AFTER_MS;
    execution.waitUntil(this.#reportLater(env));
  }

  /** What has been counted and not yet reported. Whoever takes it reports it. */
  take(): Traffic {
    const traffic = this.#traffic;
    this.#traffic = noTraffic();
    return traffic;
  }

  async #reportLater(env: Env): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, REPORT_AFTER_MS));
    this.#awaitedUntil = 0;
    const traffic = this.take();
    try {
      if (traffic.requests > 0) await this.#report(env, traffic);
    } catch {
      // It may have arrived, so it is not sent again. The health report shows a monitor that cannot be reached.
    }
  }
}
