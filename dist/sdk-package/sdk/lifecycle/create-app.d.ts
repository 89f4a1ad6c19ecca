import type { SettingValues } from "../context.js";
import type { AppOptions } from "./options.js";
/**
 * Runs an app as this process, until SIGTERM or SIGINT. With `--register [--image IMAGE]` or `--migrate-down` on the
 * command line, it does that instead. The process then exits, with 1 after a failure.
 */
export declare function createApp<Settings extends object = SettingValues>(given: AppOptions<Settings>): Promise<never>;
