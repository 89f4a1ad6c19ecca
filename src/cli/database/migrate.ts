import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import { CliError, errorCode, errorMessage } from "../errors.ts";
import { withDatabase } from "./connect.ts";
import {
  compareMigrations,
  hashOf,
  JOURNAL,
  type Migration,
  type MigrationState,
  migrationConflict,
  readApplied,
  readMigrations,
} from "./migration-state.ts";
import { directUrl } from "./urls.ts";

export const MIGRATION_LOCK = 0x76657261;
const ATTEMPTS = 5;
const LOCK_NOT_AVAILABLE = "55P03";
const DEADLOCK = "40P01";

interface Options {
  migrations?: Migration[];
  /** How long to wait for a table. The site's own queries of that table queue behind a waiting migration. */
  lockMs?: number;
}

const isBusy = (error: unknown) => [LOCK_NOT_AVAILABLE, DEADLOCK].includes(errorCode(error) ?? "");

/**
 * Applies the pending migrations in one transaction, records them as `drizzle-kit migrate` does, and returns the
 * state that it found. Drizzle's own migrator takes no lock, and would add a second of imports to every start.
 */
export function applyMigrations(url: string, options: Options = {}): Promise<MigrationState> {
  const { migrations = readMigrations(), lockMs = 2000 } = options;
  return withDatabase(directUrl(url), async (client) => {
    for (let attempt = 1; ; attempt++) {
      try {
        return await migrateOnce(client, migrations, lockMs);
      } catch (error) {
        if (!isBusy(error)) throw error;
      }
      await client.query("rollback");
      if (attempt === ATTEMPTS) {
        const fix = "Try again when the long transaction, such as a backup, has ended.";
        throw new CliError(`A table stayed locked, so no migration was applied. ${fix}`, { kind: "conflict" });
      }
      await sleep(lockMs);
    }
  });
}

async function migrateOnce(client: pg.Client, migrations: Migration[], lockMs: number): Promise<MigrationState> {
  // The wait for another migrator stalls nobody, so it has no limit. One that goes silent loses its locks.
  await client.query(`
    begin isolation level read committed;
    set local idle_in_transaction_session_timeout = '30s';
    select pg_advisory_xact_lock(${MIGRATION_LOCK});
    set local lock_timeout = ${lockMs}`);
  const state = compareMigrations(migrations, await readApplied(client));
  const conflict = migrationConflict(state);
  if (conflict) throw new CliError(`${conflict.problem} ${conflict.fix}`, { kind: "conflict" });
  for (const migration of state.pending) await applyMigration(client, migration);
  await client.query("commit");
  return state;
}

/** Within the caller's transaction. */
export async function applyMigration(client: pg.Client, { name, when, sql }: Migration): Promise<void> {
  try {
    // One round trip, since every one prolongs the locks that are held already.
    await client.query(`
      create schema if not exists drizzle;
      create table if not exists ${JOURNAL} (id serial primary key, hash text not null, created_at bigint);
      insert into ${JOURNAL} (hash, created_at) values ('${hashOf(sql)}', ${when});
      ${sql.replaceAll("--> statement-breakpoint", "\n;")}`);
  } catch (error) {
    if (isBusy(error)) throw error;
    throw new CliError(`The migration ${name} failed, so none was applied: ${errorMessage(error)}. Mend the cause.`);
  }
}
