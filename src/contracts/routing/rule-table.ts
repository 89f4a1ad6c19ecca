import { LIMITS } from "../limits.ts";
import { Unusable } from "./lines.ts";
import { type Captures, matchPattern, type Pattern } from "./patterns.ts";

export interface Rule {
  line: number;
  from: Pattern;
}

const withoutSlash = (path: string): string => (path.endsWith("/") ? path.slice(0, -1) : path);

/** The rules of one file. A request pays for those with wildcards, and for those that name its very path. */
export class RuleTable<Entry extends Rule> {
  readonly all: Entry[] = [];
  readonly #byPath = new Map<string, Entry[]>();
  readonly #withWildcards: Entry[] = [];

  add(rule: Entry): void {
    if (this.all.length >= LIMITS.rules) {
      throw new Unusable(`The file has more than ${LIMITS.rules} rules. Join some with a splat or a placeholder.`);
    }
    if (rule.from.exact !== undefined) {
      const key = withoutSlash(rule.from.exact);
      const others = this.#byPath.get(key);
      if (others) others.push(rule);
      else this.#byPath.set(key, [rule]);
    } else if (this.#withWildcards.length < LIMITS.wildcardRules) {
      this.#withWildcards.push(rule);
    } else {
      throw new Unusable(`The file has more than ${LIMITS.wildcardRules} rules with a wildcard. Remove some.`);
    }
    this.all.push(rule);
  }

  /** In the file's order. A closing slash makes no difference. */
  *matching(hostname: string, path: string): Generator<[Entry, Captures]> {
    const bare = withoutSlash(path);
    const exact = this.#byPath.get(bare);
    const candidates = exact ? [...exact, ...this.#withWildcards].sort((a, b) => a.line - b.line) : this.#withWildcards;
    if (candidates.length === 0) return;
    const spellings = [path.split("/"), (bare === path ? `${path}/` : bare).split("/")];
    for (const rule of candidates) {
      const captures = matchPattern(rule.from, hostname, spellings);
      if (captures) yield [rule, captures];
    }
  }
}
