import { expect } from "vitest";
import { type Client, request } from "../support/index.ts";

/** Calls a mutation that takes one `input`, and gives its result. */
export async function mutate(client: Client, name: string, input: object, fields = "") {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  const query = `mutation ($input: ${type}!) { ${name}(input: $input) { success errors message ${fields} } }`;
  return (await client.gql(query, { input }))[name];
}

export const refused = (code: string, message: string | RegExp = /\w/) => ({
  success: false,
  errors: [code],
  message: expect.stringMatching(message),
});

/** The file operations of one caller in one workspace. */
export function filesOf(client: Client, workspaceSlug: string) {
  const call = (name: string, input: object, fields?: string) =>
    mutate(client, name, { workspaceSlug, ...input }, fields);
  const files = {
    write: (filePath: string, content: string, overwrite?: boolean) =>
      call("writeFileContent", { filePath, content, overwrite }, "filePath size"),
    createFolder: (folderKey: string) => call("createBucketFolder", { folderKey }, "folder { key name type size }"),
    delete: (objectKey: string) => call("deleteBucketObject", { objectKey }),
    prepareUpload: (objectKey: string, contentType?: string) =>
      call("prepareObjectUpload", { objectKey, contentType }, "uploadUrl headers"),
    prepareDownload: (objectKey: string, forceAttachment?: boolean) =>
      call("prepareObjectDownload", { objectKey, forceAttachment }, "downloadUrl"),

    async upload(key: string, body: RequestInit["body"], contentType?: string) {
      const { uploadUrl, headers } = await files.prepareUpload(key, contentType);
      const response = await request(uploadUrl, { method: "PUT", headers, body });
      expect([response.status, await response.text()]).toEqual([201, ""]);
    },

    async download(key: string, init?: RequestInit) {
      return request((await files.prepareDownload(key)).downloadUrl, init);
    },

    async read(filePath: string, options: object = {}, fields = "") {
      const { readFileContent } = await client.gql(
        `query ($workspaceSlug: String!, $filePath: String!, $startLine: Int, $endLine: Int, $encoding: String) {
          readFileContent(
            workspaceSlug: $workspaceSlug, filePath: $filePath, startLine: $startLine, endLine: $endLine, encoding: $encoding
          ) { success errors message content encoding size startLine endLine ${fields} }
        }`,
        { workspaceSlug, filePath, ...options },
      );
      return readFileContent;
    },

    async find(path: string) {
      const { getFileByPath } = await client.gql(
        `query ($workspaceSlug: String!, $path: String!) {
          getFileByPath(workspaceSlug: $workspaceSlug, path: $path) { key name path type size contentType updatedAt }
        }`,
        { workspaceSlug, path },
      );
      return getFileByPath;
    },

    async list(options: object = {}) {
      const { workspace } = await client.gql(
        `query ($slug: String!, $prefix: String, $query: String, $hide: Boolean, $page: Int, $perPage: Int) {
          workspace(slug: $slug) { bucket {
            objects(prefix: $prefix, query: $query, ignoreHiddenFiles: $hide, page: $page, perPage: $perPage) {
              items { key } pageNumber hasNextPage hasPreviousPage
            }
          } }
        }`,
        { slug: workspaceSlug, ...options },
      );
      const { items, ...page } = workspace.bucket.objects;
      return { keys: items.map(({ key }: { key: string }) => key), ...page };
    },
  };
  return files;
}

/** A PUT that has sent half of its body, and waits. */
export function pausedUpload(url: string, half = Buffer.alloc(256 * 1024, "x")) {
  const { promise: resumed, resolve } = Promise.withResolvers<void>();
  const controller = new AbortController();
  async function* body() {
    yield half;
    await resumed;
    yield half;
  }
  const response = request(url, {
    method: "PUT",
    headers: { "content-length": String(2 * half.length) },
    body: ReadableStream.from(body()),
    signal: controller.signal,
  });
  return {
    finish() {
      resolve();
      return response;
    },
    abort() {
      controller.abort();
      return response.catch(() => undefined);
    },
  };
}
