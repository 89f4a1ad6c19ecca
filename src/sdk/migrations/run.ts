import pg from "pg";
import { MigrationError } from "./errors.ts";
import { type Migration, readMigrations } from "./files.ts";
import { type Applied, nextToApply, nextToUndo } from "./plan.ts";

export interface MigrateOptions {
  pool: pg.Pool;
  /** DB_SCHEMA. */
  schema: string;
  folder: string;
  logger?: { info(message: string): void };
}

const trackingTable = (schema: string): string => `${pg.escapeIdentifier(schema)}.schema_migrations`;

/** The lock lasts for the transaction, since a pooler keeps no session. So the history is read anew under each. */
async function lockHistory(client: pg.PoolClient, schema: string): Promise<Applied[]> {
  await client.query("select pg_advisory_xact_lock(hashtextextended($1, 0)), set_config('search_path', $1, true)", [
    pg.escapeIdentifier(schema),
  ]);
  await client.query(`create table if not exists ${trackingTable(schema)} (
    version bigint primary key,
    name varchar(255) not null,
    checksum varchar(64) not null,
    applied_at timestamp not null default current_timestamp,
    execution_ms integer not null,
    rolled_back_at timestamp
  )`);
  const { rows } = await client.query<Applied>(
    `select version::float8, name, checksum from ${trackingTable(schema)} where rolled_back_at is null order by 1`,
  );
  return rows;
}

function failure(file: string, text: string, cause: unknown): MigrationError {
  const reported = cause instanceof pg.DatabaseError ? cause : undefined;
  const position = reported?.internalQuery === text && Number(reported.internalPosition);
  const where = position ? `${file}, line ${[...text].slice(0, position).join("").split("\n").length},` : file;
  const reason = reported?.message.includes("EXECUTE of transaction commands")
    ? "it has a transaction already. Remove its BEGIN and COMMIT"
    : cause instanceof Error
      ? cause.message
      : String(cause);
  return new MigrationError("MIGRATION_FAILED", `${where} failed, and changed nothing: ${reason}.`, { cause });
}

/** Through EXECUTE, where a COMMIT in the file is an error rather than the end of our transaction. */
async function execute(client: pg.PoolClient, migration: Migration, direction: "up" | "down"): Promise<void> {
  const text = migration[direction];
  try {
    await client.query("select set_config('veranda.migration', $1, true) is null", [text]);
    await client.query(
      "do $$ begin execute current_setting('veranda.migration'); end $$; set constraints all immediate",
    );
  } catch (cause) {
    throw failure(`${migration.stem}.${direction}.sql`, text, cause);
  }
}

type Step = (client: pg.PoolClient, applied: Applied[]) => Promise<Migration | undefined>;

async function inTransaction({ pool, schema }: MigrateOptions, step: Step): Promise<Migration | undefined> {
  const client = await pool.connect();
  // A lost connection also rejects the query in progress, which is where it is reported.
  client.on("error", () => {});
  try {
    await client.query("begin");
    const done = await step(client, await lockHistory(client, schema));
    await client.query("commit");
    return done;
  } finally {
    // Closing rolls back what failed, and keeps a file's SET from the app's own queries.
    client.release(true);
  }
}

/** Applies the migrations that are pending, each in a transaction, and returns their names. */
export async function migrate(options: MigrateOptions): Promise<string[]> {
  const migrations = await readMigrations(options.folder);
  const step: Step = async (client, applied) => {
    const next = nextToApply(migrations, applied);
    if (!next) return undefined;
    const startedAt = performance.now();
    await execute(client, next, "up");
    await client.query(
      `insert into ${trackingTable(options.schema)} (version, name, checksum, execution_ms) values ($1, $2, $3, $4)
      on conflict (version) do update
      set name = $2, checksum = $3, execution_ms = $4, applied_at = current_timestamp, rolled_back_at = null`,
      [next.version, next.name, next.checksum, Math.round(performance.now() - startedAt)],
    );
    return next;
  };
  const names: string[] = [];
  for (;;) {
    const done = await inTransaction(options, step);
    if (!done) return names;
    options.logger?.info(`Applied the migration ${done.stem}`);
    names.push(done.stem);
  }
}

/** Runs the `.down.sql` of the last applied migration, and returns its name. It may then be edited. */
export async function migrateDown(options: MigrateOptions): Promise<string | undefined> {
  const migrations = await readMigrations(options.folder);
  const done = await inTransaction(options, async (client, applied) => {
    const last = nextToUndo(migrations, applied);
    if (!last) return undefined;
    await execute(client, last, "down");
    await client.query(
      `update ${trackingTable(options.schema)} set rolled_back_at = current_timestamp where version = $1`,
      [last.version],
    );
    return last;
  });
  if (done) options.logger?.info(`Rolled back the migration ${done.stem}`);
  return done?.stem;
}
