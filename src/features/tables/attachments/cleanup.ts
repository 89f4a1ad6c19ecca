import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import { inBatches, ROWS_PER_BATCH } from "../../../core/chores.ts";
import { commit } from "../../../core/database.ts";
import { describeError, log } from "../../../core/log.ts";
import type { Services } from "../../../core/services.ts";
import { sweepDiscarded } from "../../../core/storage.ts";
import { discardedObjects } from "../../../core/tables.ts";
import { guard, loadCatalog } from "../catalog.ts";
import { pastOf, rowsOf } from "../rows/source.ts";
import { attachments, dataTables } from "../tables.ts";
import { fileFields } from "./fields.ts";

// A row takes a file only in the day after its upload (see rows/checks.ts). So an older one that no row holds will
// never be held again, and finding it needs no lock. The extra hour is for a write that is under way.

const isOld = sql`attachment.created_at < now() - interval '25 hours'`;
const TABLES_PER_RUN = 50;

/** The sweep deletes the bytes, and leaves them while a backup runs. */
const discarding = (ids: SQL): SQL =>
  sql`with gone as (delete from ${attachments} where id in (${ids}) returning storage_key)
    insert into ${discardedObjects} (key) select storage_key from gone on conflict do nothing`;

async function clearTable(services: Services, workspaceId: string, tableId: string): Promise<void> {
  const catalog = await loadCatalog(services, workspaceId);
  const table = [...catalog.tables.values()].find(({ id }) => id === tableId);
  if (!table) return;
  const places = [rowsOf(table), ...(table.declaration.kind === "history" ? [pastOf(table)] : [])];
  const unheld = places.flatMap((rows) =>
    fileFields(table).map(
      ({ name }) => sql` and not exists (select from ${rows} as t where t.${sql.identifier(name)} = attachment.id)`,
    ),
  );
  const ids = sql`select id from ${attachments} as attachment
    where workspace_id = ${workspaceId} and table_id = ${tableId} and ${isOld}${sql.join(unheld)}`;
  // The second guard undoes it if a plan gave these names to other columns just after the first.
  const guarded = () => guard(services, catalog, LIMITS.tableChangeSeconds);
  await commit(services, [guarded(), services.db.execute(discarding(ids)), guarded()]);
}

/** A chore: deletes the files of dropped tables, and once a day for each table those that no version of a row holds. */
export async function clearUnheldAttachments(services: Services): Promise<void> {
  await inBatches(
    services,
    discarding(sql`select id from ${attachments} as attachment
      where not exists (select from ${dataTables} as owner where owner.id = attachment.table_id) limit ${ROWS_PER_BATCH}`),
  );
  const { rows: due } = await services.db.execute<{ id: string; workspace_id: string }>(sql`
    update ${dataTables} set files_checked_at = now() where id = any(array(
      select id from ${dataTables} as owner where files_checked_at < now() - interval '1 day' and exists (
        select from ${attachments} as attachment
        where attachment.workspace_id = owner.workspace_id and attachment.table_id = owner.id and ${isOld})
      order by files_checked_at limit ${TABLES_PER_RUN} for no key update skip locked))
    returning id, workspace_id`);
  for (const { id: tableId, workspace_id: workspaceId } of due) {
    await clearTable(services, workspaceId, tableId).catch((error) =>
      log("warn", "A table's unused files are left for another day", { tableId, ...describeError(error) }),
    );
  }
  await sweepDiscarded(services);
}
