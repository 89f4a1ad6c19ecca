import { join } from "node:path";
import { readMigrationFiles } from "drizzle-orm/migrator";
import pg from "pg";
import { CliError, errorMessage } from "../errors.ts";
import { PROJECT_ROOT } from "../project.ts";

const MIGRATIONS = join(PROJECT_ROOT, "migrations");
const MIGRATION_LOCK = 0x76657261;
const JOURNAL = "drizzle.__drizzle_migrations";

export async function withDatabase<T>(url: string, work: (client: pg.Client) => Promise<T>): Promise<T> {
  const client = new pg.Client({ connectionString: url, ssl: false });
  // A lost connection also rejects the query in progress, which is where it is reported.
  client.on("error", () => {});
  await client.connect();
  try {
    return await work(client);
  } finally {
    await client.end();
  }
}

/**
 * Applies the pending migrations in one transaction, and records them as `drizzle-kit migrate` does.
 * Drizzle's own migrator would add a second of imports to every start.
 */
export function applyMigrations(url: string): Promise<void> {
  return withDatabase(url, async (client) => {
    await client.query(`
      begin;
      select pg_advisory_xact_lock(${MIGRATION_LOCK});
      create schema if not exists drizzle;
      create table if not exists ${JOURNAL} (id serial primary key, hash text not null, created_at bigint)`);
    const { rows } = await client.query(`select created_at from ${JOURNAL}`);
    const applied = new Set(rows.map((row) => Number(row.created_at)));
    try {
      for (const { sql, hash, folderMillis } of readMigrationFiles({ migrationsFolder: MIGRATIONS })) {
        if (applied.has(folderMillis)) continue;
        for (const statement of sql) await client.query(statement);
        await client.query(`insert into ${JOURNAL} (hash, created_at) values ($1, $2)`, [hash, folderMillis]);
      }
      await client.query("commit");
    } catch (error) {
      const reason = errorMessage(error);
      throw new CliError(`A migration failed, so none was applied: ${reason}. Mend it, or use a new VERANDA_DATA_DIR.`);
    }
  });
}
