import type { SiteFile } from "../../contracts/manifest.ts";
import { parentFolders } from "../../contracts/paths.ts";
import { sitePath } from "../../contracts/site-files.ts";

export interface FileChange extends SiteFile {
  kind: "ADDED" | "MODIFIED" | "REMOVED";
}

export const byPath = (a: { path: string }, b: { path: string }): number => (a.path < b.path ? -1 : 1);

export function changesBetween(before: readonly SiteFile[], after: readonly SiteFile[]): FileChange[] {
  const unmatched = new Map(before.map((file) => [file.path, file]));
  const changes: FileChange[] = [];
  for (const file of after) {
    const old = unmatched.get(file.path);
    unmatched.delete(file.path);
    if (old?.sha256 !== file.sha256) changes.push({ ...file, kind: old ? "MODIFIED" : "ADDED" });
  }
  for (const file of unmatched.values()) changes.push({ ...file, kind: "REMOVED" });
  return changes.sort(byPath);
}

/** Makes the same changes to other files. Where those differ too, the change wins. */
export function withChanges(files: readonly SiteFile[], changes: readonly FileChange[]): SiteFile[] {
  const result = new Map(files.map((file) => [file.path, file]));
  for (const { kind, ...file } of changes) {
    if (kind === "REMOVED") result.delete(file.path);
    else result.set(file.path, file);
  }
  return [...result.values()];
}

/** @param toDelete Files or folders, as a person spells them. They go before `added` come. */
export function withEdits<File extends SiteFile>(
  files: readonly File[],
  added: readonly File[],
  toDelete: readonly string[],
): File[] {
  const removed = new Set(toDelete.map(sitePath));
  const isRemoved = (path: string): boolean =>
    removed.has(path) || parentFolders(path).some((folder) => removed.has(folder) || removed.has(`${folder}/`));
  const kept = removed.size > 0 ? files.filter(({ path }) => !isRemoved(path)) : files;
  return [...new Map([...kept, ...added].map((file) => [file.path, file])).values()];
}
