import { RESERVED_PATH } from "../site-files.ts";
import { type LineProblem, quote, readLines, requireShortLine, Unusable } from "./lines.ts";
import { ABSOLUTE_URL, type Captures, decodeWritten, parsePattern } from "./patterns.ts";
import { encodeCapture, fill, placeholdersIn } from "./placeholders.ts";
import { type Rule, RuleTable } from "./rule-table.ts";

interface Target {
  /** Empty for this site. It holds no placeholder, so no request can choose it. */
  origin: string;
  path: string;
  /** With its "?", or empty. */
  search: string;
  hash: string;
}

export interface Redirect extends Rule {
  /** Each parameter that must be there, with its value or a `:placeholder`. */
  query: [name: string, value: string][];
  to: Target;
  status: number;
  /** Whether it applies even where a file exists. */
  isForced: boolean;
  /** Whether it leads many paths to one file, as `/* /index.html 200` does. */
  isCatchAll: boolean;
}

const STATUSES = [200, 301, 302, 303, 307, 308, 403, 404, 410, 451];
const CONDITION = /^(country|language|role|cookie|signed?)=/i;
const QUERY_PARAMETER = /^[^/=]+=/;

export const isRedirection = (status: number): boolean => status >= 300 && status < 400;

function parseTarget(text: string): Target {
  const [, authority, rest = text] = ABSOLUTE_URL.exec(text) ?? [];
  const start = text.slice(0, text.length - rest.length);
  if (authority === undefined ? !/^\/(?![/\\])/.test(text) : /[@\\]/.test(authority) || !URL.canParse(start)) {
    throw new Unusable(`The target ${quote(text)} must start with one "/", or with "https://" and a fixed host.`);
  }
  const [, path = "", search = "", hash = ""] = /^([^?#]*)([^#]*)(.*)$/s.exec(rest) ?? [];
  return { origin: start && new URL(start).origin, path: path || "/", search, hash };
}

function parseStatus(text = "301"): { status: number; isForced: boolean } {
  const status = /^\d{3}!?$/.test(text) ? Number.parseInt(text, 10) : 0;
  if (STATUSES.includes(status)) return { status, isForced: text.endsWith("!") };
  throw new Unusable(`${quote(text)} is not a status. Use one of ${STATUSES.join(", ")}, and write a space as %20.`);
}

function parseLine(text: string, line: number): Redirect {
  requireShortLine(text);
  const [source = "", ...words] = text.split(/\s#/, 1)[0]?.trim().split(/\s+/) ?? [];
  const from = parsePattern(source);
  const targetAt = words.findIndex((word) => !QUERY_PARAMETER.test(word));
  if (targetAt === -1) throw new Unusable("It has no target. Write a rule as: /from /to 301");
  const [target = "", ...options] = words.slice(targetAt);
  const condition = options.find((word) => CONDITION.test(word));
  if (condition) throw new Unusable(`Veranda has no conditions such as ${quote(condition)}. Decide in the page.`);
  const to = parseTarget(target);
  const { status, isForced } = parseStatus(options[0]);
  if (options[1])
    throw new Unusable(`${quote(options[1])} follows the status. Remove it, or begin a comment with "#".`);
  if (!isRedirection(status) && (to.origin || RESERVED_PATH.test(to.path.slice(1)))) {
    throw new Unusable(
      `Status ${status} serves a file of this webapp, and ${quote(target)} is none. Redirect with 302.`,
    );
  }

  const query = words.slice(0, targetAt).flatMap((word) => [...new URLSearchParams(word)]);
  const names = [...from.names, ...query.flatMap(([, value]) => (value.startsWith(":") ? value.slice(1) : []))];
  const unknown = [...to.path.matchAll(/\/:([A-Za-z]\w*)/g)].find(([, name = ""]) => !names.includes(name));
  if (unknown) throw new Unusable(`The target uses ${quote(`:${unknown[1]}`)}, which the source does not capture.`);
  placeholdersIn(target, names);
  const isCatchAll = from.exact === undefined && placeholdersIn(to.path, names).length === 0;
  return { line, from, query, to, status, isForced, isCatchAll };
}

export function parseRedirects(bytes: Uint8Array): { table: RuleTable<Redirect>; problems: LineProblem[] } {
  const table = new RuleTable<Redirect>();
  return { table, problems: readLines(bytes, (text, line) => table.add(parseLine(text, line))) };
}

/** Adds to `captures` what the rule takes from the query. */
export function matchesQuery({ query }: Redirect, url: URL, captures: Captures): boolean {
  return query.every(([name, wanted]) => {
    const value = url.searchParams.get(name);
    if (value === null || !wanted.startsWith(":")) return value === wanted;
    captures.set(wanted.slice(1), value);
    return true;
  });
}

/** The file that a rewrite names, from the root's slash. */
export function rewrittenPath({ to }: Redirect, captures: Captures): string {
  return fill(decodeWritten(to.path), captures, (text) => text);
}

/** Undefined if what was captured would climb out of the target's folder. */
export function locationOf({ to, query }: Redirect, url: URL, captures: Captures): string | undefined {
  const path = fill(to.path, captures, (text) => encodeCapture(text).replace(/%(40|3A|2C|3D|2B)/g, decodeURIComponent));
  if (path !== to.path && /\/\.\.(\/|$)/.test(path)) return undefined;
  const search = to.search ? fill(to.search, captures, encodeCapture) : query.length > 0 ? "" : url.search;
  // The parser escapes what a header cannot carry, and resolves dots and backslashes as a browser would.
  const next = new URL(`http://host${path}${search}${fill(to.hash, captures, encodeCapture)}`);
  // Two slashes at the start would name a host.
  return to.origin + next.pathname.replace(/^\/+/, "/") + next.search + next.hash;
}
