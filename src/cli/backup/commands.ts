import { existsSync } from "node:fs";
import { access, constants } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { formatBytes } from "../../contracts/limits.ts";
import { LOCAL_SERVER } from "../account/choose.ts";
import { readMigrations } from "../database/migration-state.ts";
import { CliError, errorCode, usageError } from "../errors.ts";
import { findInstallation, type Installation } from "../installation/installation.ts";
import type { Invocation } from "../invocation.ts";
import { claimFolder } from "../local/claim-folder.ts";
import { readSettings } from "../local/settings.ts";
import { writeLocalConnection } from "../local-connection.ts";
import { startCommand } from "../project.ts";
import { plural } from "../terminal.ts";
import type { Summary } from "./archive/format.ts";
import { type Archive, openArchive } from "./archive/verify.ts";
import { type BackupOptions, backUp } from "./back-up.ts";
import { findKeys, keyFileOf } from "./key-file.ts";
import { isRunning, withQuietStack } from "./local-folder.ts";
import { type RestoreOptions, restoreInto } from "./restore/restore-into.ts";
import { laterMigrations } from "./restore/target.ts";
import { withoutSkipped } from "./snapshot.ts";

type BackupRun = Invocation<{ skipApp?: string[] }>;
type RestoreRun = Invocation<{ skipApp?: string[]; check?: boolean; keys?: string; withoutSecrets?: boolean }>;

const contents = ({ rows, objects, objectBytes }: Summary, apps: number): string =>
  `${plural(rows, "row")}, ${plural(apps, "app schema")} and ${plural(objects, "object")} (${formatBytes(objectBytes)})`;

async function interruptible<Result>(
  { shell, out, flags }: BackupRun,
  aftermath: string,
  work: (options: BackupOptions) => Promise<Result>,
): Promise<Result> {
  const signal = shell.interruption();
  try {
    return await work({
      signal,
      skipApps: flags.skipApp ?? [],
      warn: (line) => out.warn(line),
      progress: (label, fraction) => out.progress(label, fraction),
    });
  } catch (error) {
    throw signal.aborted ? new CliError(`Interrupted. ${aftermath}`) : error;
  }
}

export async function backup(run: BackupRun, given: string) {
  const file = resolve(run.shell.cwd, given);
  const taken = [file, keyFileOf(file)].find(existsSync);
  if (taken) throw usageError(`${taken} exists, and a backup overwrites nothing. Give a new file's name.`);
  await access(dirname(file), constants.W_OK).catch((error) => {
    throw usageError(`The folder ${dirname(file)} cannot be written (${errorCode(error)}). Give another path.`);
  });
  const installation = await findInstallation(run);
  const result = await interruptible(run, "No backup was written.", async (options) => {
    const { kind, home } = installation;
    if (kind === "deployed" || (await isRunning(home))) return backUp(installation, file, options);
    if (existsSync(join(home, "veranda.unfinished"))) throw new CliError(`${home} was never set up, and has no data.`);
    using _claimed = await claimFolder(home, options.signal);
    return await withQuietStack(home, options, (started) => backUp(started, file, options));
  });
  run.out.say(`Wrote ${contents(result, result.apps.length)} to ${file}.`);
  run.out.say(`Its secrets need ${keyFileOf(file)}. Keep that too, in another place.`);
  return { file, keyFile: keyFileOf(file), ...result };
}

export function restore(run: RestoreRun, given: string) {
  const { shell, out, flags } = run;
  return interruptible(run, "Run the same command again.", async (options) => {
    const file = resolve(shell.cwd, given);
    out.progress("Checking the archive", 0);
    await using archive = await openArchive(file, options.signal);
    const { manifest, summary, checksum } = archive;
    const migrations = laterMigrations(archive, readMigrations()).map(({ name }) => name);
    const apps = withoutSkipped(manifest.apps, options.skipApps).map(({ name }) => name);
    const deployed = flags.check ? undefined : await deployedTarget(run);
    const keyFile = flags.keys && resolve(shell.cwd, flags.keys);
    const { keys, lack } = await findKeys(file, manifest.keyIds, keyFile, deployed?.keys.encryption ?? []);
    if (lack && !flags.withoutSecrets) throw lack;

    const { createdAt, release } = manifest;
    const facts = { file, checksum, createdAt, release, ...summary, apps, migrations };
    const described = `${contents(summary, apps.length)}, as of ${createdAt}`;
    if (flags.check) {
      out.say(`${file} is intact, and this release can restore it: ${described}.`);
      return facts;
    }
    const { unreadable } = deployed
      ? await restoreInto(deployed, archive, { ...options, keys })
      : await restoreLocally(shell.env, archive, { ...options, keys });
    if (unreadable > 0)
      out.warn(
        `${plural(unreadable, "secret")} of apps' settings or Superset cannot be read, and must be entered again.`,
      );
    out.say(`Restored ${described}.`);
    const setting = shell.env.VERANDA_DATA_DIR ? " with the same VERANDA_DATA_DIR" : "";
    out.say(
      deployed
        ? `Sign in at ${deployed.consoleUrl}, as before.`
        : `Run "${startCommand()}"${setting}, and sign in as before.`,
    );
    return { ...facts, unreadableSecrets: unreadable };
  });
}

/** A deployment is a target only when it is named. */
async function deployedTarget(run: RestoreRun): Promise<Installation | undefined> {
  const server = run.flags.server || run.shell.env.VERANDA_URL;
  if (!server || server === LOCAL_SERVER) return undefined;
  const installation = await findInstallation(run);
  return installation.kind === "deployed" ? installation : undefined;
}

/** Until it is marked ready, the folder counts as new, so the next start or restore discards a half-filled one. */
async function restoreLocally(env: NodeJS.ProcessEnv, archive: Archive, options: RestoreOptions) {
  const { dataDir, port } = readSettings(env);
  using folder = await claimFolder(dataDir, options.signal);
  if (!folder.isNew) {
    const fix = "Move it away, or set VERANDA_DATA_DIR to a new folder.";
    throw new CliError(`${dataDir} holds an installation, and a restore never overwrites one. ${fix}`, {
      kind: "conflict",
    });
  }
  const resealed = await withQuietStack(dataDir, options, (target) => restoreInto(target, archive, options));
  const { DOMAIN } = await import("../local/workers.ts");
  await writeLocalConnection(dataDir, { url: `http://${DOMAIN}:${port}` });
  folder.markReady();
  return resealed;
}
