import { existsSync, rmSync } from "node:fs";
import { access, constants, mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { readIfPresent } from "../data-folder.ts";
import { CliError, errorCode } from "../errors.ts";
import { endLeftovers, recordChildren } from "./leftovers.ts";
import { takeLock } from "./lock.ts";

const LOCK = "veranda.lock";
/** What a first start makes, and one that was cut short makes again. */
const CONTENTS = ["postgres", "storage", "assets", "signing-key", "cli.json"];
/** Long enough for an instance that is stopping. */
const LOCK_WAIT_MS = 3000;

export interface ClaimedFolder extends Disposable {
  isNew: boolean;
  /** From here on the folder's data is the user's, and no start discards it. */
  markReady(): void;
}

/** Takes the data folder for this process alone, and clears up after an instance that was killed. */
export async function claimFolder(folder: string, signal: AbortSignal): Promise<ClaimedFolder> {
  await checkFolder(folder);
  const lock = await takeLock(join(folder, LOCK), LOCK_WAIT_MS, signal);
  const pidFile = join(folder, "veranda.pid");
  if (!lock) {
    const pid = (await readIfPresent(pidFile))?.trim() ?? "unknown";
    throw new CliError(
      `The data folder ${folder} is in use by another Veranda (process ${pid}). Stop it, or set VERANDA_DATA_DIR to another folder.`,
    );
  }
  await writeFile(pidFile, `${process.pid}\n`);
  await endLeftovers(join(folder, "veranda.children"));
  recordChildren(join(folder, "veranda.children"));

  const unfinished = join(folder, "veranda.unfinished");
  const isNew = existsSync(unfinished) || !CONTENTS.some((name) => existsSync(join(folder, name)));
  if (isNew) {
    await writeFile(unfinished, "The first start has not finished. The next start begins again.\n");
    for (const name of CONTENTS) await rm(join(folder, name), { recursive: true, force: true, maxRetries: 5 });
  }
  return {
    isNew,
    markReady: () => rmSync(unfinished, { force: true }),
    [Symbol.dispose]() {
      rmSync(pidFile, { force: true });
      lock[Symbol.dispose]();
    },
  };
}

async function checkFolder(folder: string): Promise<void> {
  const fix = "Set VERANDA_DATA_DIR to an empty folder that this user can write to.";
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    for (const path of [folder, join(folder, LOCK), join(folder, "postgres")].filter(existsSync)) {
      await access(path, constants.R_OK | constants.W_OK);
    }
  } catch (error) {
    const isFile = errorCode(error) === "EEXIST" || errorCode(error) === "ENOTDIR";
    const reason = isFile ? "is not a folder" : `cannot be written (${errorCode(error)})`;
    throw new CliError(`The data folder ${folder} ${reason}. ${fix}`);
  }
  // The stack replaces some of these, so they must be its own.
  const foreign = !existsSync(join(folder, LOCK)) && CONTENTS.find((name) => existsSync(join(folder, name)));
  if (foreign) throw new CliError(`The data folder ${folder} holds "${foreign}", which is not Veranda's. ${fix}`);
}
