import { mutate } from "../files/support.ts";
import type { StrictStack } from "../platform/strict-stack.ts";
import { eventually } from "../support/index.ts";

/** The key and the size of each object that a row refers to. A feature that stores objects adds its rows here. */
const REFERENCES = `
  select storage_key as key, size from bucket_objects where type = 'FILE'
  union all select storage_key, size from dataset_files where storage_key is not null
  union all select storage_key, size from data_attachments
  union all select format('workspaces/%s/blobs/%s', workspace_id, sha256), size from blobs where state = 'stored'
  union all select format('workspaces/%s/pipelines/%s/versions/%s.zip', workspace_id, pipeline_id, id), zip_bytes from pipeline_versions
  union all select format('workspaces/%s/pipelines/%s/runs/%s.log', workspace_id, pipeline_id, id), log_bytes
    from pipeline_runs where log_bytes is not null`;

/** Objects that no row refers to, but which go in their time: with idle blobs, or with their pipeline. */
const AWAITING_CLEANUP = `
  select format('workspaces/%s/blobs/%s', workspace_id, sha256) as key from blobs where idle_since is not null
  union all select format('workspaces/%s/pipelines/%s/runs/%s.log', workspace_id, pipeline_id, id) from pipeline_runs`;

/** Each query lists what must not exist. */
const NEVER = {
  "A stream's numbers have a gap": `select event_streams.id from event_streams left join events on stream_id = event_streams.id
    group by event_streams.id having count(sequence) <> last or max(sequence) <> last`,
  "The installation's numbers have a gap": `select max(system_sequence) from events
    having count(*) <> max(system_sequence) or count(*) <> count(system_sequence)`,
  "The installation's order differs from a stream's": `select id from (
    select id, system_sequence < lag(system_sequence) over (partition by stream_id order by sequence) as is_early from events
  ) as ordered where is_early`,
  "A file has no folder": `select path from bucket_objects as own where folder <> '' and not exists (
    select from bucket_objects where workspace_id = own.workspace_id and path = own.folder)`,
  "A workspace's storage is miscounted": `select workspace_id, sum(size) from (
      select workspace_id, size from bucket_objects
      union all select workspace_id, size from blobs
      union all select workspace_id, size from data_attachments
      union all select workspace_id, zip_bytes from pipeline_versions
      union all select workspace_id, log_bytes from pipeline_runs
      union all select split_part(storage_key, '/', 2)::uuid, size from dataset_files
      union all select workspace_id, -bytes from storage_usage
    ) as both_sides where workspace_id is not null group by 1 having sum(size) <> 0`,
  "A webapp points at no version": `select id from webapps where not exists (
    select from webapp_versions where id = published_version_id and webapp_id = webapps.id)`,
};

/** Runs cron, and replays dead letters as an admin would, until every event is handled. Gives how many it replayed. */
export async function handleAllEvents(stack: StrictStack): Promise<number> {
  const admin = await stack.admin();
  let replayed = 0;
  await stack.runScheduled();
  await eventually(async () => {
    for (const { id } of await stack.sql("select id from dead_letters")) {
      if ((await mutate(admin, "replayDeadLetter", { id })).success) replayed++;
    }
    const { length } = await stack.sql("select from events where handled_at is null");
    if (length > 0) throw new Error(`${length} events were never handled`);
  }, 60_000);
  return replayed;
}

/** Lets two days pass for unfinished uploads, and has cron clear them. */
export async function clearLeftovers(stack: StrictStack): Promise<void> {
  await stack.sql("update pending_objects set created_at = created_at - interval '2 days'");
  await stack.sql("update multipart_uploads set used_at = used_at - interval '2 days'");
  await eventually(async () => {
    await stack.runScheduled();
    const left =
      "select from pending_objects union all select from multipart_uploads union all select from discarded_objects";
    return (await stack.sql(left)).length === 0;
  }, 30_000);
}

/** What is wrong with the installation as a whole, once all traffic has ended. */
export async function brokenInvariants(stack: StrictStack): Promise<string[]> {
  const problems = stack.brokenRules();
  for (const [problem, query] of Object.entries(NEVER)) {
    for (const row of await stack.sql(query)) problems.push(`${problem}: ${JSON.stringify(row)}`);
  }
  const objects = new Map(Object.entries(await stack.objects("workspaces/")));
  for (const { key, size } of await stack.sql(REFERENCES)) {
    if (objects.get(key) !== Number(size))
      problems.push(`A row wants ${size} bytes at ${key}, and R2 has ${objects.get(key)}`);
    objects.delete(key);
  }
  for (const { key } of await stack.sql(AWAITING_CLEANUP)) objects.delete(key);
  return [...problems, ...objects.keys().map((key) => `Nothing will ever delete ${key}`)];
}
