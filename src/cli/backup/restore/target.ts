import type pg from "pg";
import { compareMigrations, type Migration, readApplied } from "../../database/migration-state.ts";
import { CliError } from "../../errors.ts";
import type { Archive } from "../archive/verify.ts";
import { extraSchemas } from "../platform-schemas.ts";

/** This release's migrations that the archive had not had yet. */
export function laterMigrations({ path, manifest }: Archive, migrations: Migration[]): Migration[] {
  const { pending, edited, newer, unknown } = compareMigrations(migrations, manifest.migrations);
  const from = `${path} is from Veranda ${manifest.release}`;
  if (newer.length > 0) throw new CliError(`${from}, whose database is newer than this release's. Upgrade first.`);
  if (edited.length + unknown.length === 0) return pending;
  const which = edited[0] ? `its ${edited[0]} differs from this one's` : "it has migrations that this one lacks";
  throw new CliError(`${from}, but ${which}. Restore it with the code that made it.`);
}

export async function requireThisRelease(client: pg.Client, migrations: Migration[]): Promise<void> {
  const state = compareMigrations(migrations, await readApplied(client));
  if (Object.values(state).every((differences) => differences.length === 0)) return;
  throw new CliError("The installation's migrations are not this release's. Run \"npm run deploy\" from here first.");
}

/** All else hangs on these. The first admin may have signed in, to see that the deployment works. */
const HOLDINGS = `
  select what from (values
    ('workspaces', exists (select from public.workspaces)),
    ('accounts', (select count(*) > 1 or bool_or(not is_admin) from public.users)),
    ('apps', exists (select from public.apps) or exists (select from public.app_databases) or exists (select from public.app_certificates)),
    ('nodes', exists (select from public.nodes where status <> 'REVOKED'))) as kinds (what, is_there)
  where is_there`;

export async function requireEmpty(client: pg.Client, consoleUrl: string): Promise<void> {
  const { rows } = await client.query<{ what: string }>(HOLDINGS);
  const held = [
    ...rows.map(({ what }) => what),
    ...(await extraSchemas(client)).ours.map((name) => `the schema ${name}`),
  ];
  if (held.length === 0) return;
  const fix = "A restore never overwrites data. Deploy with a new database, and restore into that.";
  throw new CliError(`${consoleUrl} is not empty: it has ${held.join(", ")}. ${fix}`, { kind: "conflict" });
}
