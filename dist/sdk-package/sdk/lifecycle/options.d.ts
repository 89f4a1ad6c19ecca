import type { App, SettingValues } from "../context.js";
import type { Logger } from "../logger.js";
export interface AppOptions<Settings extends object = SettingValues> {
    app: App<Settings>;
    /** Needed before `onCreate` only by an app with a database. By default APP_NAME, or else the name in package.json. */
    name?: string;
    /** The folder of `NNN_name.up.sql` and `.down.sql`. By default `migrations`, if there is one. */
    migrations?: string;
    /** Whether it has `ctx.db`. By default, it does if it has migrations. */
    database?: boolean;
    /** How long requests and calls under way may take once it stops. The agent kills a container after 10 s. */
    drainMs?: number;
    /** The first and the longest pause between attempts to connect, and the time between pings. */
    reconnect?: {
        firstMs?: number;
        longestMs?: number;
        pingMs?: number;
    };
    /** `process.env` by default. */
    env?: Record<string, string | undefined>;
    /** Takes each line of the log, in place of standard output. */
    writeLog?(line: string): void;
}
export interface RunningApp {
    /** Resolves once it has registered and, if it is installed, `onInstall` has ended. It rejects if it stops first. */
    ready: Promise<{
        port: number | undefined;
    }>;
    /** Resolves once it has stopped, or rejects with the failure that stopped it. */
    stopped: Promise<void>;
    logger: Logger;
    stop(reason?: string): Promise<void>;
}
