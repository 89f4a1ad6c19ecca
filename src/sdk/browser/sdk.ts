import type { Session, SettingValues, ShellMountOptions } from "../../contracts/app-ui.ts";

export type SDKOptions<Settings extends object = SettingValues> = Pick<
  ShellMountOptions<Settings>,
  "appName" | "session" | "settings" | "apiBaseUrl"
>;

/** The part of an app's interface that talks to Veranda. There is one for the page: see `getSDK`. */
export class BrowserSDK<Settings extends object = SettingValues> {
  #options: SDKOptions<Settings> | undefined;
  readonly #listeners = new Set<(settings: Settings) => void>();

  /** Takes what the shell gave to `mount` or `update`. `createModuleFederationApp` calls it for you. */
  initialize({ appName, session, settings, apiBaseUrl }: SDKOptions<Settings>): void {
    const hasChanged = JSON.stringify(this.#options?.settings) !== JSON.stringify(settings);
    this.#options = { appName, session, settings, apiBaseUrl };
    if (!hasChanged) return;
    for (const listener of [...this.#listeners]) {
      try {
        listener(settings);
      } catch (error) {
        console.error("A listener for settings failed.", error);
      }
    }
  }

  get isInitialized(): boolean {
    return this.#options !== undefined;
  }

  #require(): SDKOptions<Settings> {
    if (this.#options) return this.#options;
    throw new Error("The SDK is used before the app is mounted. Move this into mount(), after getSDK().initialize().");
  }

  getAppName(): string {
    return this.#require().appName;
  }

  getSession(): Session {
    return this.#require().session;
  }

  getSettings(): Settings {
    return this.#require().settings;
  }

  /** Calls `listener` with all the settings whenever one changes, until the returned function is called. */
  onSettingsChange(listener: (settings: Settings) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** The URL of a route, such as `/notes?page=2`, of this app or of another. */
  urlOf(path: string, appName = this.getAppName()): string {
    if (/^([a-z][a-z\d+.-]*:|\/\/)/i.test(path)) {
      throw new TypeError(`"${path}" is not a route's path, such as /notes. For another server, use plain fetch().`);
    }
    const { apiBaseUrl, appName: own } = this.#require();
    const base = apiBaseUrl.replace(/\/$/, "");
    const route = path.startsWith("/") ? path : `/${path}`;
    return (appName === own ? base : base.replace(/[^/]*$/, encodeURIComponent(appName))) + route;
  }

  /** Calls one of the app's own routes through the proxy, as the person who is looking. */
  readonly fetch = async (path: string, init?: RequestInit): Promise<Response> => fetch(this.urlOf(path), init);
}

const sdk: unknown = new BrowserSDK();

/** @example const { max_items } = getSDK<{ max_items: number }>().getSettings(); */
export function getSDK<Settings extends object = SettingValues>(): BrowserSDK<Settings> {
  return sdk as BrowserSDK<Settings>;
}
