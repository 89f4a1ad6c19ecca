import { LIMITS } from "./limits.ts";

const encoder = new TextEncoder();

/** One spelling for each name: macOS stores `é` as two code points, other systems as one. */
export function canonicalPath(path: string): string {
  return path.normalize("NFC");
}

/** Why `path` cannot name a file below a root, as the end of a sentence, if it cannot. */
export function pathProblem(path: string): string | undefined {
  if (path === "") return "is empty";
  if (encoder.encode(path).length > LIMITS.pathBytes) return `is longer than ${LIMITS.pathBytes} bytes`;
  if (/\p{Cc}/u.test(path) || !path.isWellFormed()) return "holds a control character or broken text";
  if (path.includes("\\")) return 'holds a backslash: separate folders with "/"';
  if (path.startsWith("/")) return 'starts with "/": give it relative to the root';
  const segments = path.split("/");
  if (segments.includes("")) return 'has an empty part: remove the extra "/"';
  if (segments.includes("..") || segments.includes(".")) return 'has a "." or ".." part: spell out the folder';
  return undefined;
}

/** The folders above a path, outermost first: `a/b/c` has `a` and `a/b`. */
export function parentFolders(path: string): string[] {
  const segments = path.split("/").slice(0, -1);
  return segments.map((_, index) => segments.slice(0, index + 1).join("/"));
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
