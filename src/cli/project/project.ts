import { randomUUID } from "node:crypto";
import { rename, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { SITE_SETTINGS_FILE } from "../../contracts/site-files.ts";
import { CliError } from "../errors.ts";
import { readJsonIfPresent } from "../json-file.ts";
import { isWithin, realPath, upwardsFrom } from "./paths.ts";
import { parseSettings, type Settings, withSettings } from "./settings.ts";

export interface Project {
  /** The folder that holds veranda.json. */
  home: string;
  /** The folder or zip that it publishes. */
  source: string;
  settings: Settings;
}

export async function readProject(home: string): Promise<Project | undefined> {
  const file = join(home, SITE_SETTINGS_FILE);
  const written = await readJsonIfPresent(file);
  if (!written) return undefined;
  const settings = parseSettings(written, file);
  const source = await realPath(resolve(home, settings.folder?.replaceAll("\\", "/") ?? "."));
  // Or a cloned project could have `deploy` publish, and `pull` overwrite, any folder of this machine.
  if (isWithin(home, source)) return { home, source, settings };
  throw new CliError(`In ${file}, "folder" leads out of ${home}. Name a folder inside it.`, { kind: "usage" });
}

/** The veranda.json that speaks for a folder or a zip, or else for the working folder. */
export async function findProject(cwd: string, given?: string): Promise<Project | undefined> {
  const here = await realPath(cwd);
  const start = given === undefined ? here : await realPath(resolve(cwd, given));
  for (const home of upwardsFrom(start)) {
    const project = await readProject(home);
    if (!project) continue;
    if (home === start || project.source === start) return project;
    // One that was written for another site must not send this one to that site's webapp.
    if (given === undefined && isWithin(project.source, start)) return project;
    if (given !== undefined && home === here && !project.settings.folder) return { ...project, source: start };
  }
  return undefined;
}

/** Changes or creates a veranda.json. Returns whether it had to. */
export async function saveProject(home: string, changes: Settings): Promise<boolean> {
  const file = join(home, SITE_SETTINGS_FILE);
  const before = await readJsonIfPresent(file);
  const after = withSettings(before ?? {}, changes);
  if (JSON.stringify(before) === JSON.stringify(after)) return false;
  const draft = join(home, `.${randomUUID()}.json`);
  await writeFile(draft, `${JSON.stringify(after, null, 2)}\n`);
  await rename(draft, file);
  return true;
}
