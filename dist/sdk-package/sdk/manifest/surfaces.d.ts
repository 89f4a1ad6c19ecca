import type { RouteHandler, SettingValues } from "../context.js";
export type Method = "GET" | "HEAD" | "POST" | "PUT" | "PATCH" | "DELETE" | "OPTIONS" | "*";
export interface RouteConfig {
    /** Names given to `permission`. A caller needs them all. */
    permissions?: string[];
}
export interface PermissionConfig {
    /** The least role that gives it to a person. Without one, only apps can hold it. */
    role?: "VIEWER" | "EDITOR" | "ADMIN";
    description?: string;
}
export declare class ApiBuilder<Settings extends object = SettingValues> {
    /** Where the platform sends requests, in place of the app's container or its own port. An admin must approve it. */
    upstream(url: string): this;
    /** The callers' headers that reach the app, besides those that always do. */
    forwardHeaders(names: string[]): this;
    /** Declares a permission that routes can require. */
    permission(name: string, config?: PermissionConfig): this;
    /** A path looks like `/notes`, `/notes/:id` or `/files/*`. Without a handler, the app's `fetch` answers. */
    route(method: Method, path: string, config?: RouteConfig): this;
    route(method: Method, path: string, handler: RouteHandler<Settings>, config?: RouteConfig): this;
}
export declare class UiBuilder {
    #private;
    mode(mode: "ESM_COMPONENT"): this;
    /** Its name in the console. */
    title(title: string): this;
    /** `remoteEntry.js` by default. */
    entryAsset(entryAsset: string): this;
    /** Where the console shows it. `/apps/<name>` by default. */
    routeBase(routeBase: string): this;
    /** The entry's export that has `mount`. */
    exposedModule(exposedModule: string): this;
    /** In development, the entry on a Vite server, in place of assets. See `serveViteEntry`. */
    devEntry(devEntry: string | undefined): this;
}
