import type pg from "pg";
import type { QueueState } from "../../contracts/health.ts";
import { withDatabase } from "../database/connect.ts";
import {
  compareMigrations,
  type Migration,
  type MigrationState,
  migrationConflict,
  readApplied,
  readMigrations,
} from "../database/migration-state.ts";
import { databaseName } from "../database/urls.ts";
import { errorCode, errorMessage } from "../errors.ts";
import type { Installation } from "../installation/installation.ts";
import { plural, someOf } from "../terminal.ts";
import { type Catalog, compareCatalogs, readCatalog } from "./catalog.ts";
import { expectedCatalog } from "./expected-catalog.ts";
import { type Finding, failed, ok, problemsOr, refresh, skipped, warning } from "./findings.ts";

/** The backlog too, for when the Worker cannot report it. */
const STATE = `
  select exists (select from users where is_admin and deactivated_at is null) as "hasAdmin",
    exists (select from unfinished_restores) as "isRestoring",
    count(*)::int as waiting, coalesce(extract(epoch from now() - min(created_at)), 0)::int as "lagSeconds",
    (select count(*)::int from dead_letters) as "deadLetters"
  from events where handled_at is null and not exists (select from dead_letters where event_id = events.id)`;

/** No such table, and no such column. */
const MISSING = ["42P01", "42703"];

export interface DatabaseFindings {
  findings: Finding[];
  queue?: QueueState;
}

/** Over the direct connection, so it needs no Worker. */
export async function checkDatabase({ databaseUrl, kind, home }: Installation): Promise<DatabaseFindings> {
  const findings: Finding[] = [];
  try {
    const queue = await withDatabase(databaseUrl, async (client) => {
      await client.query("begin read only; set local statement_timeout = '15s'");
      return examine(client, findings);
    });
    return { findings: [ok("database", `${databaseName(databaseUrl)} answers.`), ...findings], queue };
  } catch (error) {
    const fix = kind === "local" ? refresh(kind) : `Check Neon's status, and "databaseUrl" in ${home}.`;
    return { findings: [failed("database", errorMessage(error), fix), ...findings] };
  }
}

async function examine(client: pg.Client, findings: Finding[]): Promise<QueueState | undefined> {
  const migrations = readMigrations();
  const state = compareMigrations(migrations, await readApplied(client));
  findings.push(...judgeMigrations(state));
  if (state.pending.length > 0) {
    findings.push(skipped("drift", "The schema is not compared while migrations are pending.", "Migrate first."));
    return undefined;
  }
  const drift =
    state.newer.length > 0
      ? [skipped("drift", "The schema is a later release's, so it is not compared.", "Run that release's doctor.")]
      : await checkDrift(migrations, await readCatalog(client));
  findings.push(...drift);

  const result = await client.query(STATE).catch((error) => {
    // The drift has been reported, and the database itself is not at fault.
    if (!MISSING.includes(errorCode(error) ?? "")) throw error;
  });
  if (!result) return undefined;
  const { hasAdmin, isRestoring, ...queue } = result.rows[0];
  if (isRestoring)
    findings.push(failed("restore", "A restore was cut short.", 'Run the same "veranda restore" again.'));
  if (!hasAdmin) {
    const fix = 'Open the invitation, or make one with "veranda invite-admin <email>".';
    findings.push(warning("admin", "Nobody is an admin yet.", fix));
  }
  return queue;
}

export function judgeMigrations(state: MigrationState): Finding[] {
  const conflict = migrationConflict(state);
  const pending = state.pending.map(({ name }) => name);
  return problemsOr(ok("migrations", "All are applied, and unedited."), [
    conflict && failed("migrations", conflict.problem, conflict.fix),
    pending.length > 0 && failed("migrations", `Pending: ${someOf(pending, 5)}.`, 'Run "veranda migrate".'),
    state.newer.length > 0 &&
      warning(
        "migrations",
        `The database has ${plural(state.newer.length, "migration")} of a later release.`,
        "After a rollback, nothing. Otherwise update this copy of Veranda.",
      ),
  ]);
}

async function checkDrift(migrations: Migration[], live: Catalog): Promise<Finding[]> {
  let expected: Catalog;
  try {
    expected = await expectedCatalog(migrations);
  } catch (error) {
    const message = `The migrations could not be run on a temporary database: ${errorMessage(error)}`;
    return [skipped("drift", message, "Run the doctor where the local stack can start.")];
  }
  const { broken, added } = compareCatalogs(expected, live);
  return problemsOr(ok("drift", "The schema is as the migrations made it."), [
    broken.length > 0 &&
      failed(
        "drift",
        `The schema was changed by hand: ${someOf(broken, 10)}.`,
        "Undo that with the statements in migrations/, or restore a backup.",
      ),
    added.length > 0 &&
      warning("drift", `No migration made ${someOf(added, 10)}.`, "Drop each, or move it to another schema."),
  ]);
}
