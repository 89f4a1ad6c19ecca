import { BACKUP_LOCK } from "../../contracts/backup.ts";
import { CliError, errorCode } from "../errors.ts";
import { openSession } from "./schemas/session.ts";

const RENEW_MS = 30_000;

export interface Lease extends AsyncDisposable {
  /** Throws unless the lease has been held without a break. */
  confirm(): Promise<void>;
}

/**
 * Keeps the Worker from deleting objects, and keeps out other backups and restores. It is a lock on a connection of its
 * own, which PostgreSQL closes after five silent minutes, as when a laptop falls asleep.
 */
export async function takeLease(databaseUrl: string): Promise<Lease> {
  await using opened = new AsyncDisposableStack();
  const session = opened.use(await openSession(databaseUrl));
  try {
    // A sweep holds the lock too, for one statement.
    await session.query(
      `set idle_session_timeout = '5min'; set lock_timeout = '5s'; select pg_advisory_lock(${BACKUP_LOCK})`,
    );
  } catch (error) {
    if (errorCode(error) !== "55P03") throw error;
    throw new CliError("Another backup or restore is running. Try again when it has ended.", { kind: "conflict" });
  }
  let renewed = Promise.resolve(true);
  function renew(): Promise<boolean> {
    renewed = renewed.then(() => session.query("select").then(Boolean, () => false));
    return renewed;
  }
  opened.use(setInterval(renew, RENEW_MS));
  const held = opened.move();
  return {
    async confirm() {
      if (await renew()) return;
      throw new CliError("The connection that kept objects from being deleted was lost. Run the command again.");
    },
    [Symbol.asyncDispose]: () => held.disposeAsync(),
  };
}
