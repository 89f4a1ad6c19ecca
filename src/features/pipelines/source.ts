import { zipSync } from "fflate";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import { baseName, parentFolders, pathProblem } from "../../contracts/paths.ts";
import { isLeftOut, sitePath } from "../../contracts/site-files.ts";
import { Refusal } from "../../core/errors.ts";
import { bytesOf, decodeBase64, type InlineFile } from "../../core/source-files.ts";
import { ENTRY_POINTS, type PipelineVersion } from "./tables.ts";
import { type ZipEntry, zipEntries } from "./unzip.ts";

// Turns an upload into the one zip that is stored. It is always packed afresh, so that whoever unpacks it meets
// only plain files at checked paths.

export interface Source {
  zip: Uint8Array;
  entryPoint: PipelineVersion["entryPoint"];
  skipped: string[];
}

interface Upload {
  files?: readonly InlineFile[] | null;
  zipfile?: string | null;
}

const invalid = (message: string): Refusal => new Refusal("INVALID_VERSION_FILES", message);

function entriesOf({ files, zipfile }: Upload): ZipEntry[] {
  if (zipfile && files?.length) throw invalid("Give the source as files or as zipfile, not both.");
  if (zipfile) return zipEntries(decodeBase64(zipfile, "zipfile"));
  if (!files?.length) throw invalid("A version needs its source. Give files, or a zipfile.");
  return files.map((file) => {
    const bytes = bytesOf(file);
    return { path: file.path, size: bytes.length, read: () => bytes };
  });
}

/** The entries to keep, by their checked paths. */
function select(entries: readonly ZipEntry[]): { kept: Map<string, ZipEntry>; skipped: string[] } {
  const kept = new Map<string, ZipEntry>();
  const skipped = new Set<string>();
  let bytes = 0;
  for (const entry of entries) {
    const path = sitePath(entry.path);
    const name = JSON.stringify(entry.path);
    const problem =
      pathProblem(path) ?? (/^[a-z]:\//i.test(path) ? "starts with a drive: make it relative" : undefined);
    if (problem) throw invalid(`The path ${name} ${problem}.`);
    const segments = path.split("/");
    const leftOut = segments.findIndex((segment) => isLeftOut(segment) || segment === "__pycache__");
    if (leftOut !== -1) {
      skipped.add(segments.slice(0, leftOut + 1).join("/"));
      continue;
    }
    const twin = kept.get(path);
    if (twin) throw invalid(`${JSON.stringify(twin.path)} and ${name} are the same path. Rename or remove one.`);
    kept.set(path, entry);
    bytes += entry.size;
    if (kept.size > LIMITS.pipelineFiles || bytes > LIMITS.pipelineBytes) {
      const limit = `${LIMITS.pipelineFiles} files and ${formatBytes(LIMITS.pipelineBytes)} unpacked`;
      const message = `A version holds at most ${limit}, and ${name} takes it past that. Keep data in the workspace's files.`;
      throw new Refusal("LIMIT_EXCEEDED", message);
    }
  }
  for (const path of kept.keys()) {
    const clash = parentFolders(path).find((folder) => kept.has(folder));
    if (clash) throw invalid(`"${clash}" is both a file and the folder of "${path}". Rename one.`);
  }
  return { kept, skipped: [...skipped].sort() };
}

/** The folders that hold every file, as zipping a folder rather than its contents leaves them. */
function wrapperOf(paths: readonly string[]): string {
  const prefixes = parentFolders(paths[0] ?? "").map((folder) => `${folder}/`);
  return prefixes.findLast((prefix) => paths.every((path) => path.startsWith(prefix))) ?? "";
}

function entryPointOf(paths: readonly string[]): Source["entryPoint"] {
  const [entryPoint, rival] = ENTRY_POINTS.filter((name) => paths.includes(name));
  if (rival) throw invalid(`There is both a ${entryPoint} and a ${rival}. Keep the one that should run.`);
  if (entryPoint) return entryPoint;
  const near = paths.find((path) => /^pipeline\.(m?js|py)$/i.test(baseName(path)));
  const fix = near ? `Move or rename "${near}".` : "Add one.";
  throw invalid(`A version needs a ${ENTRY_POINTS.join(" or a ")} at its root. ${fix}`);
}

export function packSource(upload: Upload): Source {
  const { kept, skipped } = select(entriesOf(upload));
  const wrapper = wrapperOf([...kept.keys()]);
  const files = [...kept].map(([path, entry]) => [path.slice(wrapper.length), entry] as const);
  const entryPoint = entryPointOf(files.map(([path]) => path));
  const zip = zipSync(Object.fromEntries(files.map(([path, entry]) => [path, entry.read()])));
  return { zip, entryPoint, skipped };
}
