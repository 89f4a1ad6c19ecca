import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { isRecord } from "../../contracts/forgiving.ts";
import { SITE_SETTINGS_FILE } from "../../contracts/site-files.ts";
import { readJsonIfPresent } from "../json-file.ts";
import { realPath, upwardsFrom } from "./paths.ts";
import { findProject, type Project } from "./project.ts";

const BUILD_OUTPUT = /^[._]?(dist|build|out|output|public|site|book|www|html|target)$/i;

/** A site on this machine, with its veranda.json or the place for one. */
export interface Place extends Project {
  hasFile: boolean;
  /** For a new webapp, when nothing else names it. */
  defaultName: string;
}

const readPackage = (folder: string) => readJsonIfPresent(join(folder, "package.json")).catch(() => undefined);

export async function hasBuildScript(folder: string): Promise<boolean> {
  const scripts = (await readPackage(folder))?.scripts;
  return isRecord(scripts) && Boolean(scripts.build);
}

/** A build tool empties its output folder, so that folder's veranda.json goes with the sources. */
async function homeFor(source: string): Promise<string> {
  const above = upwardsFrom(source);
  const packageRoot = above.find((folder) => existsSync(join(folder, "package.json")));
  if (packageRoot && (await hasBuildScript(packageRoot))) return packageRoot;
  return above.find((folder) => !BUILD_OUTPUT.test(basename(folder))) ?? source;
}

async function nameOf(folder: string): Promise<string> {
  const name = (await readPackage(folder))?.name;
  return (typeof name === "string" && name.replace(/^@[^/]*\//, "").trim()) || basename(folder);
}

export const isZipName = (path: string): boolean => /\.zip$/i.test(path);

export async function findPlace(cwd: string, given?: string): Promise<Place> {
  const project = await findProject(cwd, given);
  if (project) return { ...project, hasFile: true, defaultName: await nameOf(project.home) };
  const source = await realPath(resolve(cwd, given ?? "."));
  const fresh = { source, settings: {}, hasFile: false };
  if (isZipName(source)) return { ...fresh, home: dirname(source), defaultName: basename(source).slice(0, -4) };
  const home = await homeFor(source);
  const isTaken = existsSync(join(home, SITE_SETTINGS_FILE));
  return isTaken
    ? { ...fresh, home: source, defaultName: `${await nameOf(home)} ${basename(source)}` }
    : { ...fresh, home, defaultName: await nameOf(home) };
}
