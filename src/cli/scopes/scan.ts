import * as v from "valibot";
import { byteOrderMark } from "../../contracts/routing/encodings.ts";
import type { SourceFile } from "../../transfer/index.ts";
import { inParallel } from "../../transfer/parallel.ts";
import { UserFile } from "../user-folder.ts";
import type { Hashes } from "../webapps/manifest.ts";

const PAGE = /\.html?$/i;
const SCRIPT = /\.[cm]?js$/i;
const LARGEST_BYTES = 16 * 1024 * 1024;
/** Spares most files the tokenizer: a quote, then what a document begins with. */
const MAY_HOLD_DOCUMENT =
  /["'`](?:\s|\\[nrt]){0,200}(?:#\w*\s|\$\{\w+\}\s|(?:query|mutation|subscription|fragment)[\s({\\]|\{(?:\s|\\[nrt]){0,200}\w[\w\s:\\]{0,200}[({])/;

/** By content. Change the name when `definitionsIn` finds more than it did. */
const CACHE = "operations-1";
const CacheSchema = v.record(v.string(), v.array(v.string()));

export async function scanFile(file: SourceFile): Promise<string[]> {
  const bytes = await file.read(0, file.size);
  const text = new TextDecoder(byteOrderMark(bytes)).decode(bytes);
  if (!MAY_HOLD_DOCUMENT.test(text)) return [];
  // The parsers take longer to load than a small deploy does.
  const { definitionsIn } = await import("./operations.ts");
  return definitionsIn(text, PAGE.test(file.path));
}

/** The GraphQL definitions in each page and script. Only contents that the last scan of `source` lacked are read. */
export async function scanSite(
  env: NodeJS.ProcessEnv,
  source: string,
  files: readonly SourceFile[],
  hashes: Hashes,
): Promise<Map<string, string[]>> {
  const cache = new UserFile(env, CACHE, source, CacheSchema);
  const known = (await cache.read().catch(() => undefined)) ?? {};
  const scanned: Record<string, string[]> = {};
  const found = new Map<string, string[]>();
  const code = files.filter(({ path, size }) => (PAGE.test(path) || SCRIPT.test(path)) && size <= LARGEST_BYTES);
  await inParallel(code, 8, undefined, async (file) => {
    const hash = hashes.get(file.path) ?? "";
    const definitions = known[hash] ?? (await scanFile(file));
    scanned[hash] = definitions;
    if (definitions.length > 0) found.set(file.path, definitions);
  });
  await cache.write(scanned).catch(() => undefined);
  return found;
}
