import { sitePath } from "../../contracts/site-files.ts";
import type { InWorkspace } from "../account/connect.ts";
import { CliError } from "../errors.ts";

const OBJECT = /* GraphQL */ `query FileByPath($workspaceSlug: String!, $path: String!) {
  getFileByPath(workspaceSlug: $workspaceSlug, path: $path) { key type size contentType updatedAt }
}`;
const OBJECTS = /* GraphQL */ `query Objects($workspaceSlug: String!, $prefix: String, $hide: Boolean, $page: Int) {
  workspace(slug: $workspaceSlug) {
    bucket {
      objects(prefix: $prefix, ignoreHiddenFiles: $hide, page: $page, perPage: 5000) {
        hasNextPage items { key type size contentType updatedAt }
      }
    }
  }
}`;

/** A key, from a path as people type one: with backslashes, or a leading "/" or "./". The top is "". */
export const keyOf = (path: string): string => sitePath(path).replace(/^\.$/, "");

export async function findObject({ api, workspaceSlug }: InWorkspace, path: string) {
  return (await api.request(OBJECT, { workspaceSlug, path: keyOf(path) })).getFileByPath;
}

export async function requireObject(place: InWorkspace, path: string) {
  const object = await findObject(place, path);
  if (object) return object;
  const message = `The workspace ${place.workspaceSlug} has no file or folder "${path}". "veranda files ls" lists them.`;
  throw new CliError(message, { code: "NOT_FOUND" });
}

export async function listObjects({ api, workspaceSlug }: InWorkspace, prefix?: string, withHidden = false) {
  const pages = [];
  for (let page = 1; ; page++) {
    const { workspace } = await api.request(OBJECTS, { workspaceSlug, prefix, hide: !withHidden, page });
    pages.push(workspace?.bucket.objects.items ?? []);
    if (!workspace?.bucket.objects.hasNextPage) return pages.flat();
  }
}
