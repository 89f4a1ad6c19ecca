import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { SITE_SETTINGS_FILE } from "../../contracts/site-files.ts";
import { prepareSite, readZip, type SourceFile } from "../../transfer/index.ts";
import { usageError } from "../errors.ts";
import { isZipName } from "../project/place.ts";
import { fileOnDisk } from "./disk-file.ts";
import { readSite, type WalkOptions } from "./read-site.ts";

async function read(source: string, options: WalkOptions): Promise<{ files: SourceFile[]; leftOut: string[] }> {
  const stats = await stat(source).catch(() => undefined);
  if (stats?.isFile() && !isZipName(source)) {
    throw usageError(`${source} is a file. Give the folder that holds index.html, or a .zip of it.`);
  }
  if (!isZipName(source) || stats?.isDirectory()) {
    const { files, leftOut } = await readSite(source, options);
    return { files: files.map(fileOnDisk), leftOut };
  }
  if (!stats) throw usageError(`There is no file ${source}. Check the path.`);
  const { files, skipped } = prepareSite(
    await readZip(fileOnDisk({ path: basename(source), source, size: stats.size })),
  );
  return { files, leftOut: skipped };
}

/** The site in a folder or a zip. That veranda.json is left out is no news. */
export async function readSource(source: string, options: WalkOptions): ReturnType<typeof read> {
  const { files, leftOut } = await read(source, options);
  return { files, leftOut: leftOut.filter((path) => path !== SITE_SETTINGS_FILE) };
}
