import { formatBytes, LIMITS } from "./limits.ts";
import { canonicalPath, parentFolders, pathProblem } from "./paths.ts";

// The rules for a webapp's files. The CLI applies them before it uploads, and the server again before it publishes.

export interface SiteProblem {
  code: "INVALID_PATH" | "DUPLICATE_PATH" | "INDEX_REQUIRED" | "LIMIT_EXCEEDED";
  message: string;
}

/** Where the CLI remembers a folder's target. At a site's root, it is never published. */
export const SITE_SETTINGS_FILE = "veranda.json";

const TOOL_LEFTOVERS = new Set(["node_modules", "__macosx", "thumbs.db", "desktop.ini"]);
export const RESERVED_PATH = /^(_veranda(\/|$)|graphql(\/|\/index\.html)?$)/;

/** Whether a file or folder of this name is left out of a webapp. Dot files are where secrets live. */
export function isLeftOut(name: string): boolean {
  return (name.startsWith(".") && name !== ".well-known") || TOOL_LEFTOVERS.has(name.toLowerCase());
}

/** The path at which a file is served, from the way Windows, macOS or a build tool spells it. */
export function sitePath(given: string): string {
  return canonicalPath(given)
    .replaceAll("\\", "/")
    .replace(/^(\.?\/)+/, "");
}

/** Gives each file its served path, and sets aside those that are never published. */
export function selectSiteFiles<File extends { path: string }>(
  given: readonly File[],
): { files: File[]; skipped: string[]; problem?: undefined } | { problem: SiteProblem } {
  const files: File[] = [];
  const skipped = new Set<string>();
  const spellings = new Map<string, string>();
  for (const file of given) {
    const path = sitePath(file.path);
    const fault = pathProblem(path) ?? (RESERVED_PATH.test(path) ? "is reserved for Veranda: rename it" : undefined);
    if (fault) return { problem: { code: "INVALID_PATH", message: `The path ${JSON.stringify(file.path)} ${fault}.` } };
    const segments = path.split("/");
    const leftOut = path === SITE_SETTINGS_FILE ? 0 : segments.findIndex(isLeftOut);
    if (leftOut !== -1) {
      skipped.add(segments.slice(0, leftOut + 1).join("/"));
      continue;
    }
    const twin = spellings.get(path);
    if (twin !== undefined) {
      const message = `${spell(twin)} and ${spell(file.path)} would both be served at /${path}. Rename or remove one.`;
      return { problem: { code: "DUPLICATE_PATH", message } };
    }
    spellings.set(path, file.path);
    files.push({ ...file, path });
  }
  return { files, skipped: [...skipped].sort() };
}

/** Quotes a name with its combining marks escaped, or two spellings of one name would look alike. */
function spell(path: string): string {
  return JSON.stringify(path).replace(/\p{M}/gu, (mark) => `\\u{${mark.codePointAt(0)?.toString(16)}}`);
}

export function fileSizeProblem({ path, size }: { path: string; size: number }): SiteProblem | undefined {
  if (size <= LIMITS.fileBytes) return undefined;
  const message = `${JSON.stringify(path)} is larger than ${formatBytes(LIMITS.fileBytes)}, which is the most that one file holds. Split or remove it.`;
  return { code: "LIMIT_EXCEEDED", message };
}

/** Why these selected files cannot be a whole version of a webapp, if they cannot. */
export function versionProblem(files: readonly { path: string; size: number }[]): SiteProblem | undefined {
  if (files.length > LIMITS.webappFiles) {
    const message = `A webapp holds at most ${LIMITS.webappFiles} files, and this one has ${files.length}: "${files[LIMITS.webappFiles]?.path}" is the first too many. Remove some.`;
    return { code: "LIMIT_EXCEEDED", message };
  }
  const largest = files.reduce((a, b) => (b.size > a.size ? b : a), { path: "", size: 0 });
  const tooLarge = fileSizeProblem(largest);
  if (tooLarge) return tooLarge;
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  if (bytes > LIMITS.webappBytes) {
    const message = `A webapp holds at most ${formatBytes(LIMITS.webappBytes)}, and this one has ${formatBytes(bytes - LIMITS.webappBytes)} more. Its largest file is "${largest.path}". Keep large data in the workspace's files.`;
    return { code: "LIMIT_EXCEEDED", message };
  }
  const paths = new Set(files.map((file) => file.path));
  const lacksIndex = !paths.has("index.html");
  return (
    clashProblem(paths) ?? (lacksIndex ? { code: "INDEX_REQUIRED", message: missingIndex([...paths]) } : undefined)
  );
}

export function clashProblem(paths: ReadonlySet<string>): SiteProblem | undefined {
  for (const path of paths) {
    const clash = parentFolders(path).find((folder) => paths.has(folder));
    if (clash) {
      return { code: "DUPLICATE_PATH", message: `"${clash}" is both a file and the folder of "${path}". Rename one.` };
    }
  }
  return undefined;
}

function missingIndex(paths: string[]): string {
  const rule = "A webapp needs an index.html at its root.";
  const [near] = paths.filter((path) => /(^|\/)index\.html?$/i.test(path)).sort((a, b) => a.length - b.length);
  if (!near) return `${rule} Add one.`;
  const folder = parentFolders(near).at(-1);
  return folder ? `${rule} There is one in "${folder}": publish that folder.` : `${rule} Rename "${near}".`;
}
