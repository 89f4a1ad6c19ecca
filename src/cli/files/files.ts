import { existsSync } from "node:fs";
import { mkdir, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { formatBytes } from "../../contracts/limits.ts";
import { baseName } from "../../contracts/paths.ts";
import { connectToWorkspace } from "../account/connect.ts";
import { saveDownload } from "../download.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { given, succeeded } from "../outcome.ts";
import { localTime } from "../terminal.ts";
import { keyOf, listObjects, requireObject } from "./objects.ts";

const DOWNLOAD = /* GraphQL */ `mutation Download($input: PrepareObjectDownloadInput!) {
  prepareObjectDownload(input: $input) { success errors message downloadUrl }
}`;
const DELETE = /* GraphQL */ `mutation DeleteObject($input: DeleteBucketObjectInput!) {
  deleteBucketObject(input: $input) { success errors message }
}`;

export async function ls(run: Invocation<{ all?: true }>, path = "") {
  const place = await connectToWorkspace(run);
  const named = keyOf(path) ? await requireObject(place, path) : undefined;
  const files = named?.type === "FILE" ? [named] : await listObjects(place, named?.key, run.flags.all);
  run.out.table(
    ["KEY", "SIZE", "UPDATED"],
    files.map(({ key, size, updatedAt }) => [key, size === null ? "" : formatBytes(size), localTime(updatedAt)]),
    'There is nothing here. "veranda files put" uploads a file.',
  );
  return { files };
}

export async function get(run: Invocation<{ force?: true }>, path: string, destination = "./") {
  const { shell, out, flags } = run;
  const place = await connectToWorkspace(run);
  const { key, size, type } = await requireObject(place, path);
  if (type !== "FILE") throw usageError(`"${key}" is a folder. Name a file: "veranda files ls" lists them.`);
  const named = resolve(shell.cwd, destination);
  const isFolder = /[/\\]$/.test(destination) || (await stat(named).catch(() => undefined))?.isDirectory();
  // From what the person typed, so that no answer of the server's chooses where a file is written.
  const file = isFolder ? join(named, baseName(keyOf(path))) : named;
  if (!flags.force && existsSync(file)) {
    throw new CliError(`${file} exists. To replace it, add --force.`, { kind: "conflict", code: "ALREADY_EXISTS" });
  }

  const input = { workspaceSlug: place.workspaceSlug, objectKey: key };
  const { downloadUrl } = succeeded((await place.api.request(DOWNLOAD, { input })).prepareObjectDownload);
  await mkdir(dirname(file), { recursive: true });
  const onBytes = (bytes: number) => out.progress(`Downloading ${formatBytes(bytes)}`, bytes / (size ?? 0));
  await saveDownload(await place.api.download(given(downloadUrl)), file, { onBytes });
  out.say(`Saved ${file} (${formatBytes(size ?? 0)}).`);
  return { key, file, size };
}

export async function rm(run: Invocation<{ recursive?: true }>, path: string) {
  const place = await connectToWorkspace(run);
  const { key, type } = await requireObject(place, path);
  if (type !== "FILE" && !run.flags.recursive) {
    throw usageError(`"${key}" is a folder. To delete it with all that it holds, add --recursive.`);
  }
  const input = { workspaceSlug: place.workspaceSlug, objectKey: key };
  succeeded((await place.api.request(DELETE, { input })).deleteBucketObject);
  run.out.say(`Deleted ${key}`);
  return { key };
}
