import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import type { AppDatabase } from "./tables.ts";

const PROVISIONING_LOCK = 0x76726464;

/** Two changes to one catalog row at a time fail rather than wait. */
const lock = sql`select pg_advisory_xact_lock(${PROVISIONING_LOCK})`;

/**
 * The same, where apps could take an advisory lock and keep it. A comment locks the database's entry, which only its
 * owner can do. An app can still hold its own role's row, and the scheduler must not wait for that.
 */
const lockOutOfAppsReach = sql`do $$ begin
  set local lock_timeout = '10s';
  execute format('comment on database %I is %L', current_database(),
    (select shobj_description(oid, 'pg_database') from pg_database where datname = current_database()));
end $$`;

/** Postgres lets every role into every database, unless that is revoked. */
const closeDatabase = sql`do $$ begin
  if has_database_privilege('public', current_database(), 'connect') then
    execute format('revoke all on database %I from public', current_database());
  end if;
  if has_database_privilege('public', current_database(), 'connect') then
    raise exception 'the role % does not own the database %, so it cannot keep apps out', current_user, current_database();
  end if;
end $$`;

export const IN_PLATFORM_DATABASE: readonly [SQL, ...SQL[]] = [lock, closeDatabase];

/**
 * Makes an app's role and schema, or mends them. The schema stays ours, so the app cannot open it to another. Values
 * go in as settings, since these statements take no parameters and their text may reach the server's log.
 */
export function inAppsDatabase(
  { schema, role }: Pick<AppDatabase, "schema" | "role">,
  password: string,
): readonly [SQL, ...SQL[]] {
  return [
    lockOutOfAppsReach,
    sql`select set_config('veranda.schema', ${schema}, true), set_config('veranda.role', ${role}, true),
      set_config('veranda.password', ${password}, true) is null`,
    sql`do $$ begin
      if exists (select from pg_tables where schemaname = 'public' and tablename = 'app_databases') then
        raise exception 'it names the platform''s own database';
      end if;
    end $$`,
    closeDatabase,
    sql`do $$ declare
      app_schema text := current_setting('veranda.schema');
      app_role text := current_setting('veranda.role');
    begin
      if to_regnamespace('public') is not null then revoke all on schema public from public; end if;
      if to_regrole(app_role) is null then execute format('create role %I', app_role); end if;
      execute format('alter role %I login connection limit ${sql.raw(String(LIMITS.appConnections))} password %L', app_role, current_setting('veranda.password'));
      execute format('alter role %I set search_path = %I', app_role, app_schema);
      execute format('grant %I to current_user', app_role);
      execute format('grant connect, temporary on database %I to %I', current_database(), app_role);
      execute format('create schema if not exists %I', app_schema);
      execute format('grant usage, create on schema %I to %I', app_schema, app_role);
    end $$`,
  ];
}
