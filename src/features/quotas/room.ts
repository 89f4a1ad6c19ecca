import { type SQL, sql } from "drizzle-orm";
import type { Statement } from "../../core/database.ts";
import type { Services } from "../../core/services.ts";

/**
 * A check that the workspace can store `growth` more bytes. One that does not grow it always passes. Under a quota it
 * takes a lock until the transaction ends, so it belongs in the transaction that writes the sizes, before its writes.
 */
export function roomFor({ db, config }: Services, workspaceId: string, growth: number | SQL): Statement {
  return db.execute(sql`select require_room(${workspaceId}, ${config.storageQuota ?? null}, (${growth})::bigint)`);
}
