CREATE TABLE "storage_quotas" (
	"workspace_id" uuid PRIMARY KEY NOT NULL,
	"bytes" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "storage_usage" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"workspace_id" uuid NOT NULL,
	"kind" text NOT NULL,
	"bytes" bigint NOT NULL
);
--> statement-breakpoint
ALTER TABLE "events" ADD COLUMN "request_id" text;--> statement-breakpoint
ALTER TABLE "pipeline_runs" ADD COLUMN "request_id" text;--> statement-breakpoint
ALTER TABLE "storage_quotas" ADD CONSTRAINT "storage_quotas_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "storage_usage_by_workspace" ON "storage_usage" USING btree ("workspace_id","kind");--> statement-breakpoint
CREATE INDEX "events_by_time" ON "events" USING btree ("created_at");--> statement-breakpoint
CREATE INDEX "pipeline_runs_by_end" ON "pipeline_runs" USING btree ("finished_at");--> statement-breakpoint
-- What is counted: for each table, the kind, and the expressions for a row's workspace and size. A dataset's file has
-- lost its parents by the time that a cascade reaches it, so its workspace is read from its key.
CREATE FUNCTION storage_sources() RETURNS TABLE (source text, kind text, workspace text, size text)
LANGUAGE sql IMMUTABLE AS $$ VALUES
  ('bucket_objects', 'files', 'workspace_id', 'size'),
  ('dataset_files', 'datasets', 'substring(storage_key from ''^workspaces/([0-9a-f-]{36})/'')::uuid', 'size'),
  ('blobs', 'webapps', 'workspace_id', 'size'),
  ('pipeline_versions', 'pipelines', 'workspace_id', 'zip_bytes'),
  ('pipeline_runs', 'logs', 'workspace_id', 'log_bytes')
$$;--> statement-breakpoint
CREATE FUNCTION add_storage(workspace uuid, what text, growth bigint) RETURNS void LANGUAGE plpgsql STRICT AS $$
BEGIN
  IF growth = 0 THEN RETURN; END IF;
  UPDATE storage_usage SET bytes = bytes + growth WHERE id = (
    SELECT id FROM storage_usage WHERE workspace_id = workspace AND kind = what LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED);
  IF NOT FOUND THEN INSERT INTO storage_usage (workspace_id, kind, bytes) VALUES (workspace, what, growth); END IF;
END
$$;--> statement-breakpoint
-- Inserts and deletions are counted once a statement. Updates are counted by row, since few of them change a size.
CREATE FUNCTION count_storage() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  tally text := format('SELECT add_storage(%s, %L, $1 * sum(%I)::bigint) FROM %%s AS changed GROUP BY %1$s',
    TG_ARGV[1], TG_ARGV[0], TG_ARGV[2]);
BEGIN
  IF TG_OP = 'UPDATE' THEN
    EXECUTE format(tally, '(SELECT ($2).*)') USING -1, OLD;
    EXECUTE format(tally, '(SELECT ($2).*)') USING 1, NEW;
  ELSE
    EXECUTE format(tally, 'changed_rows') USING CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END;
  END IF;
  RETURN NULL;
END
$$;--> statement-breakpoint
DO $$
DECLARE
  counted record;
  action text;
BEGIN
  FOR counted IN SELECT * FROM storage_sources() LOOP
    action := format('EXECUTE FUNCTION count_storage(%L, %L, %L)', counted.kind, counted.workspace, counted.size);
    EXECUTE format('CREATE TRIGGER count_added AFTER INSERT ON %I REFERENCING NEW TABLE AS changed_rows %s',
      counted.source, action);
    EXECUTE format('CREATE TRIGGER count_removed AFTER DELETE ON %I REFERENCING OLD TABLE AS changed_rows %s',
      counted.source, action);
    EXECUTE format('CREATE TRIGGER count_resized AFTER UPDATE OF %2$I ON %1$I FOR EACH ROW '
      'WHEN (OLD.%2$I IS DISTINCT FROM NEW.%2$I) %3$s', counted.source, counted.size, action);
  END LOOP;
END
$$;--> statement-breakpoint
-- Makes the counters right, however the tables were loaded: with the triggers or without, with storage_usage or without.
-- Each kind's difference comes from one snapshot, so it is safe beside writers too.
CREATE FUNCTION recount_storage() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  counted record;
BEGIN
  PERFORM pg_advisory_xact_lock(hashtext('recount_storage'));
  FOR counted IN SELECT * FROM storage_sources() LOOP
    EXECUTE format('SELECT add_storage(workspace, $1, sum(size)::bigint) FROM ('
      'SELECT %s, %I FROM %I UNION ALL SELECT workspace_id, -bytes FROM storage_usage WHERE kind = $1'
      ') AS both_sides (workspace, size) GROUP BY workspace', counted.workspace, counted.size, counted.source)
      USING counted.kind;
  END LOOP;
END
$$;--> statement-breakpoint
SELECT recount_storage();--> statement-breakpoint
CREATE FUNCTION readable_bytes(bytes numeric) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT trim_scale(round(bytes / 1024::numeric ^ power, 1)) || ' ' || (ARRAY['B', 'KiB', 'MiB', 'GiB'])[power + 1]
  FROM least(floor(log(1024, greatest(bytes, 1)))::int, 3) AS power
$$;--> statement-breakpoint
-- Refuses a transaction that would take a workspace past its quota. Only one that adds bytes under a quota takes the
-- lock, which makes the next such transaction count this one's bytes.
CREATE FUNCTION require_room(workspace uuid, default_quota bigint, growth bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  quota bigint := coalesce((SELECT bytes FROM storage_quotas WHERE workspace_id = workspace), default_quota);
  used numeric;
BEGIN
  IF quota IS NULL OR coalesce(growth, 0) <= 0 THEN RETURN; END IF;
  PERFORM pg_advisory_xact_lock(hashtext('require_room'), hashtext(workspace::text));
  SELECT coalesce(sum(bytes), 0) INTO used FROM storage_usage WHERE workspace_id = workspace;
  IF used + growth <= quota THEN RETURN; END IF;
  PERFORM refuse('LIMIT_EXCEEDED', format(
    'This needs %s, and the workspace has %s left of its storage quota of %s. Delete something, or ask an installation admin for more.',
    readable_bytes(growth), readable_bytes(greatest(quota - used, 0)), readable_bytes(quota)));
END
$$;
