import { LIMITS } from "../limits.ts";
import { RESERVED_PATH } from "../site-files.ts";
import { isHashedAsset, mayBeRoute } from "./file-kinds.ts";
import { type Captures, decodePath } from "./patterns.ts";
import { isRedirection, locationOf, matchesQuery, type Redirect, rewrittenPath } from "./redirects.ts";
import { type FindFile, isRuleFile, type Rules } from "./rules.ts";

export interface Routing<File> {
  find: FindFile<File>;
  /** Looks in the site's other versions. It is asked only for a hashed asset that this one lacks. */
  findHashed?: FindFile<File>;
  rules: Rules;
  singlePage: boolean;
}

export type Resolution<File> =
  /** A stand-in answers for a path that has no file: it is an app's shell, or a page with a status from 400. */
  | { kind: "file"; file: File; status: number; isStandIn: boolean }
  | { kind: "redirect"; status: number; location: string }
  | { kind: "missing"; path: string }
  | { kind: "invalid"; reason: "encoding" | "length" };

interface Found<File> {
  file: File;
  isPage: boolean;
  /** The path should gain or lose its closing slash, or the page's relative links would break. */
  hasWrongEnding: boolean;
}

/** The file for a decoded path that starts with a slash. A manifest is a plain map, so no path can lead outside it. */
export async function fileAt<File>(path: string, find: FindFile<File>): Promise<Found<File> | undefined> {
  const name = path.slice(1);
  const candidates = path.endsWith("/")
    ? [`${name}index.html`, `${name.slice(0, -1)}.html`]
    : [name, `${name}.html`, `${name}/index.html`];
  for (const candidate of candidates) {
    const file = isRuleFile(candidate) ? undefined : await find(candidate);
    if (file) return { file, isPage: candidate.endsWith(".html"), hasWrongEnding: candidate === candidates.at(-1) };
  }
  return undefined;
}

/** The first rule that matches, passing over any that would redirect the request to itself. */
function firstRule(
  { redirects }: Rules,
  url: URL,
  path: string,
): { rule: Redirect; captures: Captures; location?: string } | undefined {
  if (redirects.all.length === 0) return undefined;
  for (const [rule, captures] of redirects.matching(url.hostname, path)) {
    if (!matchesQuery(rule, url, captures)) continue;
    if (!isRedirection(rule.status)) return { rule, captures };
    const location = locationOf(rule, url, captures);
    if (location === undefined) continue;
    const next = new URL(location, url);
    const isLoop = next.hostname === url.hostname && decodePath(next.pathname) === path && next.search === url.search;
    if (!isLoop) return { rule, captures, location };
  }
  return undefined;
}

async function notFound<File>(path: string, find: FindFile<File>): Promise<Resolution<File>> {
  const folders = path.split("/").slice(1, -1).slice(0, LIMITS.notFoundPageDepth);
  for (let depth = folders.length; depth >= 0; depth--) {
    const file = await find([...folders.slice(0, depth), "404.html"].join("/"));
    if (file) return { kind: "file", file, status: 404, isStandIn: true };
  }
  return { kind: "missing", path: path.slice(1) };
}

/**
 * What a GET or HEAD means. docs/routing.md gives the order.
 *
 * @param header Reads a header of the request.
 */
export async function resolveRequest<File>(
  url: URL,
  header: (name: string) => string | null | undefined,
  { find, findHashed, rules, singlePage }: Routing<File>,
): Promise<Resolution<File>> {
  const { pathname } = url;
  const path = decodePath(pathname);
  if (path === undefined) return { kind: "invalid", reason: "encoding" };
  if (path.length > LIMITS.requestPathLength) return { kind: "invalid", reason: "length" };
  const name = path.slice(1);
  if (RESERVED_PATH.test(name) || isRuleFile(name)) return { kind: "missing", path: name };

  const match = firstRule(rules, url, path);
  if (!match?.rule.isForced) {
    const found = await fileAt(path, find);
    if (found?.hasWrongEnding) {
      const other = path.endsWith("/") ? pathname.replace(/(\/|%2F)$/i, "") : `${pathname}/`;
      return { kind: "redirect", status: 301, location: other + url.search };
    }
    const file = found?.file ?? (findHashed && isHashedAsset(name) ? await findHashed(name) : undefined);
    if (file) return { kind: "file", file, status: 200, isStandIn: false };
  }

  if (match) {
    const { rule, captures, location } = match;
    const { status } = rule;
    if (location) return { kind: "redirect", status, location };
    const found = await fileAt(rewrittenPath(rule, captures), find);
    const isShell = status === 200 && rule.isCatchAll && found?.isPage === true;
    if (found && (!isShell || mayBeRoute(path, header))) {
      return { kind: "file", file: found.file, status, isStandIn: isShell || status !== 200 };
    }
    if (status !== 200) return notFound(path, find);
  }
  const shell = singlePage && mayBeRoute(path, header) ? await find("index.html") : undefined;
  return shell ? { kind: "file", file: shell, status: 200, isStandIn: true } : notFound(path, find);
}
