import { LRUCache } from "lru-cache";
import type { Site } from "../../src/contracts/gateway.ts";
import type { SiteFile } from "../../src/contracts/manifest.ts";
import { MEMORY } from "./memory.ts";

/** What an address led to. It holds for one answer of the API about its site, and so for seconds at most. */
export interface Known {
  file: SiteFile;
  /** Only if `_headers` had a say. */
  headers: Headers | undefined;
}

const ENTRY_BYTES = 500;

const known = new LRUCache<string, Known & { answer: number }>({
  maxSize: Math.floor(MEMORY.addresses),
  sizeCalculation: ({ headers = [] }, address) => ENTRY_BYTES + 2 * (address.length + [...headers].join().length),
});
/** Numbers, so that an entry does not keep an old answer in memory. */
const answers = new WeakMap<Site, number>();
let lastAnswer = 0;

export function recall(site: Site, address: string): Known | undefined {
  const entry = known.get(address);
  return entry && entry.answer === answers.get(site) ? entry : undefined;
}

export function remember(site: Site, address: string, entry: Known): void {
  const answer = answers.get(site) ?? ++lastAnswer;
  answers.set(site, answer);
  known.set(address, { ...entry, answer });
}
