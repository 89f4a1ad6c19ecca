import { existsSync } from "node:fs";
import { lstat, mkdir, mkdtemp, rename, rm, rmdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { parentFolders } from "../../contracts/paths.ts";
import { selectSiteFiles } from "../../contracts/site-files.ts";
import { hashFile } from "../../transfer/index.ts";
import { inParallel } from "../../transfer/parallel.ts";
import { fileOnDisk } from "../deploy/disk-file.ts";
import { listFolder } from "../deploy/read-site.ts";
import { saveDownload } from "../download.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { historyOf } from "../project/history.ts";
import { isWithin } from "../project/paths.ts";
import { isZipName } from "../project/place.ts";
import { rememberTarget } from "../project/remember.ts";
import { plural, shortId, someOf } from "../terminal.ts";
import { findWebapp, requireStatic } from "./find.ts";
import { type Hashes, manifestOf } from "./manifest.ts";
import { type PullPlan, planPull } from "./pull-plan.ts";

const WIDTH = 8;

/** The folder's hashes, and each file's name as the disk spells it, which on Linux may be decomposed. */
async function readLocal(root: string) {
  const hashes = new Map<string, string>();
  const files = existsSync(root) ? (await listFolder(root)).files : [];
  await inParallel(
    files,
    WIDTH,
    undefined,
    async (file) => void hashes.set(file.path, await hashFile(fileOnDisk(file))),
  );
  const spellings = new Map(files.map(({ path, spelling }) => [path, spelling]));
  return { hashes, fileOf: (path: string) => join(root, spellings.get(path) ?? path) };
}

/** The server applies the same rules, but what is written to this disk must not rest on that. */
function checkPaths(remote: Hashes, root: string): void {
  const selected = selectSiteFiles([...remote.keys()].map((path) => ({ path })));
  const allowed = new Set(selected.problem ? [] : selected.files.map(({ path }) => path));
  const stray = [...remote.keys()].find((path) => !allowed.has(path) || !isWithin(root, join(root, path)));
  if (stray !== undefined) throw new CliError(selected.problem?.message ?? `"${stray}" cannot be a file of a webapp.`);
}

/** Nothing is written through a link, or over something that the plan does not know of. */
async function checkWay(root: string, { write, remove }: PullPlan, local: Hashes): Promise<void> {
  const removed = new Set(remove);
  const changed = [...write, ...remove];
  const folders = new Set(changed.flatMap(parentFolders));
  for (const path of new Set([...folders, ...changed])) {
    const stats = await lstat(join(root, path)).catch(() => undefined);
    if (!stats) continue;
    const isEmptied = () => [...local.keys()].every((other) => !other.startsWith(`${path}/`) || removed.has(other));
    const isKnownFile = stats.isFile() && (folders.has(path) ? removed.has(path) : local.has(path));
    if (isKnownFile || (stats.isDirectory() && (folders.has(path) || isEmptied()))) continue;
    const what = stats.isSymbolicLink() ? "is a link" : "is in the way";
    throw new CliError(`"${path}" ${what}, so nothing was pulled. Move it, or pull into another folder.`, {
      kind: "conflict",
    });
  }
}

export async function pull(run: Invocation<{ force?: true; save?: true }>, folder?: string) {
  const target = await findWebapp(run, folder);
  requireStatic(target);
  const { api, webapp, place, workspaceSlug } = target;
  const { source: root } = place;
  const versionId = webapp.publishedVersion;
  if (isZipName(root)) throw usageError("Give a folder to pull into, not a zip.");
  if (!versionId) throw new CliError(`"${webapp.name}" has no published version to pull.`);
  const memory = historyOf(run, root, webapp.id);
  const [base, local, remote] = await Promise.all([
    manifestOf(target, webapp.slug, (await memory.read()).filesOf),
    readLocal(root),
    manifestOf(target, webapp.slug, versionId),
  ]);
  checkPaths(remote, root);
  const plan = planPull(base, local.hashes, remote);
  const { write, remove, kept, conflicts } = plan;
  if (conflicts.length > 0 && !run.flags.force) {
    const fix = "Pull into another folder to compare, or add --force to take the server's.";
    const message = `Nothing was pulled, since your edits would be lost: ${someOf(conflicts)}. ${fix}`;
    throw new CliError(message, { kind: "conflict", code: "LOCAL_EDITS", facts: { conflicts } });
  }
  await checkWay(root, plan, local.hashes);

  // Everything arrives before anything is replaced, so a lost connection leaves the folder as it was.
  await mkdir(root, { recursive: true });
  const staging = await mkdtemp(join(root, ".veranda-pull-"));
  try {
    let done = 0;
    await inParallel([...write.entries()], WIDTH, undefined, async ([index, path]) => {
      const sha256 = remote.get(path) ?? "";
      const url = `/api/workspaces/${encodeURIComponent(workspaceSlug)}/blobs/${encodeURIComponent(sha256)}`;
      await saveDownload(await api.download(url), join(staging, `${index}`), { sha256 });
      run.out.progress(`Downloading ${++done} of ${write.length}`, done / write.length);
    });
    for (const path of remove) await rm(local.fileOf(path));
    const emptied = [...new Set([...remove.flatMap(parentFolders), ...write])].sort().reverse();
    for (const path of emptied) await rmdir(join(root, path)).catch(() => undefined);
    for (const [index, path] of write.entries()) {
      await mkdir(dirname(local.fileOf(path)), { recursive: true });
      await rename(join(staging, `${index}`), local.fileOf(path));
    }
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
  await memory.note({ filesOf: versionId, published: versionId });
  await rememberTarget(run, target, webapp.slug);

  const counts = `${plural(write.length, "file")} written, ${remove.length} removed`;
  run.out.say(`Pulled version ${shortId(versionId)} of "${webapp.name}": ${counts}.`);
  if (kept.length > 0) run.out.say(`Kept your own changes: ${someOf(kept)}`);
  return { versionId, folder: root, written: write, removed: remove, kept };
}
