import { hash, randomBytes } from "node:crypto";
import { LIMITS } from "../../src/contracts/limits.ts";
import { type Connection, fileFromBlob, type HttpRequest } from "../../src/transfer/index.ts";
import { type Client, request } from "../support/index.ts";

export const sha256 = (content: string | Uint8Array) => hash("sha256", content);
export const fileOf = (path: string, content: string | Uint8Array) => fileFromBlob(path, new Blob([content]));
export const blobPath = (slug: string, content: string | Uint8Array) =>
  `/api/workspaces/${slug}/blobs/${sha256(content)}`;

/** Content that no other test has. Its period divides no part's size, so parts in the wrong order would show. */
export const noise = (size: number) => Buffer.alloc(size, randomBytes(1021));

/** `intercept` sees each request first, and may change it, or throw to lose it. */
export function connect(client: Client, intercept?: (request: HttpRequest) => unknown): Connection {
  return {
    graphql: (query, variables) => client.gql(query, variables),
    async send(outgoing) {
      await intercept?.(outgoing);
      const response = await (outgoing.url.startsWith("/") ? client.fetch : request)(outgoing.url, outgoing);
      return { status: response.status, text: await response.text() };
    },
  };
}

/** The three requests of an upload in parts, by hand, with the smallest parts that R2 takes. */
export async function startParts(send: Client["fetch"], url: string, content = noise(LIMITS.minPartBytes + 10)) {
  const partSize = LIMITS.minPartBytes;
  const parts = [content.subarray(0, partSize), content.subarray(partSize)].filter((part) => part.length > 0);
  const list = { size: content.length, partSize, parts: parts.map(sha256) };
  const call = async (method: string, query: string, body: string | Uint8Array = "") => {
    const response = await send(url + query, { method, body });
    return { status: response.status, text: await response.text() };
  };
  const start = (changes = {}) => call("POST", "", JSON.stringify({ ...list, ...changes }));
  const { upload } = JSON.parse((await start()).text);
  const put = (part: number | string, body = parts[part - 1]) => call("PUT", `?upload=${upload}&part=${part}`, body);
  return {
    upload,
    content,
    start,
    put,
    putAll: () => Promise.all(parts.map((_, index) => put(index + 1))),
    missing: async () => JSON.parse((await start()).text).missing,
    complete: () => call("POST", `?upload=${upload}`),
  };
}
