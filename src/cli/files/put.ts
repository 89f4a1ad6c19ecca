import { stat } from "node:fs/promises";
import { basename, resolve } from "node:path";
import { formatBytes } from "../../contracts/limits.ts";
import { uploadWorkspaceFile } from "../../transfer/index.ts";
import { inParallel } from "../../transfer/parallel.ts";
import { connectToWorkspace } from "../account/connect.ts";
import { fileOnDisk } from "../deploy/disk-file.ts";
import { walkFolder } from "../deploy/read-site.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { plural, someOf } from "../terminal.ts";
import { findObject, keyOf } from "./objects.ts";

const WIDTH = 4;

export async function put(run: Invocation<{ force?: true }>, local: string, destination = "") {
  const { shell, out, flags } = run;
  const source = resolve(shell.cwd, local);
  const stats = await stat(source).catch(() => undefined);
  if (!stats?.isFile() && !stats?.isDirectory())
    throw usageError(`There is no file or folder ${source}. Check the path.`);
  const place = await connectToWorkspace(run);

  // As with cp: into a folder that is there, and otherwise under the given name.
  const named = keyOf(destination);
  const folder =
    named === "" || named.endsWith("/") ? named : (await findObject(place, named))?.key.match(/.*\/$/s)?.[0];
  const key = folder === undefined ? named : folder + basename(source);
  const found = stats.isFile() ? undefined : await walkFolder(source);
  const files = found?.files.map((file) => ({ ...file, path: `${key}/${file.path}` })) ?? [
    { path: key, source, size: stats.size },
  ];
  if (found?.leftOut.length) out.say(`Left out: ${someOf(found.leftOut)}`);

  const taken: string[] = [];
  await inParallel(flags.force ? [] : files, WIDTH, undefined, async ({ path }) => {
    if (await findObject(place, path)) taken.push(path);
  });
  if (taken.length > 0) {
    const message = `The workspace already has ${someOf(taken.sort())}, so nothing was uploaded. To replace, add --force.`;
    throw new CliError(message, { kind: "conflict", code: "ALREADY_EXISTS" });
  }

  const total = files.reduce((sum, { size }) => sum + size, 0);
  let sent = 0;
  await inParallel(files, WIDTH, undefined, (file, signal) => {
    let counted = 0;
    const onProgress = ({ bytes }: { bytes: number }) => {
      sent += bytes - counted;
      counted = bytes;
      out.progress(`Uploading ${formatBytes(sent)} of ${formatBytes(total)}`, sent / total);
    };
    const { api, workspaceSlug } = place;
    return uploadWorkspaceFile(api.connection, { workspaceSlug }, fileOnDisk(file), { signal, onProgress });
  });
  out.say(`Uploaded ${found ? `${plural(files.length, "file")} to ${key}/` : key} (${formatBytes(total)}).`);
  return { files: files.map(({ path, size }) => ({ key: path, size })), leftOut: found?.leftOut ?? [] };
}
