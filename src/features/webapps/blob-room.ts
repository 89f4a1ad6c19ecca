import { sql } from "drizzle-orm";
import type { Statement } from "../../core/database.ts";
import type { Services } from "../../core/services.ts";
import { roomFor } from "../quotas/room.ts";
import { blobs } from "./tables.ts";

type Sized = { sha256: string; size: number };

/** A relation named `given`. */
export function givenBlobs(all: readonly Sized[]) {
  const [hashes, sizes] = [all.map((blob) => blob.sha256), all.map((blob) => blob.size)].map((list) => sql.param(list));
  return sql`unnest(${hashes}::text[], ${sizes}::bigint[]) as given (sha256, size)`;
}

/** A check for the quota. A blob counts from before its bytes are sent, so sending it again needs no more room. */
export function roomForBlobs(services: Services, workspaceId: string, all: readonly Sized[]): Statement {
  const growth = sql`select sum(greatest(given.size - coalesce(known.size, 0), 0)) from ${givenBlobs(all)}
    left join ${blobs} as known on known.workspace_id = ${workspaceId} and known.sha256 = given.sha256`;
  return roomFor(services, workspaceId, growth);
}
