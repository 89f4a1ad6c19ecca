import { and, eq, type SQL, sql } from "drizzle-orm";
import { blobKey } from "../../contracts/storage-keys.ts";
import { isTooManyWrites, WRITE_INTERVAL_MS } from "../../contracts/storage-retries.ts";
import { commit, isAnyOf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { mapInParallel } from "../../core/parallel.ts";
import type { Services } from "../../core/services.ts";
import { sha256 } from "../../core/tokens.ts";
import { refuseMismatch } from "../../core/uploads.ts";
import { givenBlobs, roomForBlobs } from "./blob-room.ts";
import { blobs } from "./tables.ts";

// contents/cleanup.ts explains how these functions keep a blob from being deleted under a deploy.

/** A deletion takes a moment, unless its run has died. */
const DELETION_WAITS_MS = [100, 400];

interface NewBlob {
  sha256: string;
  size: number;
  body: Uint8Array | ReadableStream;
}

/** A condition for an update. Whoever writes many blobs' rows locks them in this order, or two could deadlock. */
export function lockedBlobs({ db }: Services, workspaceId: string, which: SQL | undefined, limit?: number): SQL {
  const inWorkspace = eq(blobs.workspaceId, workspaceId);
  const rows = db.select({ sha256: blobs.sha256 }).from(blobs).where(and(inWorkspace, which)).orderBy(blobs.sha256);
  return sql`${inWorkspace} and ${blobs.sha256} = any(array${(limit ? rows.limit(limit) : rows).for("no key update")})`;
}

/** The size of each of these blobs that the workspace has. Each is then kept for at least a day. */
export async function blobSizes(
  services: Services,
  workspaceId: string,
  hashes: string[],
): Promise<Map<string, number>> {
  const { db } = services;
  const storedAmong = (some: string[]) => and(isAnyOf(blobs.sha256, some), eq(blobs.state, "stored"));
  const found = { sha256: blobs.sha256, size: blobs.size };
  const rows = await db
    .select({ ...found, isAging: sql<boolean | null>`${blobs.idleSince} < now() - interval '1 hour'` })
    .from(blobs)
    .where(and(eq(blobs.workspaceId, workspaceId), storedAmong(hashes)));
  const aging = rows.filter((row) => row.isAging).map((row) => row.sha256);
  const renew = db.update(blobs).set({ idleSince: sql`now()` });
  const renewed =
    aging.length > 0 ? await renew.where(lockedBlobs(services, workspaceId, storedAmong(aging))).returning(found) : [];
  return new Map([...rows.filter((row) => !row.isAging), ...renewed].map((row) => [row.sha256, row.size]));
}

export async function readObject({ bucket }: Services, key: string): Promise<Uint8Array> {
  const object = await bucket.get(key);
  if (!object) throw new Error(`The blob ${key} is not in the bucket.`);
  return object.bytes();
}

export function readBlob(services: Services, workspaceId: string, hash: string): Promise<Uint8Array> {
  return readObject(services, blobKey(workspaceId, hash));
}

export async function putBlob(
  { bucket }: Services,
  key: string,
  { sha256, body }: Omit<NewBlob, "size">,
): Promise<void> {
  try {
    await bucket.put(key, body, { sha256 });
  } catch (error) {
    refuseMismatch(error);
    if (!isTooManyWrites(error)) throw error;
    // R2 takes one write a second for a key. The other writer has the same bytes, so its write will do.
    await scheduler.wait(WRITE_INTERVAL_MS);
    if (await bucket.head(key)) return;
    const message = "The same content is being written by another request. Try again shortly.";
    throw new Refusal("SAVE_FAILED", message, { status: 503, headers: { "retry-after": "2" } });
  }
}

/** Writes the rows, unless one is being deleted. A blob that is stored stays so. Until then, its size is a reservation. */
async function record(
  services: Services,
  workspaceId: string,
  all: NewBlob[],
  state: "writing" | "stored",
  room?: Statement,
) {
  const change =
    state === "stored"
      ? sql`state = excluded.state, size = excluded.size`
      : sql`size = case blobs.state when 'writing' then greatest(blobs.size, excluded.size) else blobs.size end`;
  const write = services.db.execute(
    sql`insert into ${blobs} (workspace_id, sha256, size, state)
      select ${workspaceId}, sha256, size, ${state} from ${givenBlobs(all)} order by sha256
      on conflict (workspace_id, sha256) do update set idle_since = now(), ${change} where blobs.state <> 'deleting'`,
  );
  const { rowCount } = room ? (await commit(services, [room, write]))[1] : await write;
  return rowCount === all.length;
}

export function beingDeleted(): Refusal {
  const message = "An unused copy of this content is just being deleted. Try again shortly.";
  return new Refusal("SAVE_FAILED", message, { status: 503, headers: { "retry-after": "2" } });
}

/** Writes distinct blobs to R2, which keeps each only if it matches its hash. A stream's length must be known. */
export async function writeBlobs(
  services: Services,
  workspaceId: string,
  all: NewBlob[],
  { isFree = false } = {},
): Promise<void> {
  const room = isFree ? undefined : roomForBlobs(services, workspaceId, all);
  const waits = [...DELETION_WAITS_MS];
  while (!(await record(services, workspaceId, all, "writing", room))) {
    const wait = waits.shift();
    if (!wait) throw beingDeleted();
    await scheduler.wait(wait);
  }
  await mapInParallel(all, (blob) => putBlob(services, blobKey(workspaceId, blob.sha256), blob));
  if (!(await record(services, workspaceId, all, "stored"))) throw beingDeleted();
}

/** Stores those contents that the workspace lacks, and returns the hash of each. Free ones may exceed its quota. */
export async function storeBlobs(
  services: Services,
  workspaceId: string,
  contents: Uint8Array[],
  { isFree = false } = {},
): Promise<string[]> {
  if (contents.length === 0) return [];
  const hashed = contents.map((body) => ({ sha256: sha256(body), size: body.length, body }));
  const hashes = hashed.map((blob) => blob.sha256);
  const stored = await blobSizes(services, workspaceId, hashes);
  const missing = new Map(hashed.filter((blob) => !stored.has(blob.sha256)).map((blob) => [blob.sha256, blob]));
  if (missing.size > 0) await writeBlobs(services, workspaceId, [...missing.values()], { isFree });
  return hashes;
}
