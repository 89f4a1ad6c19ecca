import { request } from "./request.ts";

export const SESSION_COOKIE = "__Host-veranda_session";

/** Applies a response's Set-Cookie headers to the value of a Cookie header. */
export function withCookies(cookie: string | undefined, response: Response): string | undefined {
  const jar = new Map((cookie?.split("; ") ?? []).map((pair) => [pair.split("=")[0], pair]));
  for (const line of response.headers.getSetCookie()) {
    const [pair] = line.split(";");
    const [name, value] = pair.split("=");
    if (value === "" || /;\s*max-age=0/i.test(line)) jar.delete(name);
    else jar.set(name, pair);
  }
  return [...jar.values()].join("; ") || undefined;
}

/**
 * One caller on one host. It sends its credentials and its own Origin; a header given as `undefined` or `null`
 * is left out. Its cookie never changes by itself, so a test can replay it after signing out.
 */
export function createClient(origin: string, credentials: { cookie?: string; token?: string }, endpoint = "/graphql") {
  const client = {
    cookie: credentials.cookie,

    fetch(pathOrUrl: string | URL, init: Parameters<typeof request>[1] = {}) {
      const headers = new Headers({ origin });
      if (client.cookie) headers.set("cookie", client.cookie);
      if (credentials.token) headers.set("authorization", `Bearer ${credentials.token}`);
      for (const [name, value] of headerEntries(init.headers)) {
        if (value === undefined || value === null) headers.delete(name);
        else headers.set(name, value);
      }
      return request(new URL(pathOrUrl, origin), { ...init, headers });
    },

    async raw(query: string, variables?: object, options: { headers?: object; operationName?: string } = {}) {
      const response = await client.fetch(endpoint, {
        method: "POST",
        headers: { "content-type": "application/json", ...Object.fromEntries(headerEntries(options.headers)) },
        body: JSON.stringify({ query, variables, operationName: options.operationName }),
      });
      const text = await response.text();
      const isJson = response.headers.get("content-type")?.includes("json");
      const { data, errors } = isJson ? JSON.parse(text) : { data: undefined, errors: [{ message: text }] };
      return { status: response.status, headers: response.headers, data, errors };
    },

    async gql(query: string, variables?: object) {
      const { status, data, errors } = await client.raw(query, variables);
      if (errors || !data) throw new Error(`GraphQL answered ${status}: ${JSON.stringify(errors)}`);
      return data;
    },
  };
  return client;
}

function headerEntries(headers: object = {}): [string, string | null | undefined][] {
  return Symbol.iterator in headers ? [...(headers as Headers)] : Object.entries(headers);
}

export type Client = ReturnType<typeof createClient>;
