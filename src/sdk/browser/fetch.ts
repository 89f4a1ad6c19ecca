import { getSDK } from "./sdk.ts";

export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;

function routed(appName: string | undefined, path: string | undefined): Fetch {
  return async (input, init) => {
    const asked = new URL(input instanceof Request ? input.url : input, "http://route/");
    const url = getSDK().urlOf((path ?? asked.pathname) + (path?.includes("?") ? "" : asked.search), appName);
    if (!(input instanceof Request)) return fetch(url, init);
    // Read whole, since browsers stream a request's body only over HTTP/2.
    const { method, headers, signal } = input;
    const body = method === "GET" || method === "HEAD" ? null : await input.arrayBuffer();
    return fetch(url, { method, headers, signal, body, ...init });
  };
}

/**
 * A `fetch` for another app's routes, to hand to a client library. It can be made before the app is mounted.
 *
 * @param path The one route to call. Without it, each call's own path is used.
 * @example createHttpLink({ uri: "/query", fetch: createSDKFetch("org.example.people", "/query") })
 */
export const createSDKFetch = (appName: string, path?: string): Fetch => routed(appName, path);

/** `createSDKFetch` for the app's own routes. */
export const createOwnAppSDKFetch = (path?: string): Fetch => routed(undefined, path);
