import type pg from "pg";
import { readApplied } from "../database/migration-state.ts";
import { CliError, usageError } from "../errors.ts";
import type { Installation } from "../installation/installation.ts";
import { someOf } from "../terminal.ts";
import { appFolder, type Definitions, type Manifest, PLATFORM } from "./archive/format.ts";
import { extraSchemas } from "./platform-schemas.ts";
import { type Description, describeSchemas } from "./schemas/describe.ts";
import { beginSnapshot } from "./schemas/dump.ts";
import { openSession } from "./schemas/session.ts";

export interface SnapshotOptions {
  skipApps: string[];
  signal: AbortSignal;
  warn(message: string): void;
}

/** Both databases, held still and described. No row has been read yet, so a refusal comes at once. */
export interface Snapshot extends AsyncDisposable, Pick<Manifest, "migrations" | "apps"> {
  platform: pg.Client;
  parts: { folder: string; client: pg.Client; definitions: Definitions }[];
}

interface AppRow {
  name: string;
  schema: string;
  role: string;
  isMade: boolean;
}

export async function takeSnapshot(installation: Installation, options: SnapshotOptions): Promise<Snapshot> {
  const { signal, warn } = options;
  await using opened = new AsyncDisposableStack();
  const platform = opened.use(await openSession(installation.databaseUrl, signal));
  const { appsDatabaseUrl } = installation;
  // Two databases cannot share a snapshot. Connecting first keeps their instants close.
  const client = appsDatabaseUrl ? opened.use(await openSession(appsDatabaseUrl, signal)) : undefined;
  const schemas = await beginSnapshot(platform, async () => ["public", ...(await extraSchemas(platform)).ours]);
  const migrations = await readApplied(platform);
  if (migrations.length === 0) throw new CliError('The database has no tables yet. Run "npm run deploy" first.');
  const wanted = await chooseApps(platform, options);
  if (!client && wanted.some(({ isMade }) => isMade)) {
    throw new CliError(
      `Apps have schemas, but ${installation.home} names no database for apps. Add its "appsDatabaseUrl".`,
    );
  }
  const present = client ? await beginSnapshot(client, () => existing(client, wanted)) : [];

  function accept({ definitions, problems, warnings }: Description, fix: string): Definitions {
    if (problems.length > 0) throw new CliError(`A backup cannot carry this: ${someOf(problems)}. ${fix}`);
    for (const warning of warnings) warn(`The ${warning}.`);
    return definitions;
  }
  const own = accept(await describeSchemas(platform, schemas), "Drop it from the platform's database.");
  own.beforeRows.unshift(...(await schemaSteps(platform, schemas.slice(1))));
  for (const name of (await extraSchemas(platform)).foreign)
    warn(`The schema ${name} is another role's, and is left out.`);
  const parts: Snapshot["parts"] = [{ folder: PLATFORM, client: platform, definitions: own }];
  const apps: Manifest["apps"] = [];
  for (const { name, schema, role, isMade } of wanted) {
    if (client && present.includes(schema)) {
      const fix = `Have the app do without, or leave its schema out with --skip-app ${name}.`;
      parts.push({
        folder: appFolder(name),
        client,
        definitions: accept(await describeApp(client, schema, role), fix),
      });
      apps.push({ name, schema });
    } else if (isMade) warn(`The schema of ${name} is not in the apps' database.`);
  }
  const held = opened.move();
  return { platform, migrations, apps, parts, [Symbol.asyncDispose]: () => held.disposeAsync() };
}

async function chooseApps(platform: pg.Client, { skipApps }: SnapshotOptions): Promise<AppRow[]> {
  const { rows } = await platform.query<AppRow>(
    `select app_name as name, schema, role, made_in is not null as "isMade" from public.app_databases order by 1`,
  );
  return withoutSkipped(rows, skipApps);
}

export function withoutSkipped<App extends { name: string }>(apps: App[], skipped: string[]): App[] {
  const names = apps.map(({ name }) => name);
  const unknown = skipped.find((name) => !names.includes(name));
  if (unknown) throw usageError(`--skip-app: "${unknown}" has no schema. These have: ${someOf(names) || "none"}.`);
  return apps.filter(({ name }) => !skipped.includes(name));
}

async function existing(client: pg.Client, apps: AppRow[]): Promise<string[]> {
  const query = "select nspname from pg_namespace where nspname = any ($1)";
  return (await client.query(query, [apps.map(({ schema }) => schema)])).rows.map((row) => row.nspname);
}

async function schemaSteps(client: pg.Client, schemas: string[]): Promise<Definitions["beforeRows"]> {
  const query = `select format('schema %I', nspname) as object, array[format('create schema if not exists %I', nspname),
      format('comment on schema %I is %L', nspname, obj_description(oid, 'pg_namespace'))] as sql
    from pg_namespace where nspname = any ($1) order by nspname`;
  return (await client.query(query, [schemas])).rows;
}

/** With what an app can keep outside its schema. */
async function describeApp(client: pg.Client, schema: string, role: string): Promise<Description> {
  const { rows } = await client.query(
    `select (select min(oid) from pg_largeobject_metadata where lomowner = r.oid) as large,
      exists (select from pg_default_acl where defaclrole = r.oid and defaclnamespace = 0) as defaults,
      array(select split_part(setting, '=', 1) from pg_db_role_setting, unnest(setconfig) as setting
        where setrole = r.oid and setting !~ '^search_path=') as settings
    from pg_roles as r where rolname = $1`,
    [role],
  );
  const { large, defaults, settings = [] } = rows[0] ?? {};
  const description = await describeSchemas(client, [schema]);
  if (large) description.problems.push(`large object ${large} of ${role}`);
  if (defaults) description.warnings.push(`default privileges of ${role} are left out`);
  for (const setting of settings) description.warnings.push(`setting ${setting} of ${role} is left out`);
  return description;
}
