import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type pg from "pg";
import { PROJECT_ROOT } from "../project.ts";

export const MIGRATIONS = join(PROJECT_ROOT, "migrations");
export const JOURNAL = "drizzle.__drizzle_migrations";

export interface Migration {
  name: string;
  /** When it was written, which is its identity in the database. */
  when: number;
  sql: string;
}

export interface AppliedMigration {
  when: number;
  hash: string;
}

export interface MigrationState {
  pending: Migration[];
  /** Names of applied migrations whose files have changed since. */
  edited: string[];
  /** Applied, written after all of this release's, and so a later release's. */
  newer: number[];
  /** Applied, and neither this release's nor a later one's. */
  unknown: number[];
}

/** Git may check a file out with either line ending, which is no edit. */
export function readMigrations(folder = MIGRATIONS): Migration[] {
  const read = (path: string) => readFileSync(join(folder, path), "utf8").replaceAll("\r\n", "\n");
  const { entries } = JSON.parse(read("meta/_journal.json")) as { entries: { tag: string; when: number }[] };
  return entries.map(({ tag, when }) => ({ name: tag, when, sql: read(`${tag}.sql`) }));
}

export const hashOf = (sql: string): string => hash("sha256", sql);

export async function readApplied(client: pg.Client): Promise<AppliedMigration[]> {
  const { rows: found } = await client.query("select to_regclass($1) as journal", [JOURNAL]);
  if (!found[0].journal) return [];
  const { rows } = await client.query(`select created_at, hash from ${JOURNAL} order by created_at`);
  return rows.map((row) => ({ when: Number(row.created_at), hash: row.hash }));
}

export function compareMigrations(migrations: Migration[], applied: AppliedMigration[]): MigrationState {
  const hashes = new Map(applied.map((each) => [each.when, each.hash]));
  const pending = migrations.filter(({ when }) => !hashes.has(when));
  const isEdited = ({ when, sql }: Migration) =>
    hashes.has(when) && ![sql, sql.replaceAll("\n", "\r\n")].some((text) => hashOf(text) === hashes.get(when));
  const others = [...hashes.keys()].filter((when) => !migrations.some((each) => each.when === when));
  // A later release has all of this one's migrations.
  const isNewer = (when: number) => pending.length === 0 && migrations.every((each) => each.when < when);
  return {
    pending,
    edited: migrations.filter(isEdited).map(({ name }) => name),
    newer: others.filter(isNewer),
    unknown: others.filter((when) => !isNewer(when)),
  };
}

/** Why this release must not migrate that database, if it must not. */
export function migrationConflict({ edited, unknown }: MigrationState): { problem: string; fix: string } | undefined {
  if (edited.length > 0) {
    return {
      problem: `Edited after being applied: ${edited.map((name) => `migrations/${name}.sql`).join(", ")}.`,
      fix: 'Put the file back as it was, and make the change in a new one with "npm run migration".',
    };
  }
  if (unknown.length === 0) return undefined;
  const dates = unknown.map((when) => new Date(when).toISOString()).join(", ");
  return {
    problem: `The database has migrations that this release lacks, written at ${dates}.`,
    fix: "Use the branch that applied them, or another database.",
  };
}
