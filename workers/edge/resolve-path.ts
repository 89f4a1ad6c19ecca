import type { SiteFile } from "../../src/contracts/manifest.ts";
import { canonicalPath } from "../../src/contracts/paths.ts";

export type Resolution =
  | { kind: "file"; file: SiteFile }
  /** A folder named without its closing slash, against which its page's relative links would break. */
  | { kind: "folder" }
  | { kind: "missing"; path: string }
  | { kind: "invalid" };

type FindFile = (path: string) => SiteFile | undefined | Promise<SiteFile | undefined>;

/** Decodes exactly once, so that `a%2520b` and `a%20b` are two files. */
function decode(encoded: string): string | undefined {
  if (!encoded.includes("%")) return encoded;
  try {
    return canonicalPath(decodeURIComponent(encoded));
  } catch {
    return undefined;
  }
}

/** What a URL's path means. A manifest is a plain map, so no path can lead outside it. */
export async function resolvePath(pathname: string, find: FindFile): Promise<Resolution> {
  const path = decode(pathname.slice(1));
  if (path === undefined) return { kind: "invalid" };
  const namesFolder = pathname.endsWith("/");
  const file = await find(namesFolder ? `${path}index.html` : path);
  if (file) return { kind: "file", file };
  if (!namesFolder && (await find(`${path}/index.html`))) return { kind: "folder" };
  return { kind: "missing", path };
}
