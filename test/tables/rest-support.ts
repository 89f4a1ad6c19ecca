import type { Client } from "../support/index.ts";

/** One caller's requests to /api/data/. An object is sent as JSON. With a slug, each names the workspace. */
export function restOf(client: Client, workspace?: string) {
  async function send(method: string, path: string, given?: unknown, headers: object = {}) {
    const isJson = given?.constructor === Object || Array.isArray(given);
    const named = workspace ? `${path.includes("?") ? "&" : "?"}workspace=${workspace}` : "";
    const response = await client.fetch(`/api/data/${path}${named}`, {
      method,
      headers: { ...(isJson && { "content-type": "application/json" }), ...headers },
      body: (isJson ? JSON.stringify(given) : given) as RequestInit["body"],
    });
    const text = await response.text();
    const body = text && response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : text;
    const [error] = body.errors ?? [];
    return { status: response.status, headers: response.headers, body, message: error?.message, ...error?.extensions };
  }
  return {
    send,
    get: (path: string, headers?: object) => send("GET", path, undefined, headers),
    post: (path: string, body?: unknown, headers?: object) => send("POST", path, body, headers),
    patch: (path: string, body?: unknown, headers?: object) => send("PATCH", path, body, headers),
    delete: (path: string, headers?: object) => send("DELETE", path, undefined, headers),
  };
}

export const failed = (status: number, code: string, ...fields: string[]) => ({
  status,
  code,
  fieldErrors: fields.map((field) => ({ field })),
});
