import { formatBytes } from "../../contracts/limits.ts";
import type { Scope } from "../../contracts/scopes.ts";
import type { Progress, UploadPlan } from "../../transfer/index.ts";
import type { Output } from "../output.ts";
import { plural } from "../terminal.ts";

const LINES_SHOWN = 100;

export function showProgress(out: Output): (progress: Progress) => void {
  return ({ phase, files, totalFiles, bytes, totalBytes }) => {
    const amounts = `${files} of ${plural(totalFiles, "file")}, ${formatBytes(bytes)} of ${formatBytes(totalBytes)}`;
    out.progress(`${phase === "hashing" ? "Reading" : "Uploading"} ${amounts}`, bytes / totalBytes);
  };
}

export function uploadSummary({ files, missing, missingBytes }: UploadPlan): string {
  return `${missing.length} of ${plural(files.length, "file")} (${formatBytes(missingBytes)})`;
}

export function accessSummary(isPublic: boolean, scopes: readonly Scope[], before = scopes): string {
  const list = (some: readonly Scope[]) => some.join(", ") || "none";
  const isSame = list(scopes.toSorted()) === list(before.toSorted());
  return `${isPublic ? "public" : "private"}. Scopes: ${list(scopes)}${isSame ? "" : ` (before: ${list(before)})`}.`;
}

export function showChanges(out: Output, changes: Record<string, string[]>, uploads: ReadonlySet<string>): void {
  for (const [kind, paths] of Object.entries(changes)) {
    for (const path of paths.slice(0, LINES_SHOWN)) {
      out.say(`  ${kind.padEnd(8)} ${path}${uploads.has(path) ? "  (to upload)" : ""}`);
    }
    if (paths.length > LINES_SHOWN) out.say(`  ${kind.padEnd(8)} ${paths.length - LINES_SHOWN} more: --json lists all`);
  }
}
