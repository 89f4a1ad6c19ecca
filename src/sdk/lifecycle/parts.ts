import { existsSync } from "node:fs";
import type { Pool } from "pg";
import { appsClient } from "../clients/apps.ts";
import { activitiesClient, hooksClient } from "../clients/calls.ts";
import { ACTIVITIES, HOOKS } from "../clients/dialects.ts";
import { Listeners } from "../clients/listeners.ts";
import { LiveSettings } from "../clients/settings.ts";
import type { AppContext } from "../context.ts";
import { invalidSetup, platformUrl } from "../environment.ts";
import { createLogger, Secrets } from "../logger.ts";
import { Platform } from "../platform/platform.ts";
import type { Link } from "../platform/waiting.ts";
import type { AppOptions } from "./options.ts";

export function logOf({ env = process.env, writeLog }: AppOptions) {
  const secrets = new Secrets();
  secrets.add([env.DB_PASSWORD, env.APPSERVER_DB_PASSWORD]);
  const isJson = env.NODE_ENV === "production" || Boolean(env.APP_DEPLOYMENT_ID);
  return { secrets, logger: createLogger({ level: env.LOG_LEVEL, isJson, secrets, write: writeLog ?? console.log }) };
}

/** All that an app is made of, before anything has been read or sent. */
export function assemble(options: AppOptions, log: ReturnType<typeof logOf>, signal: AbortSignal) {
  const { app, env = process.env, reconnect = {} } = options;
  const { migrations = existsSync("migrations") ? "migrations" : undefined } = options;
  if (typeof app?.onCreate !== "function") throw invalidSetup("createApp needs { app }, and that app an onCreate.");
  const platform = new Platform(platformUrl(env));
  const link: Link = { ...log, platform, signal, reconnect };
  const listeners = [new Listeners(link, HOOKS), new Listeners(link, ACTIVITIES)] as const;
  const settings = new LiveSettings(link);
  const database: { isWanted: boolean; migrations?: string; pool?: Pool } = {
    isWanted: options.database ?? migrations !== undefined,
    migrations,
  };
  const ctx: AppContext = {
    logger: log.logger,
    signal,
    settings,
    hooks: hooksClient(platform, listeners[0]),
    activities: activitiesClient(platform, listeners[1]),
    apps: appsClient(platform),
    get db() {
      if (database.pool) return database.pool;
      throw invalidSetup(
        database.isWanted
          ? "There is no ctx.db with --register, which runs onCreate alone. Use it in another hook."
          : "This app has no database. Add a migrations folder, or give createApp `database: true`.",
      );
    },
  };
  return { app, env, name: options.name, link, listeners, settings, database, ctx };
}

export type Parts = ReturnType<typeof assemble>;
