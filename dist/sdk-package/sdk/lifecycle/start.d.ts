import type { SettingValues } from "../context.js";
import type { AppOptions, RunningApp } from "./options.js";
/** Runs an app in this process, and leaves signals and the exit to the caller, as a test needs. */
export declare function startApp<Settings extends object = SettingValues>(given: AppOptions<Settings>): RunningApp;
