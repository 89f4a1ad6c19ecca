import type { SettingValues, ShellState } from "../../contracts/app-ui.ts";

/** What `mount` and `update` are given. */
export interface ShellMountOptions<Settings extends object = SettingValues> extends ShellState<Settings> {
  /** An empty element that fills the frame. */
  container: HTMLElement;
  appName: string;
  /** The app's own API, with no closing slash: `${apiBaseUrl}/notes` reaches its route `/notes`. */
  apiBaseUrl: string;
  /** Such as `/apps/notes`. Give it to a router as its base. */
  routeBase: string;
  /** The address below `routeBase`, with its query and fragment: `/`, or `/42?tab=history`. */
  path: string;
  /** Goes to another `path`. The console's address follows, and `update` is called. */
  navigate(path: string, options?: { replace?: boolean }): void;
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
