import type { Session, SettingValues, ShellMountOptions } from "../../contracts/app-ui.js";
export type SDKOptions<Settings extends object = SettingValues> = Pick<ShellMountOptions<Settings>, "appName" | "session" | "settings" | "apiBaseUrl">;
/** The part of an app's interface that talks to Veranda. There is one for the page: see `getSDK`. */
export declare class BrowserSDK<Settings extends object = SettingValues> {
    #private;
    /** Takes what the shell gave to `mount` or `update`. `createModuleFederationApp` calls it for you. */
    initialize({ appName, session, settings, apiBaseUrl }: SDKOptions<Settings>): void;
    get isInitialized(): boolean;
    getAppName(): string;
    getSession(): Session;
    getSettings(): Settings;
    /** Calls `listener` with all the settings whenever one changes, until the returned function is called. */
    onSettingsChange(listener: (settings: Settings) => void): () => void;
    /** The URL of a route, such as `/notes?page=2`, of this app or of another. */
    urlOf(path: string, appName?: string): string;
    /** Calls one of the app's own routes through the proxy, as the person who is looking. */
    readonly fetch: (path: string, init?: RequestInit) => Promise<Response>;
}
/** @example const { max_items } = getSDK<{ max_items: number }>().getSettings(); */
export declare function getSDK<Settings extends object = SettingValues>(): BrowserSDK<Settings>;
