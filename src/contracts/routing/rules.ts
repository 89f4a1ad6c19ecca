import { formatBytes, LIMITS } from "../limits.ts";
import { type HeaderRule, parseHeaders } from "./headers.ts";
import type { LineProblem } from "./lines.ts";
import { parseRedirects, type Redirect } from "./redirects.ts";
import type { RuleTable } from "./rule-table.ts";

export const RULE_FILES = ["_redirects", "_headers"] as const;
export type RuleFile = (typeof RULE_FILES)[number];

export interface Rules {
  redirects: RuleTable<Redirect>;
  headers: RuleTable<HeaderRule>;
}

export interface RuleProblem extends LineProblem {
  file: RuleFile;
}

/** Finds a file by its path from the site's root, without a leading slash. */
export type FindFile<File> = (path: string) => File | undefined | Promise<File | undefined>;

const EMPTY = new Uint8Array();

export const NO_RULES: Rules = { redirects: parseRedirects(EMPTY).table, headers: parseHeaders(EMPTY).table };

export function isRuleFile(path: string): boolean {
  return path === "_redirects" || path === "_headers";
}

/** Reads a site's `_redirects` and `_headers`. What cannot be used is left out, and named in `problems`. */
export async function loadRules<File extends { size: number }>(
  find: FindFile<File>,
  read: (file: File) => Uint8Array | Promise<Uint8Array>,
): Promise<{ rules: Rules; problems: RuleProblem[] }> {
  async function load<Table>(name: RuleFile, parse: (bytes: Uint8Array) => { table: Table; problems: LineProblem[] }) {
    const file = await find(name);
    const isTooLarge = file !== undefined && file.size > LIMITS.ruleFileBytes;
    const { table, problems } = parse(file && !isTooLarge ? await read(file) : EMPTY);
    if (isTooLarge) {
      const message = `The file is larger than ${formatBytes(LIMITS.ruleFileBytes)}, so none of it is used. Shorten it.`;
      problems.push({ line: 1, message });
    }
    return { table, problems: problems.map((problem) => ({ ...problem, file: name })) };
  }
  const [redirects, headers] = await Promise.all([load("_redirects", parseRedirects), load("_headers", parseHeaders)]);
  return {
    rules: { redirects: redirects.table, headers: headers.table },
    problems: [...redirects.problems, ...headers.problems],
  };
}
