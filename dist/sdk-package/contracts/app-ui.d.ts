export type Theme = "light" | "dark";
export type WorkspaceRole = "VIEWER" | "EDITOR" | "ADMIN";
export type SettingValues = Record<string, unknown>;
/** Who is looking. It is for display: an app's backend trusts only the identity that the proxy signs. */
export interface Session {
    userId: string;
    email: string;
    displayName: string;
    /** Those of the person's workspaces that the app is open to. */
    workspaces: {
        slug: string;
        name: string;
        role: WorkspaceRole;
    }[];
    /** Their roles in those, each once. */
    roles: WorkspaceRole[];
}
/** What can change while an app is mounted. */
export interface ShellState<Settings extends object = SettingValues> {
    session: Session;
    /** With defaults filled in. Sensitive settings are left out. */
    settings: Settings;
    theme: Theme;
}
/** `HTMLElement`, spelt so that the server, which has no DOM, can import this file too. */
type Container = typeof globalThis extends {
    HTMLElement: {
        prototype: infer Element;
    };
} ? Element : never;
/** What `mount` and `update` are given. */
export interface ShellMountOptions<Settings extends object = SettingValues> extends ShellState<Settings> {
    /** An empty element that fills the frame. */
    container: Container;
    appName: string;
    /** The app's own API, with no closing slash: `${apiBaseUrl}/notes` reaches its route `/notes`. */
    apiBaseUrl: string;
    /** Such as `/apps/notes`. Give it to a router as its base. */
    routeBase: string;
    /** The address below `routeBase`, with its query and fragment: `/`, or `/42?tab=history`. */
    path: string;
    /** Goes to another `path`. The console's address follows, and `update` is called. */
    navigate(path: string, options?: {
        replace?: boolean;
    }): void;
}
/** What an entry exports. Calls never overlap: each waits for the one before. */
export interface ShellApp<Settings extends object = SettingValues> {
    /** Once, before `mount`. */
    bootstrap?(): void | Promise<void>;
    mount(options: ShellMountOptions<Settings>): void | Promise<void>;
    /** When the settings, the session, the theme or the path have changed. */
    update?(options: ShellMountOptions<Settings>): void | Promise<void>;
    /** When the person leaves the app. */
    unmount?(options: ShellMountOptions<Settings>): void | Promise<void>;
}
/** `url` is always a path, with its query and fragment, and is the same in the frame and in the console. */
export type ToShell = {
    type: "veranda:hello";
    url: string;
    revision: string;
} | {
    type: "veranda:mounted";
} | {
    type: "veranda:unmounted";
} | {
    type: "veranda:failed";
    step: LoaderStep;
    message: string;
} | {
    type: "veranda:navigated";
    url: string;
    replace: boolean;
};
export type ToLoader = {
    type: "veranda:state";
    state: ShellState;
} | {
    type: "veranda:go";
    url: string;
} | {
    type: "veranda:unmount";
};
export declare const LOADER_STEPS: readonly ["import", "bootstrap", "mount", "update"];
export type LoaderStep = (typeof LOADER_STEPS)[number];
/** What the edge writes into the loader's page. */
export interface LoaderPlan {
    name: string;
    title: string;
    routeBase: string;
    /** A path on the app's host, or a URL on its Vite server. Null while the manifest names neither. */
    entry: string | null;
    isDev: boolean;
    exposedModule: string | null;
    styles: string[];
    /** Differs whenever the loader would load something else. */
    revision: string;
}
export declare const isUnder: (routeBase: string, path: string) => boolean;
/** The path at which an app's host serves an asset. */
export declare const assetPath: (name: string) => string;
export {};
