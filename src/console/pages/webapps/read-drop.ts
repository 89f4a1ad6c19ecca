import { fileFromBlob, namesTables, prepareSite, readZip, type SourceFile } from "../../../transfer/index.ts";
import type { PickedFile } from "../../components/dropped-files.ts";

export interface DroppedSite {
  /** What was dropped, to name it by. Empty for loose files. */
  source: string;
  files: SourceFile[];
  skipped: string[];
  /** Whether its veranda.json names tables, which an upload does not apply. */
  hidesTables?: boolean;
}

async function prepared(source: string, given: SourceFile[]): Promise<DroppedSite> {
  const site = prepareSite(given);
  return { source, files: site.files, skipped: site.skipped, hidesTables: await namesTables(site) };
}

/** The site in a zip, a folder, loose files, or one HTML page of any name. It throws if the server would refuse it. */
export async function readDrop(picked: PickedFile[]): Promise<DroppedSite> {
  const files = picked.map(({ path, file }) => fileFromBlob(path, file));
  const [first] = files;
  if (first && files.length === 1 && !first.path.includes("/")) {
    if (/\.zip$/i.test(first.path)) return prepared(first.path, await readZip(first));
    if (/\.html?$/i.test(first.path)) return prepared(first.path, [{ ...first, path: "index.html" }]);
  }
  // The dropped folder's own name is no part of the site, even one such as ".output".
  const folder = first?.path.split("/")[0] ?? "";
  if (!files.every(({ path }) => path.startsWith(`${folder}/`))) return prepared("", files);
  return prepared(
    folder,
    files.map((file) => ({ ...file, path: file.path.slice(folder.length + 1) })),
  );
}

/** "sales_report.zip" suggests "Sales report". A build tool's folder suggests nothing. */
export function suggestName(source: string): string {
  const words = source
    .replace(/\.(zip|html?)$/i, "")
    .replace(/[-_.\s]+/g, " ")
    .trim();
  if (/^(dist|build|out|output|public|site|www|index|archive)$/i.test(words)) return "";
  return words.replace(/^./u, (letter) => letter.toUpperCase());
}
