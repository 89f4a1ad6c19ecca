import { and, eq, ne, sql } from "drizzle-orm";
import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import { decodeShard, type SiteFile, shardIndex } from "../../../contracts/manifest.ts";
import { appBlobKey } from "../../../contracts/storage-keys.ts";
import { isAnyOf } from "../../../core/database.ts";
import type { Services } from "../../../core/services.ts";
import { beingDeleted, putBlob, readObject } from "../../webapps/blobs.ts";
import { overLimit } from "./asset-rules.ts";
import { appBlobs } from "./tables.ts";

// cleanup.ts explains how these functions keep a blob from being deleted under a publication.

/** The size of each of these blobs that the app has. Each is then kept for at least a day. */
export async function keepBlobs({ db }: Services, appName: string, hashes: string[]): Promise<Map<string, number>> {
  const { sha256, size, state } = appBlobs;
  const isOwn = eq(appBlobs.appName, appName);
  // In order, or two replicas that publish at once could deadlock.
  const locked = db
    .select({ sha256 })
    .from(appBlobs)
    .where(and(isOwn, isAnyOf(sha256, hashes), eq(state, "stored")))
    .orderBy(sha256)
    .for("update");
  const rows = await db
    .update(appBlobs)
    .set({ usedAt: sql`now()` })
    .where(and(isOwn, sql`${sha256} = any(array${locked})`))
    .returning({ sha256, size });
  return new Map(rows.map((row) => [row.sha256, row.size]));
}

async function requireRoom({ db }: Services, appName: string, bytes: number): Promise<void> {
  const [held] = await db
    .select({ count: sql`count(*)`.mapWith(Number), bytes: sql`coalesce(sum(${appBlobs.size}), 0)`.mapWith(Number) })
    .from(appBlobs)
    .where(eq(appBlobs.appName, appName));
  if (!held || (held.bytes + bytes <= LIMITS.appStoredBytes && held.count < LIMITS.appStoredAssets)) return;
  const most = `${formatBytes(LIMITS.appStoredBytes)} and ${LIMITS.appStoredAssets} assets`;
  throw overLimit(`An app stores at most ${most}. Unused ones go after a day. While you develop, use ui.devEntry.`);
}

/** Stores the bytes, unless the app has them. */
export async function storeBlob(services: Services, appName: string, sha256: string, body: Uint8Array): Promise<void> {
  if ((await keepBlobs(services, appName, [sha256])).size > 0) return;
  await requireRoom(services, appName, body.length);
  const { db } = services;
  const isAlive = ne(appBlobs.state, "deleting");
  const target = [appBlobs.appName, appBlobs.sha256];
  const { rowCount } = await db
    .insert(appBlobs)
    .values({ appName, sha256, size: body.length, state: "writing" })
    .onConflictDoUpdate({ target, set: { usedAt: sql`now()` }, setWhere: isAlive });
  if (rowCount === 0) throw beingDeleted();
  await putBlob(services, appBlobKey(appName, sha256), { sha256, body });
  await db
    .update(appBlobs)
    .set({ state: "stored" })
    .where(and(eq(appBlobs.appName, appName), eq(appBlobs.sha256, sha256), isAlive));
}

export const readAppBlob = (services: Services, appName: string, sha256: string): Promise<Uint8Array> =>
  readObject(services, appBlobKey(appName, sha256));

export async function findAsset(
  services: Services,
  appName: string,
  shards: string[],
  path: string,
): Promise<SiteFile | undefined> {
  const shard = shards[shardIndex(path, shards.length)];
  if (!shard) return undefined;
  return decodeShard(await readAppBlob(services, appName, shard)).find((file) => file.path === path);
}
