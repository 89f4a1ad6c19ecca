import type { Stats } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import { isLeftOut, selectSiteFiles, versionProblem } from "../../contracts/site-files.ts";
import { CliError, errorCode } from "../errors.ts";

export interface SiteFile {
  /** Where it is served. */
  path: string;
  /** Where it is on disk. */
  source: string;
  size: number;
}

export interface Site {
  files: SiteFile[];
  leftOut: string[];
}

/** Lists a folder's files by the server's own rules, so that a deploy that would be refused uploads nothing. */
export async function readSite(folder: string): Promise<Site> {
  const root = await realpath(folder).catch((error) => {
    if (errorCode(error) === "EACCES") throw error;
    throw new CliError(`There is no folder ${folder}. Give the folder that holds index.html.`, { kind: "usage" });
  });
  if (!(await stat(root)).isDirectory()) {
    throw new CliError(`${folder} is a file. Give the folder that holds index.html.`, { kind: "usage" });
  }
  const found: Site = { files: [], leftOut: [] };
  await walk(root, [root], "", found);

  const selected = selectSiteFiles(found.files);
  if (selected.problem) throw new CliError(selected.problem.message);
  const problem = versionProblem(selected.files);
  if (problem) throw new CliError(problem.message);
  const large = selected.files.find((file) => file.size > LIMITS.uploadBytes);
  if (large) {
    const limit = formatBytes(LIMITS.uploadBytes);
    throw new CliError(
      `"${large.path}" is larger than ${limit}, which is the most that one upload holds. Split or remove it.`,
    );
  }
  return { files: selected.files, leftOut: [...found.leftOut, ...selected.skipped].sort() };
}

/** `trail` holds the real folders from the root down to the one being read. */
async function walk(root: string, trail: string[], prefix: string, site: Site): Promise<void> {
  const folder = trail.at(-1) ?? root;
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = prefix + entry.name;
    if (isLeftOut(entry.name)) {
      site.leftOut.push(entry.isDirectory() ? `${path}/` : path);
      continue;
    }
    const named = join(folder, entry.name);
    const source = entry.isSymbolicLink() ? await realpath(named).catch(() => undefined) : named;
    const objection = source ? linkObjection(root, trail, source) : "a broken link";
    const stats = source && !objection ? await statEntry(source, path) : undefined;
    if (source && stats?.isDirectory()) await walk(root, [...trail, source], `${path}/`, site);
    else if (source && stats?.isFile()) site.files.push({ path, source, size: stats.size });
    else site.leftOut.push(`${path} (${objection ?? "not a regular file"})`);

    if (site.files.length > LIMITS.webappFiles) {
      throw new CliError(`A webapp holds at most ${LIMITS.webappFiles} files, and this folder has more. Remove some.`);
    }
  }
}

/** A link is followed only to something that would be published anyway. */
function linkObjection(root: string, trail: string[], target: string): string | undefined {
  const segments = relative(root, target).split(sep);
  if (segments[0] === "..") return "a link out of the folder";
  if (segments.some(isLeftOut)) return "a link to something left out";
  return trail.includes(target) ? "a link in a loop" : undefined;
}

function statEntry(source: string, path: string): Promise<Stats> {
  return stat(source).catch((error) => {
    if (!path.includes("\uFFFD")) throw error;
    throw new CliError(`The name of "${path}" is not UTF-8. Rename it.`);
  });
}
