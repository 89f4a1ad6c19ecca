import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { SITE_SETTINGS_FILE } from "../../contracts/site-files.ts";
import { namesTables, prepareSite, readZip, type SourceFile } from "../../transfer/index.ts";
import { usageError } from "../errors.ts";
import { isZipName } from "../project/place.ts";
import { fileOnDisk } from "./disk-file.ts";
import { readSite, type WalkOptions } from "./read-site.ts";

interface Source {
  files: SourceFile[];
  leftOut: string[];
  /** Whether a veranda.json inside the zip names tables. Only one outside it counts. */
  hidesTables?: boolean;
}

async function read(source: string, options: WalkOptions): Promise<Source> {
  const stats = await stat(source).catch(() => undefined);
  if (stats?.isFile() && !isZipName(source)) {
    throw usageError(`${source} is a file. Give the folder that holds index.html, or a .zip of it.`);
  }
  if (!isZipName(source) || stats?.isDirectory()) {
    const { files, leftOut } = await readSite(source, options);
    return { files: files.map(fileOnDisk), leftOut };
  }
  if (!stats) throw usageError(`There is no file ${source}. Check the path.`);
  const site = prepareSite(await readZip(fileOnDisk({ path: basename(source), source, size: stats.size })));
  return { files: site.files, leftOut: site.skipped, hidesTables: await namesTables(site) };
}

/** The site in a folder or a zip. That veranda.json is left out is no news. */
export async function readSource(source: string, options: WalkOptions): Promise<Source> {
  const { leftOut, ...rest } = await read(source, options);
  return { ...rest, leftOut: leftOut.filter((path) => path !== SITE_SETTINGS_FILE) };
}
