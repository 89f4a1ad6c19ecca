import { existsSync } from "node:fs";
import { access, constants } from "node:fs/promises";
import { dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { setTimeout as sleep } from "node:timers/promises";

const SQLITE_BUSY = 5;

/**
 * Takes an exclusive lock on `file`, or gives up after `waitMs`. Node has no flock, but SQLite's lock is also
 * the kernel's: it ends with its process, so SIGKILL leaves nothing stale.
 */
export async function takeLock(file: string, waitMs: number, signal?: AbortSignal): Promise<Disposable | undefined> {
  // SQLite's own error would name neither the file nor the cause.
  await access(existsSync(file) ? file : dirname(file), constants.W_OK);
  const deadline = Date.now() + waitMs;
  do {
    const database = new DatabaseSync(file);
    try {
      database.exec("pragma journal_mode = memory; begin exclusive");
      return { [Symbol.dispose]: () => database.close() };
    } catch (error) {
      database.close();
      if (!(error instanceof Error && "errcode" in error && error.errcode === SQLITE_BUSY)) throw error;
    }
    await sleep(50 + Math.random() * 50, undefined, { signal });
  } while (Date.now() < deadline);
  return undefined;
}
