import { pathTo } from "../../../contracts/console-paths.ts";
import { baseName, canonicalPath, parentFolders } from "../../../contracts/paths.ts";
import { mutate } from "../../api/mutate.ts";
import { request } from "../../api/request.ts";
import type { Crumb } from "../../components/layout.tsx";

const FOLDER = /* GraphQL */ `query Folder($slug: String!, $prefix: String!, $query: String, $hide: Boolean, $page: Int, $perPage: Int!) {
  workspace(slug: $slug) { bucket {
    objects(prefix: $prefix, query: $query, ignoreHiddenFiles: $hide, page: $page, perPage: $perPage) {
      hasNextPage items { key name type size contentType updatedAt }
    }
  } }
}`;
const LOCATE = /* GraphQL */ `mutation LocateFile($input: PrepareObjectDownloadInput!) {
  prepareObjectDownload(input: $input) { success message downloadUrl }
}`;
export const FILE_CHANGED = /* GraphQL */ `subscription FileChanged($slug: String!, $prefix: String!, $after: String) {
  fileChanged(workspaceSlug: $slug, prefix: $prefix, after: $after) { cursor }
}`;

export async function listFolder(
  slug: string,
  prefix: string,
  options: { query?: string; hide?: boolean; page?: number; perPage: number },
) {
  const { workspace } = await request(FOLDER, { slug, prefix, ...options });
  if (!workspace) throw new Error("You can no longer open this workspace.");
  return workspace.bucket.objects;
}

export async function locateFile(workspaceSlug: string, objectKey: string, forceAttachment = true) {
  return (await mutate(LOCATE, { workspaceSlug, objectKey, forceAttachment })).downloadUrl;
}

/** Those of `paths` that name a file already. It lists only the folders that exist and that they lead through. */
export async function existingFiles(slug: string, prefix: string, paths: string[]): Promise<Set<string>> {
  const wanted = new Set(paths.map(canonicalPath));
  const folders = new Set([...wanted].flatMap(parentFolders).map((folder) => `${folder}/`));
  const found = new Set<string>();
  const pending = [prefix];
  for (const folder of pending) {
    for (let page = 1, hasMore = true; hasMore; page++) {
      const { items, hasNextPage } = await listFolder(slug, folder, { hide: false, page, perPage: 5000 });
      for (const { key } of items) {
        if (wanted.has(key)) found.add(key);
        if (folders.has(key)) pending.push(key);
      }
      hasMore = hasNextPage;
    }
  }
  return new Set(paths.filter((path) => found.has(canonicalPath(path))));
}

/** The page of a file, or of a folder, whose key ends with "/". */
export function fileHref(workspace: string, key = ""): string {
  const query = key && `?path=${encodeURIComponent(key).replaceAll("%2F", "/")}`;
  return pathTo("/workspaces/:workspace/files", { workspace }) + query;
}

export const nameOf = (key: string) => baseName(key.replace(/\/$/, ""));

export function crumbsAbove(workspace: string, key: string): Crumb[] {
  const folders = parentFolders(key.replace(/\/$/, ""));
  return [
    { label: "Files", href: fileHref(workspace) },
    ...folders.map((folder) => ({ label: baseName(folder), href: fileHref(workspace, `${folder}/`) })),
  ];
}
