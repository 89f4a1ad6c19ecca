import { LRUCache } from "lru-cache";
import { LIFETIMES } from "../limits.ts";

const EXPIRE_MS = LIFETIMES.proxyRights * 1000;
const POLL_MS = 5;
/** Keys hold what a request claims. No real credential is this long, and 2,000 long headers would fill an isolate. */
const KEY_LENGTH = 1000;

interface Entry<Value> {
  value?: Value | undefined;
  /** When the question was put: the answer is no older than that. */
  askedAt: number;
  /** Of a question that is not answered yet. */
  askingSince?: number | undefined;
}

/**
 * Remembers an answer for a second, and renews it behind the response in the second half. A failure, or an
 * answer of undefined, is not remembered.
 */
export class Recent<Value> {
  readonly #entries: LRUCache<string, Entry<Value>>;

  constructor(most: number) {
    this.#entries = new LRUCache({ max: most, memoMethod: (): Entry<Value> => ({ askedAt: 0 }) });
  }

  get(
    services: { defer(work: Promise<unknown>): void },
    key: string,
    ask: () => Promise<Value>,
  ): Value | Promise<Value> {
    if (key.length > KEY_LENGTH) return ask();
    const now = Date.now();
    const { value, askedAt, askingSince = 0 } = this.#entries.memo(key);
    const isAsking = now - askingSince < EXPIRE_MS;
    if (value !== undefined && now - askedAt < EXPIRE_MS) {
      if (now - askedAt >= EXPIRE_MS / 2 && !isAsking) services.defer(this.refresh(key, ask).catch(() => undefined));
      return value;
    }
    return isAsking ? this.#await(key, askingSince, ask) : this.refresh(key, ask);
  }

  /** Asks now, whatever is remembered. */
  async refresh(key: string, ask: () => Promise<Value>): Promise<Value> {
    if (key.length > KEY_LENGTH) return ask();
    const askedAt = Date.now();
    const entry = this.#entries.memo(key);
    entry.askingSince = askedAt;
    let value: Value | undefined;
    try {
      value = await ask();
      return value;
    } finally {
      // A slow answer must not replace a later one.
      if (entry.askedAt <= askedAt) Object.assign(entry, { value, askedAt });
      if (entry.askingSince === askedAt) entry.askingSince = undefined;
    }
  }

  /** A burst shares one question. It polls, since a Worker drops the I/O of a request whose client has left. */
  async #await(key: string, since: number, ask: () => Promise<Value>): Promise<Value> {
    const entry = this.#entries.memo(key);
    for (let ms = POLL_MS; entry.askedAt < since && Date.now() - since < EXPIRE_MS; ms *= 1.5) {
      await new Promise((resolve) => setTimeout(resolve, ms));
    }
    return entry.askedAt >= since && entry.value !== undefined ? entry.value : this.refresh(key, ask);
  }
}
