import { readdir, readFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { PROJECT_ROOT } from "../project.ts";

export type Files = Record<string, string>;

const FOLDER = join(PROJECT_ROOT, "dist/sdk-package");

/** The SDK as a package of its own, by path, as `npm run build:sdk` left it. */
export async function readSdkPackage(): Promise<Files> {
  const entries = await readdir(FOLDER, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  const read = async (file: string) => [relative(FOLDER, file), await readFile(file, "utf8")];
  return Object.fromEntries(await Promise.all(files.map(read)));
}
