import { randomUUID } from "node:crypto";
import { readFile, rename, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { errorCode } from "./errors.ts";
import { IS_CHECKOUT, PROJECT_ROOT } from "./project.ts";

/** Where the local stack keeps its data. The default is the same from any working directory. */
export function dataFolder(env: NodeJS.ProcessEnv): string {
  if (env.VERANDA_DATA_DIR) return resolve(env.VERANDA_DATA_DIR);
  if (IS_CHECKOUT) return join(PROJECT_ROOT, ".veranda");
  // An upgrade deletes a package's folder.
  const { XDG_DATA_HOME = "", HOME } = env;
  return join(isAbsolute(XDG_DATA_HOME) ? XDG_DATA_HOME : join(HOME || homedir(), ".local/share"), "veranda");
}

export async function readIfPresent(file: string): Promise<string | undefined> {
  try {
    return await readFile(file, "utf8");
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

/** Writes a file that only its owner can read, whole or not at all. */
export async function writePrivate(file: string, text: string): Promise<void> {
  const draft = `${file}.${randomUUID()}.new`;
  await writeFile(draft, text, { mode: 0o600, flush: true });
  await rename(draft, file);
}
