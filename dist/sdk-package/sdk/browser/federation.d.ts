import type { SettingValues, ShellApp } from "../../contracts/app-ui.js";
/**
 * An entry's export. It keeps `getSDK()` up to date before each of the app's own methods.
 *
 * @example
 * export default createModuleFederationApp(() => ({
 *   mount({ container, session }) {
 *     container.textContent = `Hello, ${session.displayName}`;
 *   },
 * }));
 */
export declare function createModuleFederationApp<Settings extends object = SettingValues>(create: () => ShellApp<Settings>): Required<ShellApp<Settings>>;
