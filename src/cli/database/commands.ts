import { CliError } from "../errors.ts";
import { inviteFirstAdmin } from "../installation/first-admin.ts";
import { findInstallation } from "../installation/installation.ts";
import type { Invocation } from "../invocation.ts";
import { plural } from "../terminal.ts";
import { withDatabase } from "./connect.ts";
import { applyMigrations } from "./migrate.ts";
import {
  compareMigrations,
  type MigrationState,
  migrationConflict,
  readApplied,
  readMigrations,
} from "./migration-state.ts";
import { databaseName, parseDatabaseUrl } from "./urls.ts";

async function preview(url: string): Promise<MigrationState> {
  const state = compareMigrations(readMigrations(), await withDatabase(url, readApplied));
  const conflict = migrationConflict(state);
  if (conflict) throw new CliError(`${conflict.problem} ${conflict.fix}`, { kind: "conflict" });
  return state;
}

export async function migrate(run: Invocation<{ fromEnv?: boolean; dryRun?: boolean }>): Promise<object> {
  const { out, flags, shell } = run;
  const url = flags.fromEnv
    ? parseDatabaseUrl(shell.env.DATABASE_URL ?? "", "DATABASE_URL")
    : (await findInstallation(run)).databaseUrl;
  const { pending, newer } = await (flags.dryRun ? preview(url) : applyMigrations(url));
  const names = pending.map(({ name }) => name);
  const database = databaseName(url);
  for (const name of names) out.say(name);
  if (names.length === 0) out.say(`${database} is ${newer.length > 0 ? "ahead of this release" : "up to date"}.`);
  else out.say(`${flags.dryRun ? "Would apply" : "Applied"} ${plural(names.length, "migration")} to ${database}.`);
  return { database, applied: flags.dryRun ? [] : names, pending: flags.dryRun ? names : [] };
}

export async function inviteAdmin(run: Invocation, email: string): Promise<object> {
  const { databaseUrl, consoleUrl } = await findInstallation(run);
  if ((await preview(databaseUrl)).pending.length > 0) throw new CliError('Run "veranda migrate" first.');
  const url = await inviteFirstAdmin(databaseUrl, consoleUrl, email);
  if (!url)
    throw new CliError(`${consoleUrl} has an admin, who can invite others in the console.`, { kind: "conflict" });
  run.out.note("Whoever opens this link becomes the admin. An earlier link no longer works.");
  run.out.say(url);
  return { url };
}
