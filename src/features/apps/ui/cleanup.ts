import { sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import { appBlobKey } from "../../../contracts/storage-keys.ts";
import { noBackupRuns } from "../../../core/backup-hold.ts";
import type { Services } from "../../../core/services.ts";
import { appDeployments, apps } from "../tables.ts";
import { appBlobs, appBundles } from "./tables.ts";

// Deletes the bundles that nothing can serve any more, and then the blobs that no bundle holds.
//
// Whoever is about to rely on a row first sets its `used_at`, and a row that was used within KEPT is never taken. Using
// and condemning both lock the row, so one wins: it stays, or it is reported missing. A blob's row is marked "deleting"
// before R2 is asked, and goes only once R2 has answered. Until then, `storeBlob` refuses to write under its key.

const KEPT = sql`interval '25 hours'`;
/** Cloudflare ends a scheduled run after 15 minutes, so another run may then take its deletions over. */
const DEAD = sql`interval '20 minutes'`;
/** R2's most for one call. The next run takes what is left. */
const DELETIONS_PER_RUN = 1000;
/** The one that serves, and those whose hashed assets are still served. A rollback goes to one of the first two. */
const LATEST = LIMITS.earlierVersions + 1;

const wanted = sql`
  (select id from ${appBundles} as named where named.app_name = bundle.app_name and named_at is not null
    order by named_at desc limit ${LATEST})
  union all select unnest(array[manifest #>> '{ui,bundle}', pending_update #>> '{manifest,ui,bundle}'])
    from ${apps} where name = bundle.app_name
  union all select deployment.manifest #>> '{ui,bundle}' from ${apps} as app
    join ${appDeployments} as deployment on deployment.id in (app.current_id, app.previous_id)
    where app.name = bundle.app_name
  union all (select deployment.manifest #>> '{ui,bundle}' from ${apps} as app
    join ${appDeployments} as deployment on deployment.app_id = app.id
    where app.name = bundle.app_name and started_at is not null and not has_failed
    group by 1 order by max(number) desc limit ${LATEST})`;

/** A chore. */
export async function clearUnusedAssets({ db, bucket }: Services): Promise<void> {
  await db.execute(sql`delete from ${appBundles} as bundle where used_at < now() - ${KEPT}
    and not exists (select from (${wanted}) as wanted (id) where wanted.id = bundle.id)`);
  const { rows } = await db.execute<{ app_name: string; sha256: string }>(sql`
    update ${appBlobs} set state = 'deleting', used_at = now() where (app_name, sha256) in (
      select app_name, sha256 from ${appBlobs} as blob
      where ${noBackupRuns} and used_at < now() - case when state = 'deleting' then ${DEAD} else ${KEPT} end
        and not exists (select from (select app_name, unnest(blobs) as sha256 from ${appBundles}) as held
          where held.app_name = blob.app_name and held.sha256 = blob.sha256)
      limit ${DELETIONS_PER_RUN} for update of blob skip locked)
    returning app_name, sha256`);
  if (rows.length === 0) return;
  await bucket.delete(rows.map((row) => appBlobKey(row.app_name, row.sha256)));
  await db.execute(sql`delete from ${appBlobs} where state = 'deleting' and (app_name, sha256) in (
    select * from jsonb_to_recordset(${JSON.stringify(rows)}::jsonb) as gone (app_name text, sha256 text))`);
}
