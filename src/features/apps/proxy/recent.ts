import { LRUCache } from "lru-cache";
import { LIFETIMES } from "../../../contracts/limits.ts";
import type { Services } from "../../../core/services.ts";

const EXPIRE_MS = LIFETIMES.proxyRights * 1000;

interface Answer<Value> {
  value: Value | undefined;
  /** When the question was put: the answer is no older than that. */
  askedAt: number;
  isRenewing: boolean;
}

/**
 * Remembers what Postgres said for a second, and renews it behind the response in the second half. A failure, or an
 * answer of undefined, is not remembered. Requests never wait on each other, since a Worker drops the I/O of one
 * whose client has left.
 */
export class Recent<Value> {
  readonly #answers: LRUCache<string, Answer<Value>>;

  constructor(most: number) {
    this.#answers = new LRUCache({ max: most });
  }

  get(services: Pick<Services, "defer">, key: string, ask: () => Promise<Value>): Value | Promise<Value> {
    const known = this.#answers.get(key);
    const age = Date.now() - (known?.askedAt ?? 0);
    if (known?.value === undefined || age >= EXPIRE_MS) return this.refresh(key, ask);
    if (age >= EXPIRE_MS / 2 && !known.isRenewing) {
      known.isRenewing = true;
      services.defer(this.refresh(key, ask).catch(() => undefined));
    }
    return known.value;
  }

  /** Asks now, whatever is remembered. */
  async refresh(key: string, ask: () => Promise<Value>): Promise<Value> {
    const askedAt = Date.now();
    let value: Value | undefined;
    try {
      value = await ask();
      return value;
    } finally {
      // A slow answer must not replace a later one.
      if ((this.#answers.peek(key)?.askedAt ?? 0) <= askedAt)
        this.#answers.set(key, { value, askedAt, isRenewing: false });
    }
  }
}
