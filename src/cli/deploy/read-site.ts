import { type Stats, statSync } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import { LIMITS } from "../../contracts/limits.ts";
import { isLeftOut, SITE_SETTINGS_FILE, selectSiteFiles, versionProblem } from "../../contracts/site-files.ts";
import { CliError, errorCode, usageError } from "../errors.ts";
import { failure } from "../outcome.ts";
import { isWithin } from "../project/paths.ts";

export interface SiteFile {
  /** Where it is served. */
  path: string;
  /** Its path in the folder, before it is normalised. */
  spelling: string;
  /** Where its content is on disk. */
  source: string;
  size: number;
}

export interface Site {
  files: SiteFile[];
  leftOut: string[];
}

export interface WalkOptions {
  /** Also those that lead out of the folder. */
  followLinks?: boolean;
}

const LINK_OUT = "a link out of the folder";

export function linkWarnings(leftOut: string[]): string[] {
  const hasLinkOut = leftOut.some((entry) => entry.endsWith(`(${LINK_OUT})`));
  return hasLinkOut ? ["Links out of the folder were left out. To publish what they lead to, add --follow-links."] : [];
}

/** Every file of a folder, less dot files, tools' leftovers and links that lead out of it. */
export async function walkFolder(folder: string, options: WalkOptions = {}): Promise<Site> {
  const root = await realpath(folder).catch((error) => {
    if (errorCode(error) === "EACCES") throw error;
    throw usageError(`There is no folder ${folder}. Check the path, or run the build that makes it.`);
  });
  if (!(await stat(root)).isDirectory())
    throw usageError(`${folder} is a file. Give the folder that holds index.html.`);
  const found: Site = { files: [], leftOut: [] };
  await walk(root, [root], "", found, options);
  return found;
}

/** The files that may be published, by the server's own rules. They need not make a whole site. */
export async function listFolder(folder: string, options: WalkOptions = {}): Promise<Site> {
  const found = await walkFolder(folder, options);
  const selected = selectSiteFiles(found.files);
  if (selected.problem) throw failure(selected.problem.code, selected.problem.message);
  return { files: selected.files, leftOut: [...found.leftOut, ...selected.skipped].sort() };
}

/** A folder that makes a whole site, so that a deploy that would be refused uploads nothing. */
export async function readSite(folder: string, options: WalkOptions = {}): Promise<Site> {
  const site = await listFolder(folder, options);
  const problem = versionProblem(site.files);
  if (problem) throw failure(problem.code, problem.message);
  return site;
}

/** `trail` holds the real folders from the root down to the one being read. */
async function walk(root: string, trail: string[], prefix: string, site: Site, options: WalkOptions): Promise<void> {
  const folder = trail.at(-1) ?? root;
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = prefix + entry.name;
    if (isLeftOut(entry.name)) {
      site.leftOut.push(entry.isDirectory() ? `${path}/` : path);
      continue;
    }
    const named = join(folder, entry.name);
    const source = entry.isSymbolicLink() ? await realpath(named).catch(() => undefined) : named;
    const objection = source === named ? undefined : linkObjection(root, trail, source, options);
    const stats = source && !objection ? statEntry(source, path) : undefined;
    if (source && stats?.isDirectory()) await walk(root, [...trail, source], `${path}/`, site, options);
    else if (source && stats?.isFile()) site.files.push({ path, spelling: path, source, size: stats.size });
    else site.leftOut.push(`${path} (${objection ?? "not a regular file"})`);

    if (site.files.length > LIMITS.webappFiles) {
      throw new CliError(
        `A webapp or an upload holds at most ${LIMITS.webappFiles} files, and this folder has more. Remove some.`,
      );
    }
  }
}

/** A link is followed only to something that would be published anyway. */
function linkObjection(
  root: string,
  trail: string[],
  target: string | undefined,
  { followLinks }: WalkOptions,
): string | undefined {
  if (!target) return "a broken link";
  const segments = relative(root, target).split(sep);
  if (segments[0] === ".." && !followLinks) return LINK_OUT;
  if (segments.some((name) => name !== ".." && isLeftOut(name)) || segments.join("/") === SITE_SETTINGS_FILE)
    return "a link to something left out";
  return trail.some((folder) => isWithin(target, folder)) ? "a link in a loop" : undefined;
}

/** Synchronous, since a trip through the thread pool costs several times more than the call. */
function statEntry(source: string, path: string): Stats {
  try {
    return statSync(source);
  } catch (error) {
    if (!path.includes("\uFFFD")) throw error;
    throw new CliError(`The name of "${path}" is not UTF-8. Rename it.`);
  }
}
