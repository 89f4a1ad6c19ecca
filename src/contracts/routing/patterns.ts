import { canonicalPath } from "../paths.ts";
import { RESERVED_PATH } from "../site-files.ts";
import { quote, Unusable } from "./lines.ts";

// A pattern has one splat at most, and one wildcard between two slashes. So each character of a path can belong to
// only one part of it, and matching never goes back.

/** Fixed text, or fixed text around a placeholder. */
interface Segment {
  before: string;
  name?: string;
  after: string;
}

export interface Pattern {
  /** The labels of a host name, if the rule is for one host. */
  host?: Segment[];
  segments: Segment[];
  /** Which segment holds the splat, or -1. */
  splatAt: number;
  /** The decoded path, if it has no wildcard. */
  exact?: string;
  names: string[];
  /** How much of it is fixed text. */
  weight: number;
}

export type Captures = Map<string, string>;

export const ABSOLUTE_URL = /^https?:\/\/([^/?#]*)(.*)$/is;
const WILDCARD = /(\*+|:[A-Za-z]\w*)/;

/** Decodes exactly once, so that `a%2520b` and `a%20b` are two files. */
export function decodePath(encoded: string): string | undefined {
  if (!encoded.includes("%")) return encoded;
  try {
    return canonicalPath(decodeURIComponent(encoded));
  } catch {
    return undefined;
  }
}

/** A rule may spell a name as it is, or as a URL does. */
export function decodeWritten(text: string): string {
  return canonicalPath(decodePath(text) ?? text);
}

function parseSegment(text: string): Segment {
  const [before = "", wildcard, after = "", ...more] = text.split(WILDCARD);
  if (more.length > 0) throw new Unusable(`${quote(text)} has two wildcards. Put a "/" between them.`);
  const name = wildcard?.startsWith("*") ? "splat" : wildcard?.slice(1);
  return { before: decodeWritten(before), name, after: decodeWritten(after) };
}

export function parsePattern(source: string): Pattern {
  const [, authority, rest = source] = ABSOLUTE_URL.exec(source) ?? [];
  const path = rest.split("#", 1)[0] || (authority ? "/" : "");
  if (!path.startsWith("/")) throw new Unusable(`${quote(source)} must start with "/" or "https://".`);
  if (path.includes("?")) {
    throw new Unusable(`${quote(source)} holds a query. In _redirects, write it after a space: /page id=:id /to/:id`);
  }
  if (RESERVED_PATH.test(path.slice(1)))
    throw new Unusable(`${quote(path)} is reserved for Veranda. Use another path.`);
  if (authority?.includes("*")) throw new Unusable('A host cannot hold a "*". Use a placeholder, such as ":name".');

  const parts = path.split("/");
  const segments = parts.map(parseSegment);
  const host = authority?.replace(/:\d+$/, "").split(".").map(parseSegment);
  const names = [...(host ?? []), ...segments].flatMap(({ name }) => name ?? []);
  if (new Set(names).size < names.length) {
    throw new Unusable(`${quote(source)} repeats a wildcard. Use one "*", and give each placeholder its own name.`);
  }
  return {
    host: host?.map(({ before, name, after }) => ({ before: before.toLowerCase(), name, after: after.toLowerCase() })),
    segments,
    splatAt: parts.findIndex((part) => part.includes("*")),
    exact: segments.some(({ name }) => name) ? undefined : decodeWritten(path),
    names,
    weight: segments.reduce((sum, { before, after }) => sum + 1 + before.length + after.length, 0),
  };
}

function matchSegment({ before, name, after }: Segment, text: string, captures: Captures, least: number): boolean {
  if (name === undefined) return text === before;
  if (text.length < before.length + least + after.length || !text.startsWith(before) || !text.endsWith(after)) {
    return false;
  }
  captures.set(name, text.slice(before.length, text.length - after.length));
  return true;
}

function matchSegments(segments: Segment[], splatAt: number, parts: string[], captures: Captures): boolean {
  const extra = parts.length - segments.length;
  if (splatAt === -1 ? extra !== 0 : extra < 0) return false;
  return segments.every((segment, index) =>
    index === splatAt
      ? matchSegment(segment, parts.slice(index, index + extra + 1).join("/"), captures, 0)
      : matchSegment(segment, parts[index > splatAt ? index + extra : index] ?? "", captures, 1),
  );
}

/** @param spellings The decoded path, split at its slashes: as it was asked for, then with the other ending. */
export function matchPattern(pattern: Pattern, hostname: string, spellings: string[][]): Captures | undefined {
  const captures: Captures = new Map();
  if (pattern.host && !matchSegments(pattern.host, -1, hostname.split("."), captures)) return undefined;
  const isMatch = spellings.some((parts) => matchSegments(pattern.segments, pattern.splatAt, parts, captures));
  return isMatch ? captures : undefined;
}
