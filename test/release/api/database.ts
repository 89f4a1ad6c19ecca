import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { applyMigrations } from "../../../src/cli/local/database.ts";
import { startPostgres } from "../../../src/cli/local/postgres.ts";
import { copyTemplate } from "../../support/template.ts";

/** What the migrations made, as PostgreSQL describes it. Drizzle's snapshots would miss SQL that it did not write. */
export interface Catalog {
  /** By `table.column`: its type, then "not null" and "default" where they hold. */
  columns: Record<string, string>;
  /** Constraints and unique indexes, by `table.name`. */
  rules: Record<string, string>;
  /** Functions, and the values of enums. */
  others: string[];
}

/** A migration's comment on a new or changed rule, to say that the release before already keeps it. */
export const VOUCHED = "Earlier releases keep this rule.";

const COLUMNS = `
  select relname || '.' || attname, concat_ws(', ', format_type(atttypid, atttypmod),
    case when attnotnull then 'not null' end, case when atthasdef or attidentity <> '' then 'default' end)
  from pg_attribute join pg_class on attrelid = pg_class.oid
  where relnamespace = 'public'::regnamespace and relkind in ('r', 'p', 'v') and attnum > 0 and not attisdropped`;
const RULES = `
  select conrelid::regclass || '.' || conname, concat_ws(' -- ', pg_get_constraintdef(oid), obj_description(oid))
  from pg_constraint where connamespace = 'public'::regnamespace and contype <> 'n'
  union all
  select indrelid::regclass || '.' || relname, concat_ws(' -- ', pg_get_indexdef(oid), obj_description(oid))
  from pg_index join pg_class on indexrelid = oid
  where relnamespace = 'public'::regnamespace and indisunique
    and not exists (select from pg_constraint where conindid = indexrelid and contype <> 'f')`;
const OTHERS = `
  select format('function %s returns %s', oid::regprocedure, pg_get_function_result(oid))
  from pg_proc where pronamespace = 'public'::regnamespace
  union all
  select format('value %L of %s', enumlabel, enumtypid::regtype) from pg_enum`;

export async function readCatalog(client: pg.Client): Promise<Catalog> {
  const rowsOf = async (text: string) => (await client.query({ text, rowMode: "array" })).rows.sort();
  return {
    columns: Object.fromEntries(await rowsOf(COLUMNS)),
    rules: Object.fromEntries(await rowsOf(RULES)),
    others: (await rowsOf(OTHERS)).flat(),
  };
}

/** A connection to a throw-away database with every migration applied. */
export async function migratedDatabase(): Promise<{ client: pg.Client; stop(): Promise<void> }> {
  const running = new AsyncDisposableStack();
  try {
    const parent = await mkdtemp(join(tmpdir(), "veranda-release-"));
    running.defer(() => rm(parent, { recursive: true, force: true }));
    await copyTemplate(parent);
    const folder = join(parent, "postgres");
    const { url } = running.use(await startPostgres({ folder, durable: false, warn: console.error }));
    await applyMigrations(url);
    const client = running.adopt(new pg.Client(url), (client) => client.end());
    await client.connect();
    return { client, stop: () => running.disposeAsync() };
  } catch (error) {
    await running.disposeAsync();
    throw error;
  }
}
