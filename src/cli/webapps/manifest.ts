import { LIMITS } from "../../contracts/limits.ts";
import type { InWorkspace } from "../account/connect.ts";

const MANIFEST = /* GraphQL */ `query Manifest($workspaceSlug: String!, $slug: String!, $ref: String, $page: Int, $perPage: Int) {
  webapp(workspaceSlug: $workspaceSlug, slug: $slug) {
    manifest(ref: $ref, page: $page, perPage: $perPage) { totalPages items { path sha256 } }
  }
}`;

/** Each file's SHA-256, by its path. */
export type Hashes = ReadonlyMap<string, string>;

export const hashesOf = (files: readonly { path: string; sha256: string }[]): Hashes =>
  new Map(files.map(({ path, sha256 }) => [path, sha256]));

/** The files of a version. Without a version there are none. */
export async function manifestOf(
  { api, workspaceSlug }: InWorkspace,
  slug: string,
  ref?: string | null,
): Promise<Hashes> {
  const pages = [];
  for (let page = 1, last = ref ? 1 : 0; page <= last; page++) {
    const { webapp } = await api.request(MANIFEST, { workspaceSlug, slug, ref, page, perPage: LIMITS.pageRows });
    last = webapp?.manifest?.totalPages ?? 0;
    pages.push(webapp?.manifest?.items ?? []);
  }
  return hashesOf(pages.flat());
}

export function compare(before: Hashes, after: Hashes) {
  const paths = [...after.keys()].sort();
  return {
    added: paths.filter((path) => !before.has(path)),
    changed: paths.filter((path) => before.has(path) && before.get(path) !== after.get(path)),
    removed: [...before.keys()].filter((path) => !after.has(path)).sort(),
  };
}
