import { MigrationError } from "./errors.ts";
import type { Migration } from "./files.ts";

/** A row of `schema_migrations` that is not rolled back. */
export type Applied = Pick<Migration, "version" | "name" | "checksum">;

function checkHistory(migrations: Migration[], applied: Applied[]): void {
  const newest = migrations.at(-1)?.version ?? -1;
  for (const { version, name, checksum } of applied) {
    const file = migrations.find((each) => each.version === version);
    if (file && file.checksum !== checksum) {
      throw new MigrationError(
        "MIGRATION_CHANGED",
        `${file.stem} was edited after it was applied. Restore it, and put the change in a new migration.`,
      );
    }
    // A later one comes from a later version of the app, and must not stop a rollback to this one.
    if (!file && version < newest) {
      throw new MigrationError(
        "MIGRATION_MISSING",
        `Migration ${version} (${name}) was applied, but its files are gone. Restore them.`,
      );
    }
  }
}

export function nextToApply(migrations: Migration[], applied: Applied[]): Migration | undefined {
  checkHistory(migrations, applied);
  return migrations.find(({ version }) => !applied.some((each) => each.version === version));
}

/** @param applied By version. */
export function nextToUndo(migrations: Migration[], applied: Applied[]): Migration | undefined {
  checkHistory(migrations, applied);
  const last = applied.at(-1);
  const file = migrations.find(({ version }) => version === last?.version);
  if (file || !last) return file;
  throw new MigrationError(
    "MIGRATION_MISSING",
    `Migration ${last.version} (${last.name}) is the last applied, but this version of the app lacks it. Undo it with the version that has it.`,
  );
}
