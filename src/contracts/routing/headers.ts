import { type LineProblem, quote, readLines, requireShortLine, Unusable } from "./lines.ts";
import { ABSOLUTE_URL, parsePattern } from "./patterns.ts";
import { placeholdersIn } from "./placeholders.ts";
import { whyProtected } from "./protected-headers.ts";
import { type Rule, RuleTable } from "./rule-table.ts";

export interface HeaderLine {
  line: number;
  /** In lower case. */
  name: string;
  /** Absent in `! Name`, which removes the header. */
  value?: string;
}

export interface HeaderRule extends Rule {
  headers: HeaderLine[];
}

/** A token of RFC 9110, section 5.6.2, less the "!" and "*" that would mean something else here. */
const NAME = /^[\w#$%&'+.^`|~-]+$/;
const VALUE = /^[\t -~]+$/;

function splitHeader(text: string): { name: string; value?: string } | undefined {
  if (text.startsWith("!")) return { name: text.slice(1).trim() };
  const colon = text.indexOf(":");
  if (colon === -1 || text.slice(0, colon).includes("/") || ABSOLUTE_URL.test(text)) return undefined;
  return { name: text.slice(0, colon).trim(), value: text.slice(colon + 1).trim() };
}

function addHeader(rule: HeaderRule, { line, name: written, value }: HeaderLine): void {
  const name = written.toLowerCase();
  if (!NAME.test(written))
    throw new Unusable(`${quote(written)} is not a header's name. Write "Name: value" or "! Name".`);
  // Nearly every _headers file asks for this, and every response has it.
  if (name === "x-content-type-options" && value?.toLowerCase() === "nosniff") return;
  const reason = whyProtected(name);
  if (reason) throw new Unusable(`${quote(written)} cannot be changed: ${reason}.`);
  if (value === "") throw new Unusable(`${quote(written)} has no value. To remove a header, write "! Name".`);
  if (value !== undefined) {
    if (!VALUE.test(value)) throw new Unusable(`The value of ${quote(written)} is not plain ASCII. Percent-encode it.`);
    placeholdersIn(value, rule.from.names);
  }
  rule.headers.push({ line, name, value });
}

/** Indentation is not needed: a line is a path or a header by its own form. */
export function parseHeaders(bytes: Uint8Array): { table: RuleTable<HeaderRule>; problems: LineProblem[] } {
  const table = new RuleTable<HeaderRule>();
  let current: HeaderRule | undefined;
  const problems = readLines(bytes, (text, line) => {
    const header = splitHeader(text);
    // Headers under a path that cannot be used must not fall to the path before it.
    if (!header) current = undefined;
    requireShortLine(text);
    if (header) {
      if (!current) throw new Unusable('This header has no usable path above it. Put one there, such as "/*".');
      return addHeader(current, { line, ...header });
    }
    const path = text.split(/\s#/, 1)[0]?.trim() ?? "";
    if (/\s/.test(path)) {
      throw new Unusable(`${quote(text)} is neither one path nor "Name: value". Give each its own line.`);
    }
    const rule = { line, from: parsePattern(path), headers: [] };
    table.add(rule);
    current = rule;
  });
  return { table, problems };
}
