import { randomBytes } from "node:crypto";
import { eq, type SQL } from "drizzle-orm";
import type { Context } from "../../../core/context.ts";
import { type Database, isAnyOf, isDatabaseUnreachable, openDatabase } from "../../../core/database.ts";
import { decrypt, encrypt } from "../../../core/encryption.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { describeError } from "../../../core/log.ts";
import type { Services } from "../../../core/services.ts";
import { requireAppCaller } from "../access/authority.ts";
import { IN_PLATFORM_DATABASE, inAppsDatabase } from "./statements.ts";
import { type AppDatabase, appDatabases } from "./tables.ts";

export type Variables = Record<string, string>;

const subjectOf = (name: string): string => `apps/${name}/database`;
const newPassword = (): string => randomBytes(32).toString("base64url");
/** Without the port, which the local stack may change. */
const placeOf = (url: URL): string => url.hostname + url.pathname;

async function claim({ db, config }: Services, appName: string): Promise<AppDatabase> {
  const read = async () => (await db.select().from(appDatabases).where(eq(appDatabases.appName, appName)))[0];
  const known = await read();
  if (known) return known;
  const plain = `app_${appName.replace(/[.-]/g, "_")}`;
  // Roles belong to the whole server, which other installations may share. And a.b and a-b want the same schema.
  const unique = `${plain.slice(0, 54)}_${randomBytes(4).toString("hex")}`;
  const password = await encrypt(config, subjectOf(appName), newPassword());
  const insert = (schema: string) =>
    db.insert(appDatabases).values({ appName, schema, role: unique, password }).onConflictDoNothing();
  await db.batch([insert(plain), insert(unique)]);
  return present(await read());
}

async function runIn(db: Database, setting: string, [first, ...rest]: readonly [SQL, ...SQL[]]): Promise<void> {
  try {
    await db.batch([db.execute(first), ...rest.map((statement) => db.execute(statement))]);
  } catch (error) {
    const cause = isDatabaseUnreachable(error) ? "it cannot be reached" : describeError(error).error;
    const message = `The app's database could not be made. Have an operator check ${setting}: ${cause}.`;
    throw new Refusal("DATABASE_UNAVAILABLE", message, { status: 503 });
  }
}

function variablesOf(url: URL, { schema, role }: AppDatabase, password: string): Variables {
  return {
    DB_HOST: url.hostname,
    DB_PORT: url.port || "5432",
    DB_NAME: decodeURIComponent(url.pathname.slice(1)),
    DB_USER: role,
    DB_PASSWORD: password,
    DB_SSL_MODE: url.searchParams.get("sslmode") ?? "require",
    DB_SCHEMA: schema,
  };
}

/** Makes the role and the schema, and gives what the app's row must say of them. */
export async function makeDatabase(
  { db, config }: Services,
  url: URL,
  names: Pick<AppDatabase, "appName" | "schema" | "role">,
  password: string,
): Promise<{ madeIn: string; password: string }> {
  await runIn(db, "DATABASE_URL", IN_PLATFORM_DATABASE);
  await runIn(
    openDatabase({ ...config, databaseUrl: url.href }),
    "VERANDA_APPS_DATABASE_URL",
    inAppsDatabase(names, password),
  );
  return { madeIn: placeOf(url), password: await encrypt(config, subjectOf(names.appName), password) };
}

/** The app's own schema and role, made if they are missing. Undefined if the installation has no database for apps. */
export async function provideDatabase(services: Services, name: string): Promise<Variables | undefined> {
  const { db, config } = services;
  if (!config.appsDatabaseUrl) return undefined;
  const url = new URL(config.appsDatabaseUrl);
  const row = await claim(services, name);
  const kept = await decrypt(config, subjectOf(name), row.password);
  if (typeof kept === "string" && row.madeIn === placeOf(url)) return variablesOf(url, row, kept);

  // A password that is lost with its encryption key costs no data: the role gets a new one.
  const password = typeof kept === "string" ? kept : newPassword();
  const made = await makeDatabase(services, url, row, password);
  await db.update(appDatabases).set(made).where(eq(appDatabases.appName, name));
  return variablesOf(url, row, password);
}

/** For those of these apps that have a database, in one round trip. */
export async function readVariables({ db, config }: Services, names: string[]): Promise<Map<string, Variables>> {
  const found = new Map<string, Variables>();
  if (!config.appsDatabaseUrl || names.length === 0) return found;
  const url = new URL(config.appsDatabaseUrl);
  for (const row of await db.select().from(appDatabases).where(isAnyOf(appDatabases.appName, names))) {
    const password = await decrypt(config, subjectOf(row.appName), row.password);
    if (row.madeIn && typeof password === "string") found.set(row.appName, variablesOf(url, row, password));
  }
  return found;
}

export async function ownDatabase(ctx: Context): Promise<Variables> {
  const variables = await provideDatabase(ctx, requireAppCaller(ctx).name);
  if (variables) return variables;
  const message = "This installation has no database for apps. Have an operator set VERANDA_APPS_DATABASE_URL.";
  throw new Refusal("NO_DATABASE", message, { status: 412 });
}
