import { LRUCache } from "lru-cache";
import type { Site } from "../../src/contracts/gateway.ts";
import { loadRules, NO_RULES, RULE_FILES, type Rules } from "../../src/contracts/routing/rules.ts";
import { findFile, readBlob } from "./blobs.ts";
import type { Visit } from "./env.ts";
import { MEMORY } from "./memory.ts";

/** Heap for a parsed rule, for each part of its path, and for each header or parameter, beside the file's text. */
const RULE_BYTES = 500;
const PART_BYTES = 90;

/** By the hashes of the two files, so that a deploy that leaves them alone parses nothing. */
const parsed = new LRUCache<string, Rules>({ maxSize: Math.floor(MEMORY.rules) });
/** That key, for a remembered site. It is empty for a site without rule files. */
const keys = new WeakMap<Site, string>();

function heapBytes({ redirects, headers }: Rules, fileBytes: number): number {
  const parts = [
    ...redirects.all.map(({ from, query }) => from.segments.length + query.length),
    ...headers.all.map((rule) => rule.from.segments.length + rule.headers.length),
  ];
  return parts.reduce((bytes, count) => bytes + RULE_BYTES + PART_BYTES * count, RULE_BYTES + 2 * fileBytes);
}

async function load(visit: Visit, site: Site): Promise<Rules> {
  const find = (path: string) => findFile(visit, site, path);
  const files = await Promise.all(RULE_FILES.map(find));
  const key = files.some(Boolean) ? files.map((file) => file?.sha256).join() : "";
  keys.set(site, key);
  const known = key === "" ? NO_RULES : parsed.get(key);
  if (known) return known;
  let fileBytes = 0;
  const { rules } = await loadRules(find, (file) => {
    fileBytes += file.size;
    return readBlob(visit, site, file.sha256);
  });
  // Rules larger than the whole share take all of it. Otherwise each request would parse them again.
  parsed.set(key, rules, { size: Math.min(heapBytes(rules, fileBytes), parsed.maxSize) });
  return rules;
}

export function rulesOf(visit: Visit, site: Site): Rules | Promise<Rules> {
  const key = keys.get(site);
  if (key === "") return NO_RULES;
  return (key && parsed.get(key)) || load(visit, site);
}
