import type pg from "pg";
import type { Resealed } from "../../../contracts/keyring.ts";
import { type Migration, readMigrations } from "../../database/migration-state.ts";
import { CliError, errorMessage } from "../../errors.ts";
import type { Installation } from "../../installation/installation.ts";
import { operatorCall } from "../../installation/operator.ts";
import type { Archive } from "../archive/verify.ts";
import type { BackupOptions } from "../back-up.ts";
import { takeLease } from "../lease.ts";
import { Calls } from "../objects/calls.ts";
import { uploadObjects } from "../objects/upload.ts";
import { during, openSession } from "../schemas/session.ts";
import { withoutSkipped } from "../snapshot.ts";
import { AppSchemas, type RestoredApp } from "./app-schemas.ts";
import { lockPlatform, rebuildPlatform } from "./platform.ts";
import { settle } from "./settle.ts";
import { laterMigrations, requireEmpty, requireThisRelease } from "./target.ts";

export interface RestoreOptions extends BackupOptions {
  /** The archive's encryption keys. */
  keys: string[];
  migrations?: Migration[];
}

/**
 * Fills an empty installation. Objects and apps' schemas go first, and mean nothing until the platform's one
 * transaction names them. What follows its commit can be repeated, which `unfinished_restores` lets a second run do.
 */
export function restoreInto(target: Installation, archive: Archive, options: RestoreOptions): Promise<Resealed> {
  return during("The restore", "Mend that, and run the command again.", async () => {
    const { migrations = readMigrations(), keys, signal } = options;
    const calls = new Calls(target, signal);
    await using lease = await takeLease(target.databaseUrl);
    await using client = await openSession(target.databaseUrl, signal);
    await requireThisRelease(client, migrations);
    // Shows that the Worker answers, and takes the operator's token.
    await operatorCall(target, "/keys");
    const schemas = target.appsDatabaseUrl ? new AppSchemas(target.appsDatabaseUrl, target) : undefined;

    const begun = await client.query("select from public.unfinished_restores where checksum = $1", [archive.checksum]);
    if (!begun.rowCount) {
      await prepareCommit({ target, archive, client, calls, schemas }, migrations, options);
      await lease.confirm();
      await archive.requireUnchanged();
      await client.query("commit");
    }
    try {
      await schemas?.keep();
      const resealed = await calls.json<Resealed>("/keys/reseal", { keys });
      await client.query("delete from public.unfinished_restores");
      return resealed;
    } catch (error) {
      const problem = `The data is restored, but its secrets are not yet (${errorMessage(error).replace(/\.$/, "")}).`;
      throw new CliError(`${problem} Run the same command again to finish.`, { code: "RESTORE_UNFINISHED" });
    }
  });
}

interface Work {
  target: Installation;
  archive: Archive;
  client: pg.Client;
  calls: Calls;
  schemas: AppSchemas | undefined;
}

async function prepareCommit(
  { target, archive, client, calls, schemas }: Work,
  migrations: Migration[],
  { skipApps, signal, progress, warn }: RestoreOptions,
): Promise<void> {
  const later = laterMigrations(archive, migrations);
  const apps = withoutSkipped(archive.manifest.apps, skipApps);
  await requireEmpty(client, target.consoleUrl);
  if (!schemas && apps.length > 0) {
    throw new CliError(
      "The archive has apps' schemas, and the installation has no database for apps. Deploy with one, or use --skip-app.",
    );
  }
  await schemas?.requireFree(apps);

  try {
    await schemas?.undo();
    const restored: RestoredApp[] = [];
    await using reader = archive.read();
    for (const app of apps) {
      progress("Restoring the apps' schemas", restored.length / apps.length);
      if (schemas) restored.push(await schemas.restore(app, reader, calls, signal));
    }
    await uploadObjects(calls, archive, {
      // If no restore ever ends, the Worker deletes them as it does any abandoned upload.
      announce: (keys) =>
        client.query("insert into public.pending_objects (key) select unnest($1::text[]) on conflict do nothing", [
          keys,
        ]),
      onProgress: (fraction) => progress("Restoring the objects", fraction),
    });
    progress("Restoring the database", 0);
    await lockPlatform(client);
    await requireEmpty(client, target.consoleUrl);
    const { rows: replaced } = await client.query("select email from public.users");
    await rebuildPlatform(client, archive, migrations, later);
    await settle(client, restored, archive.checksum);
    for (const { email } of replaced)
      warn(`The account ${email} of the new installation gives way to the archive's accounts.`);
  } catch (error) {
    await client.query("rollback").catch(() => {});
    // If this fails too, the next restore does it.
    await schemas?.undo().catch(() => {});
    throw error;
  }
}
