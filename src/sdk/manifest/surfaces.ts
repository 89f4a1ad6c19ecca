import type { RouteHandler, SettingValues } from "../context.ts";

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

export class ApiBuilder<Settings extends object = SettingValues> {
  /** @internal */
  readonly draft = {
    upstream: undefined as string | undefined,
    routes: [] as object[],
    permissions: [] as object[],
    forwardHeaders: [] as string[],
  };
  /** @internal In the order of the routes. */
  readonly handlers: (RouteHandler<Settings> | undefined)[] = [];

  /** Where the platform sends requests, in place of the app's container or its own port. An admin must approve it. */
  upstream(url: string): this {
    this.draft.upstream = url;
    return this;
  }

  /** The callers' headers that reach the app, besides those that always do. */
  forwardHeaders(names: string[]): this {
    this.draft.forwardHeaders.push(...names);
    return this;
  }

  /** Declares a permission that routes can require. */
  permission(name: string, config: PermissionConfig = {}): this {
    this.draft.permissions.push({ ...config, name });
    return this;
  }

  /** A path looks like `/notes`, `/notes/:id` or `/files/*`. Without a handler, the app's `fetch` answers. */
  route(method: Method, path: string, config?: RouteConfig): this;
  route(method: Method, path: string, handler: RouteHandler<Settings>, config?: RouteConfig): this;
  route(method: Method, path: string, ...rest: (RouteHandler<Settings> | RouteConfig | undefined)[]): this {
    this.draft.routes.push(Object.assign({}, ...rest.filter((each) => typeof each === "object"), { method, path }));
    this.handlers.push(rest.find((each) => typeof each === "function"));
    return this;
  }
}

export class UiBuilder {
  /** @internal */
  readonly draft: Record<string, string | undefined> = {};

  mode(mode: "ESM_COMPONENT"): this {
    return this.#with({ mode });
  }

  /** Its name in the console. */
  title(title: string): this {
    return this.#with({ title });
  }

  /** `remoteEntry.js` by default. */
  entryAsset(entryAsset: string): this {
    return this.#with({ entryAsset });
  }

  /** Where the console shows it. `/apps/<name>` by default. */
  routeBase(routeBase: string): this {
    return this.#with({ routeBase });
  }

  /** The entry's export that has `mount`. */
  exposedModule(exposedModule: string): this {
    return this.#with({ exposedModule });
  }

  /** In development, the entry on a Vite server, in place of assets. See `serveViteEntry`. */
  devEntry(devEntry: string | undefined): this {
    return this.#with({ devEntry });
  }

  #with(part: UiBuilder["draft"]): this {
    Object.assign(this.draft, part);
    return this;
  }
}
