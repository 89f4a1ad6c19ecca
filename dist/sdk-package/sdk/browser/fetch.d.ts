export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
/**
 * A `fetch` for another app's routes, to hand to a client library. It can be made before the app is mounted.
 *
 * @param path The one route to call. Without it, each call's own path is used.
 * @example createHttpLink({ uri: "/query", fetch: createSDKFetch("org.example.people", "/query") })
 */
export declare const createSDKFetch: (appName: string, path?: string) => Fetch;
/** `createSDKFetch` for the app's own routes. */
export declare const createOwnAppSDKFetch: (path?: string) => Fetch;
