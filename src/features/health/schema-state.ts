import { sql } from "drizzle-orm";
import journal from "../../../migrations/meta/_journal.json" with { type: "json" };
import type { SchemaState } from "../../contracts/health.ts";
import { describeError } from "../../core/log.ts";
import type { Services } from "../../core/services.ts";

const UNDEFINED_TABLE = "42P01";

/** @param applied The `when` of each migration in the database, by which the journal knows it. */
export function compareMigrations(known: readonly { tag: string; when: number }[], applied: number[]): SchemaState {
  return {
    expected: known.at(-1)?.tag ?? "",
    pending: known.filter(({ when }) => !applied.includes(when)).map(({ tag }) => tag),
    ahead: applied.filter((time) => !known.some(({ when }) => when === time)).length,
  };
}

/** One round trip. */
export async function readSchemaState({ db }: Services): Promise<SchemaState> {
  try {
    const { rows } = await db.execute<{ when: number }>(
      sql`select created_at::float8 as "when" from drizzle.__drizzle_migrations`,
    );
    return compareMigrations(
      journal.entries,
      rows.map(({ when }) => when),
    );
  } catch (error) {
    if (describeError(error).code !== UNDEFINED_TABLE) throw error;
    return compareMigrations(journal.entries, []);
  }
}

export function describePending({ pending }: SchemaState): string {
  const [first] = pending;
  const lack = pending.length === 1 ? `the migration ${first}` : `${pending.length} migrations, from ${first} on`;
  const state = pending.length === journal.entries.length ? "has never been migrated" : `lacks ${lack}`;
  return `The database ${state}. Run "npm run deploy", which migrates it.`;
}
