import { and, eq, exists, isNotNull, isNull, lt, ne, notInArray, sql } from "drizzle-orm";
import { decodeShard } from "../../../contracts/manifest.ts";
import { blobKey } from "../../../contracts/storage-keys.ts";
import { noBackupRuns } from "../../../core/backup-hold.ts";
import { commit, isAnyOf } from "../../../core/database.ts";
import { describeError, log } from "../../../core/log.ts";
import { mapInParallel } from "../../../core/parallel.ts";
import type { Services } from "../../../core/services.ts";
import { lockedBlobs, readBlob } from "../blobs.ts";
import { blobReleases, blobScans, blobs, webappDrafts, webapps, webappVersions } from "../tables.ts";

// Deletes the blobs that no version or draft refers to.
//
// A blob is *idle* while nothing is known to refer to it: from its upload, and again after a *release*, which is when
// its workspace drops any manifest. A *scan* notes the workspace's manifests at one instant, reads them over as many
// runs as it takes, and ends the idleness of all that they name. What is left, and had been idle for KEPT at that
// instant, is deleted. A workspace with no idle blob is never scanned.
//
// Three things race with this.
//
// 1. A deploy that was told "you need not send this", and publishes after the scan's instant. `blobSizes` restarts the
//    idle time of what it reports, and the deploy asks it again as it publishes. Restarting and condemning both update
//    the row, so one wins: the blob stays, or it is reported missing.
// 2. An edit that copies its unchanged files from a manifest, which is dropped before the edit commits. For those
//    seconds nothing refers to them, so no scan starts until a workspace's last release is QUIET ago.
// 3. An upload of a key that is being deleted, whose bytes a late deletion would take. A row is marked "deleting" before
//    R2 is asked, and goes only once R2 has answered. `writeBlobs` takes the row before it writes, and waits while it is
//    so marked. Another run takes a deletion over only when the first is surely DEAD.

const KEPT = sql`interval '25 hours'`;
/** Twice KEPT, so that steady garbage costs one scan a day. */
const DUE = sql`interval '50 hours'`;
const QUIET = sql`interval '10 minutes'`;
/** Cloudflare ends a scheduled run after 15 minutes. */
const DEAD = sql`interval '20 minutes'`;

const WORKSPACES_PER_RUN = 50;
/** For each of a run's three phases. A step handles one batch, so a run reads at most 2,500 shards. */
const STEPS = 50;
const SHARDS_PER_STEP = 50;
const ROWS_PER_STEP = 5000;
/** R2's most for one call. */
const DELETIONS_PER_STEP = 1000;

/** Does one batch of a workspace's work, and tells whether more is left. */
type Step = (services: Services, workspaceId: string) => Promise<boolean>;

const noteRelease: Step = async (services, workspaceId) => {
  const { db } = services;
  const inUse = and(eq(blobs.workspaceId, workspaceId), isNull(blobs.idleSince));
  const isQuiet = and(eq(blobReleases.workspaceId, workspaceId), lt(blobReleases.releasedAt, sql`now() - ${QUIET}`));
  const [{ rowCount }] = await commit(services, [
    db
      .update(blobs)
      .set({ idleSince: sql`now()` })
      .where(lockedBlobs(services, workspaceId, inUse, ROWS_PER_STEP)),
    db.delete(blobReleases).where(and(isQuiet, sql`not ${exists(db.select().from(blobs).where(inUse))}`)),
  ]);
  return rowCount === ROWS_PER_STEP;
};

/** One statement, so that a draft which is just becoming a version is seen as one or the other. */
async function startScans({ db }: Services): Promise<void> {
  await db.execute(
    sql`insert into ${blobScans} (workspace_id, shards)
      select due.workspace_id, array(
        select distinct unnest(manifests.shards)
        from (select webapp_id, shards from ${webappVersions} union all select webapp_id, shards from ${webappDrafts}) as manifests
        join ${webapps} on ${webapps.id} = manifests.webapp_id where ${webapps.workspaceId} = due.workspace_id)
      from (
        select distinct workspace_id from ${blobs} where idle_since < now() - ${DUE} and state <> 'deleting'
        except select workspace_id from ${blobReleases}
        except select workspace_id from ${blobScans}
        limit ${WORKSPACES_PER_RUN}) as due
      on conflict do nothing`,
  );
}

