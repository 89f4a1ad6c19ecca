import type pg from "pg";
import type { RestoredApp } from "./app-schemas.ts";

/** What was true only where the archive was made. It runs after the migrations, and so knows today's tables alone. */
const LEFT_BEHIND = `
  -- The node of a local stack may run pipelines with no sandbox. A new stack makes its own.
  update nodes set is_local = false, status = 'REVOKED', ingress_url = null,
    status_changed_at = case when status = 'REVOKED' then status_changed_at else now() end where is_local;
  -- Only a node's mailbox would notice its silence, and mailboxes start empty. An agent that returns is online again.
  update nodes set status = 'LOST', status_changed_at = now() where status = 'ONLINE';
  -- Their parts are in the other bucket. A client that comes back starts again.
  with open as (delete from multipart_uploads where not is_saved returning key)
    insert into discarded_objects (key) select key from open on conflict do nothing;
  select recount_storage(), recount_runs();
  delete from unfinished_restores`;

/** The last changes of a restore's transaction. */
export async function settle(client: pg.Client, apps: RestoredApp[], checksum: string): Promise<void> {
  await client.query(LEFT_BEHIND);
  // An app whose schema did not come gets a new one, and a new role, when it next needs them.
  await client.query("delete from app_databases where app_name <> all ($1)", [apps.map(({ name }) => name)]);
  await client.query(
    `update app_databases set role = app.role, password = app.password, made_in = app."madeIn"
    from json_to_recordset($1) as app (name text, role text, password text, "madeIn" text) where app_name = app.name`,
    [JSON.stringify(apps)],
  );
  await client.query("insert into unfinished_restores (checksum) values ($1)", [checksum]);
}
