import { existsSync } from "node:fs";
import { mkdir, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { formatBytes } from "../../contracts/limits.ts";
import { exportPath } from "../../contracts/tables/sheets.ts";
import { connectToWorkspace } from "../account/connect.ts";
import { saveDownload } from "../download.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";

function readFilter(text: string | undefined): unknown {
  try {
    return text && JSON.parse(text);
  } catch {
    throw usageError(`--filter must be JSON, such as '{"people": {"gte": 3}}'.`);
  }
}

export async function exportFile(
  run: Invocation<{ filter?: string; search?: string; sort?: string; force?: true }>,
  table: string,
  destination = "./",
) {
  const { shell, out, flags } = run;
  const view = { table, filter: readFilter(flags.filter), search: flags.search, sort: flags.sort?.split(",") };
  const named = resolve(shell.cwd, destination);
  const isFolder = /[/\\]$/.test(destination) || (await stat(named).catch(() => undefined))?.isDirectory();
  const file = isFolder ? join(named, `${table}.csv`) : named;
  if (!flags.force && existsSync(file)) {
    throw new CliError(`${file} exists. To replace it, add --force.`, { kind: "conflict", code: "ALREADY_EXISTS" });
  }
  const { api, workspaceSlug } = await connectToWorkspace(run);
  const body = await api.download(exportPath({ workspaceSlug, ...view }));
  await mkdir(dirname(file), { recursive: true });
  await saveDownload(body, file);
  const { size } = await stat(file);
  out.say(`Saved ${file} (${formatBytes(size)}).`);
  return { table, file, size };
}