async function erase({ db, bucket }: Services, workspaceId: string, rows: { sha256: string }[]): Promise<void> {
  if (rows.length === 0) return;
  const hashes = rows.map((row) => row.sha256);
  await bucket.delete(hashes.map((hash) => blobKey(workspaceId, hash)));
  await db.delete(blobs).where(and(eq(blobs.workspaceId, workspaceId), isAnyOf(blobs.sha256, hashes)));
}

async function deleteSome(services: Services, workspaceId: string, which: ReturnType<typeof and>): Promise<boolean> {
  const condemned = await services.db
    .update(blobs)
    .set({ state: "deleting", idleSince: sql`now()` })
    .where(lockedBlobs(services, workspaceId, and(which, noBackupRuns), DELETIONS_PER_STEP))
    .returning({ sha256: blobs.sha256 });
  await erase(services, workspaceId, condemned);
  return condemned.length === DELETIONS_PER_STEP;
}

const advanceScan: Step = async (services, workspaceId) => {
  const { db } = services;
  const { id, shards, shardsRead, startedAt } = blobScans;
  const next = sql<string[]>`${shards}[${shardsRead} + 1 : ${shardsRead} + ${SHARDS_PER_STEP}]`;
  const [scan] = await db
    .select({ id, shardsRead, startedAt, next })
    .from(blobScans)
    .where(eq(blobScans.workspaceId, workspaceId));
  if (!scan) return false;

  if (scan.next.length === 0) {
    const wasIdle = lt(blobs.idleSince, sql`${scan.startedAt.toISOString()}::timestamptz - ${KEPT}`);
    if (await deleteSome(services, workspaceId, and(wasIdle, ne(blobs.state, "deleting")))) return true;
    await db.delete(blobScans).where(eq(id, scan.id));
    return false;
  }

  const named = await mapInParallel(scan.next, async (shard) =>
    decodeShard(await readBlob(services, workspaceId, shard)).map((file) => file.sha256),
  );
  const inUse = isAnyOf(blobs.sha256, [...new Set([...scan.next, ...named.flat()])]);
  await commit(services, [
    db
      .update(blobs)
      .set({ idleSince: null })
      .where(lockedBlobs(services, workspaceId, and(inUse, isNotNull(blobs.idleSince), eq(blobs.state, "stored")))),
    db
      .update(blobScans)
      .set({ shardsRead: scan.shardsRead + scan.next.length })
      .where(and(eq(id, scan.id), eq(shardsRead, scan.shardsRead))),
  ]);
  return true;
};

/** Takes the workspaces in turn. One that fails, such as for a lost manifest, holds up no other. */
async function work(services: Services, step: Step, rows: { workspaceId: string }[]): Promise<void> {
  const queue = rows.map((row) => row.workspaceId);
  for (let steps = 0; steps < STEPS; steps++) {
    const workspaceId = queue.shift();
    if (!workspaceId) return;
    try {
      if (await step(services, workspaceId)) queue.push(workspaceId);
    } catch (error) {
      log("error", "Cleaning up blobs failed", { requestId: services.requestId, workspaceId, ...describeError(error) });
    }
  }
}

/** A chore. */
export async function clearUnusedBlobs(services: Services): Promise<void> {
  const { db } = services;
  const isLeftOver = and(eq(blobs.state, "deleting"), lt(blobs.idleSince, sql`now() - ${DEAD}`));
  const leftOver = db.selectDistinct({ workspaceId: blobs.workspaceId }).from(blobs).where(isLeftOver);
  await work(services, (_, id) => deleteSome(services, id, isLeftOver), await leftOver.limit(WORKSPACES_PER_RUN));

  // A scan under way would undo the work, by manifests from before the release.
  const scanning = () => db.select({ workspaceId: blobScans.workspaceId }).from(blobScans);
  const released = db
    .select({ workspaceId: blobReleases.workspaceId })
    .from(blobReleases)
    .where(and(lt(blobReleases.releasedAt, sql`now() - ${QUIET}`), notInArray(blobReleases.workspaceId, scanning())));
  await work(services, noteRelease, await released.orderBy(blobReleases.releasedAt).limit(WORKSPACES_PER_RUN));

  await startScans(services);
  await work(services, advanceScan, await scanning().orderBy(sql`random()`).limit(WORKSPACES_PER_RUN));
}
