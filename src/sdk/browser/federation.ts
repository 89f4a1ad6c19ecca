import type { SettingValues, ShellApp } from "../../contracts/app-ui.ts";
import { getSDK } from "./sdk.ts";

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
export function createModuleFederationApp<Settings extends object = SettingValues>(
  create: () => ShellApp<Settings>,
): Required<ShellApp<Settings>> {
  let made: ShellApp<Settings> | undefined;
  const app = (): ShellApp<Settings> => (made ??= create());
  return {
    bootstrap: () => app().bootstrap?.(),
    mount(options) {
      getSDK<Settings>().initialize(options);
      return app().mount(options);
    },
    update(options) {
      getSDK<Settings>().initialize(options);
      return app().update?.(options);
    },
    unmount: (options) => app().unmount?.(options),
  };
}
