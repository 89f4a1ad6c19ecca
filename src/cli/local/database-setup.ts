import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { drizzle } from "drizzle-orm/node-postgres";
import { migrate } from "drizzle-orm/node-postgres/migrator";
import pg from "pg";
import { hashPassword } from "../../contracts/passwords.ts";
import { CliError, errorMessage } from "../errors.ts";
import { PROJECT_ROOT } from "../project.ts";

const MIGRATION_LOCK = 0x76657261;

export const DEFAULT_ADMIN_EMAIL = "admin@example.org";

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

/** Applies the pending migrations in one transaction. The advisory lock ends with the connection. */
export function applyMigrations(url: string): Promise<void> {
  return withDatabase(url, async (client) => {
    await client.query("select pg_advisory_lock($1)", [MIGRATION_LOCK]);
    try {
      await migrate(drizzle(client), { migrationsFolder: join(PROJECT_ROOT, "migrations") });
    } catch (error) {
      const reason = errorMessage((error instanceof Error && error.cause) || error);
      throw new CliError(`A migration failed, so none was applied: ${reason}. Mend it, or use a new VERANDA_DATA_DIR.`);
    }
  });
}

export function randomPassword(): string {
  return randomBytes(10).toString("hex");
}

/** Creates the installation's admin if there is no account yet, and says whether it did. */
export async function createFirstAdmin(client: pg.Client, email: string, password: string): Promise<boolean> {
  if ((await client.query("select from users limit 1")).rowCount) return false;
  await client.query(
    "insert into users (email, first_name, last_name, password_hash, is_admin) values ($1, 'Admin', '', $2, true)",
    [email.toLowerCase(), await hashPassword(password)],
  );
  return true;
}
