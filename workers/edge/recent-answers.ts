import { LRUCache } from "lru-cache";

/** An older answer is still used, while a new one is fetched behind the response. */
const REFRESH_AFTER_MS = 1000;
/** An older answer is not used. With the time to ask, this keeps every change within the promised 5 seconds. */
const EXPIRE_AFTER_MS = 3000;
/** How long a request waits for the API before it falls back on an answer that may outlive an outage. */
const PATIENCE_MS = 2000;
/** Neon suspends a database that has been idle this long, and takes seconds to wake it, which is no outage. */
const SUSPENDED_AFTER_MS = 5 * 60_000;
const WAKING_PATIENCE_MS = 10_000;
/** However many requests want a newer answer, the API is asked no more often than this. */
const RECHECK_GAP_MS = 200;
/** The remembered answer is of no use to such a request, so it waits longer. */
const RECHECK_PATIENCE_MS = 10_000;

interface Answer<Value> {
  value: Value;
  /** When the question was put, not when it was answered: the answer is no older than that. */
  askedAt: number;
  lastTriedAt: number;
  failedAt?: number;
}

interface Options<Value> {
  maxBytes: number;
  bytesOf(value: Value): number;
  /** Whether this answer may be used, however old, while the API gives no other. */
  outlivesOutage(value: Value): boolean;
}

/**
 * Remembers the API's answers for a few seconds. Requests never wait on each other's promises, because a Worker
 * drops the I/O of a request whose client has left.
 */
export class RecentAnswers<Value> {
  readonly #answers: LRUCache<string, Answer<Value>>;
  readonly #options: Options<Value>;

  constructor(options: Options<Value>) {
    this.#options = options;
    this.#answers = new LRUCache({
      maxSize: Math.floor(options.maxBytes),
      sizeCalculation: ({ value }, key) => options.bytesOf(value) + 2 * key.length,
    });
  }

  get(key: string, ask: () => Promise<Value>, execution: Pick<ExecutionContext, "waitUntil">): Value | Promise<Value> {
    const now = Date.now();
    const known = this.#answers.get(key);
    if (!known) return this.refresh(key, ask);

    const isFallback = this.#options.outlivesOutage(known.value);
    const inOutage = isFallback && known.failedAt !== undefined && now - known.failedAt < EXPIRE_AFTER_MS;
    if (now - known.askedAt < EXPIRE_AFTER_MS || inOutage) {
      if (now - known.lastTriedAt >= REFRESH_AFTER_MS) {
        known.lastTriedAt = now;
        execution.waitUntil(this.#refreshOrKeep(key, ask, known));
      }
      return known.value;
    }
    if (!isFallback) return this.refresh(key, ask);
    const refreshed = this.#refreshOrKeep(key, ask, known);
    execution.waitUntil(refreshed);
    const mayBeWaking = now - (known.failedAt ?? known.askedAt) >= SUSPENDED_AFTER_MS;
    return this.#withinPatience(refreshed, known, mayBeWaking ? WAKING_PATIENCE_MS : PATIENCE_MS);
  }

  /**
   * An answer to a question put from now on, or else the remembered one if the API gives none in time. Requests that
   * come together share one question, so this is safe to offer to anyone.
   */
  async recheck(key: string, ask: () => Promise<Value>): Promise<Value> {
    const since = Date.now();
    for (;;) {
      const now = Date.now();
      const known = this.#answers.peek(key);
      if (!known) return this.refresh(key, ask);
      const hasFailed = known.failedAt !== undefined && now - known.failedAt < EXPIRE_AFTER_MS;
      if (known.askedAt >= since || hasFailed || now - since >= RECHECK_PATIENCE_MS) return known.value;
      if (known.lastTriedAt < since && now - known.lastTriedAt >= RECHECK_GAP_MS) {
        known.lastTriedAt = now;
        return this.#withinPatience(this.#refreshOrKeep(key, ask, known), known, RECHECK_PATIENCE_MS);
      }
      await new Promise((resolve) => setTimeout(resolve, RECHECK_GAP_MS / 8));
    }
  }

  /** Asks now, whatever is remembered. */
  async refresh(key: string, ask: () => Promise<Value>): Promise<Value> {
    const askedAt = Date.now();
    const value = await ask();
    // A slow answer must not replace a later one.
    if ((this.#answers.peek(key)?.askedAt ?? 0) <= askedAt)
      this.#answers.set(key, { value, askedAt, lastTriedAt: askedAt });
    return value;
  }

  #refreshOrKeep(key: string, ask: () => Promise<Value>, known: Answer<Value>): Promise<Value> {
    return this.refresh(key, ask).catch(() => this.#fallBack(known));
  }

  #withinPatience(refreshed: Promise<Value>, known: Answer<Value>, ms: number): Promise<Value> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => resolve(this.#fallBack(known)), ms);
      refreshed.then(resolve).finally(() => clearTimeout(timer));
    });
  }

  #fallBack(known: Answer<Value>): Value {
    known.failedAt = Date.now();
    return known.value;
  }
}
