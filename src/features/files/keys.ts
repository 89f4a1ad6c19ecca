import { canonicalPath, pathProblem } from "../../contracts/paths.ts";
import { Refusal } from "../../core/errors.ts";
import type { BucketObject } from "./tables.ts";

// A key is what the API calls an object: its path, with a "/" at the end for a folder.

export function keyOf({ path, type }: Pick<BucketObject, "path" | "type">): string {
  return type === "DIRECTORY" ? `${path}/` : path;
}

/** The path that a key stands for, if it is a valid one. */
export function pathOf(key: string): string {
  return canonicalPath(key).replace(/(?<=.)\/$/s, "");
}

function requireValid(path: string, given: string, code: string): string {
  const problem = pathProblem(path);
  if (problem) throw new Refusal(code, `The path ${JSON.stringify(given.slice(0, 200))} ${problem}.`);
  return path;
}

/** The path of a file or a folder. */
export function requirePath(key: string): string {
  return requireValid(pathOf(key), key, "INVALID_PATH");
}

export function requireFilePath(key: string, code = "INVALID_PATH"): string {
  const path = requireValid(pathOf(key), key, code);
  if (key.endsWith("/")) throw new Refusal(code, `"${key}" ends with "/", as a folder does. Add the file's name.`);
  return path;
}
