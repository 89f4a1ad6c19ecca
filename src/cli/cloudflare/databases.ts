import { randomBytes } from "node:crypto";
import type pg from "pg";
import { withDatabase } from "../database/connect.ts";
import { compareMigrations, type MigrationState, readApplied, readMigrations } from "../database/migration-state.ts";
import { readSnapshot } from "../database/snapshot.ts";
import { databaseName } from "../database/urls.ts";
import { CliError } from "../errors.ts";
import type { DeploymentRecord } from "../installation/deployment-record.ts";

export interface DatabaseSurvey {
  migrations: MigrationState;
  hasUsers: boolean;
  hasAdmin: boolean;
  lacksAppsDatabase: boolean;
}

type Urls = Pick<DeploymentRecord, "databaseUrl" | "appsDatabaseUrl">;

const nameOf = (url: string) => decodeURIComponent(new URL(url).pathname.slice(1));

/** A second database on the same server. Its owner is a role of its own, since apps' code runs close to it. */
export function newAppsDatabaseUrl(databaseUrl: string): string {
  const name = `${nameOf(databaseUrl).replace(/\W/g, "_").slice(0, 50).toLowerCase()}_apps`;
  const password = randomBytes(24).toString("hex");
  return Object.assign(new URL(databaseUrl), { username: name, password, pathname: `/${name}` }).href;
}

async function ask(client: pg.Client, condition: string, params: unknown[] = []): Promise<boolean> {
  return (await client.query(`select ${condition} as answer`, params)).rows[0].answer === true;
}

const may = (client: pg.Client, right: string) =>
  ask(client, `(select rolsuper or ${right} from pg_roles where rolname = current_user)`);

/** It only reads, and refuses databases that the deployment would fail on. */
export function surveyDatabases(urls: Urls): Promise<DatabaseSurvey> {
  return withDatabase(urls.databaseUrl, async (client) => {
    const where = databaseName(urls.databaseUrl);
    const applied = await readApplied(client);
    const mayCreate =
      "has_database_privilege(current_database(), 'create') and has_schema_privilege('public', 'create')";
    if (!(await ask(client, mayCreate)))
      throw new CliError(`This role cannot make tables in ${where}. Use its owner's URL.`);
    const taken = "exists (select from unnest($1::text[]) name where to_regclass(name) is not null)";
    if (applied.length === 0 && (await ask(client, taken, [Object.keys(readSnapshot().tables)]))) {
      throw new CliError(
        `${where} holds another program's tables, with names that Veranda needs. Use an empty database.`,
      );
    }
    const has = async (users: string) => applied.length > 0 && ask(client, `exists (select from ${users})`);
    const migrations = compareMigrations(readMigrations(), applied);
    return {
      migrations,
      hasUsers: migrations.unknown.length === 0 && (await has("users")),
      hasAdmin: migrations.unknown.length === 0 && (await has("users where is_admin")),
      lacksAppsDatabase: await lacksAppsDatabase(client, urls),
    };
  });
}

async function lacksAppsDatabase(client: pg.Client, { databaseUrl, appsDatabaseUrl }: Urls): Promise<boolean> {
  if (!appsDatabaseUrl) return false;
  const isBeside = new URL(appsDatabaseUrl).host === new URL(databaseUrl).host;
  const exists = "exists (select from pg_database where datname = $1)";
  if (isBeside && !(await ask(client, exists, [nameOf(appsDatabaseUrl)]))) {
    if (await may(client, "rolcreatedb and rolcreaterole")) return true;
    const fix = "Make it yourself, and give its URL in VERANDA_APPS_DATABASE_URL.";
    throw new CliError(`Without CREATEDB and CREATEROLE, this role cannot make the apps' database. ${fix}`);
  }
  if (await withDatabase(appsDatabaseUrl, (apps) => may(apps, "rolcreaterole"))) return false;
  throw new CliError(`The role of ${databaseName(appsDatabaseUrl)} cannot make apps' roles. Give it CREATEROLE.`);
}

export async function createAppsDatabase(databaseUrl: string, appsDatabaseUrl: string): Promise<void> {
  const { username, password } = new URL(appsDatabaseUrl);
  const owner = decodeURIComponent(username);
  await withDatabase(databaseUrl, async (client) => {
    // As settings, since a statement's text may reach the server's log.
    const values = [owner, decodeURIComponent(password)];
    await client.query(
      "select set_config('veranda.role', $1, false), set_config('veranda.password', $2, false)",
      values,
    );
    await client.query(`do $$ declare owner text := current_setting('veranda.role'); begin
      if not exists (select from pg_roles where rolname = owner) then
        execute format('create role %I login createrole password %L', owner, current_setting('veranda.password'));
        execute format('grant %I to current_user', owner);
      end if;
    end $$`);
    const [database, role] = [nameOf(appsDatabaseUrl), owner].map((name) => client.escapeIdentifier(name));
    await client.query(`create database ${database} owner ${role}`);
  });
  await withDatabase(appsDatabaseUrl, (client) => client.query("select"));
}
