import { randomUUID } from "node:crypto";
import { readFile, rename, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { errorCode } from "./errors.ts";
import { PROJECT_ROOT } from "./project.ts";

/** Where the local stack keeps its data. The default is the same from any working directory. */
export function dataFolder(env: NodeJS.ProcessEnv): string {
  return env.VERANDA_DATA_DIR ? resolve(env.VERANDA_DATA_DIR) : join(PROJECT_ROOT, ".veranda");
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
