import type { Pool } from "pg";
import { invalidSetup, packageIn, type Variables } from "../environment.ts";
import { migrate, openPool } from "../migrations/index.ts";
import { patiently, untilApproved } from "../platform/waiting.ts";
import { credentialsFor } from "./describe.ts";
import type { Parts } from "./parts.ts";

/** From source, DB_* in the environment may be another project's, so the platform is always asked. */
async function variablesOf(parts: Parts): Promise<Variables> {
  const { env, link } = parts;
  if (env.APP_DEPLOYMENT_ID) {
    if (env.DB_HOST && env.DB_SCHEMA) return env;
    const fix = "Register it again with --register, and have an operator check VERANDA_APPS_DATABASE_URL.";
    throw invalidSetup(`The app needs a database, and its container was given none. ${fix}`);
  }
  const name = parts.name || env.APP_NAME || packageIn(".").name;
  if (!name) throw invalidSetup("The app has no name. Give one in package.json, in APP_NAME or to createApp.");
  link.platform.credentials = await credentialsFor(parts, name);
  const { variables } = await patiently(link, async () => {
    await untilApproved(link);
    return link.platform.marketplace.getDatabase({}, { signal: link.signal });
  });
  link.secrets.add(variables.DB_PASSWORD);
  return variables;
}

/** The app's pool and schema. The caller ends the pool. */
export async function connectDatabase(parts: Parts): Promise<{ pool: Pool; schema: string }> {
  const variables = await variablesOf(parts);
  return { pool: openPool(variables), schema: variables.DB_SCHEMA ?? "" };
}

/** Sets `ctx.db`, and applies the migrations. */
export async function openDatabase(parts: Parts): Promise<void> {
  const { database, link } = parts;
  if (!database.isWanted) return;
  const { pool, schema } = await connectDatabase(parts);
  database.pool = pool;
  if (database.migrations) await migrate({ pool, schema, folder: database.migrations, logger: link.logger });
}
