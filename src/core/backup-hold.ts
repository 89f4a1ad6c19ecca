import { sql } from "drizzle-orm";
import { BACKUP_LOCK } from "../contracts/backup.ts";

/**
 * A condition for every statement that picks objects to delete from R2. A backup takes the lock before its snapshot,
 * so what a statement picks was either dropped before that snapshot, or is left for a later sweep. The lock ends with
 * the backup's connection, so one that is killed holds nothing up.
 */
export const noBackupRuns = sql`(select pg_try_advisory_xact_lock_shared(${sql.raw(String(BACKUP_LOCK))}))`;
