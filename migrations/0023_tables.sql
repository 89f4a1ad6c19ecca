CREATE TABLE "data_attachments" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"workspace_id" uuid NOT NULL,
	"table_id" uuid NOT NULL,
	"storage_key" text NOT NULL,
	"name" text NOT NULL,
	"size" bigint NOT NULL,
	"content_type" text NOT NULL,
	"user_id" uuid NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "data_schemas" (
	"workspace_id" uuid PRIMARY KEY NOT NULL,
	"revision" uuid NOT NULL
);
--> statement-breakpoint
CREATE TABLE "data_tables" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"workspace_id" uuid NOT NULL,
	"name" text NOT NULL,
	"declaration" json NOT NULL,
	"row_count" integer DEFAULT 0 NOT NULL,
	"last_key" bigint DEFAULT 0 NOT NULL,
	"files_checked_at" timestamp with time zone DEFAULT now() NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "data_tables_name_unique" UNIQUE("workspace_id","name")
);
--> statement-breakpoint
CREATE TABLE "data_keyed_writes" (
	"workspace_id" uuid NOT NULL,
	"user_id" uuid NOT NULL,
	"key" text NOT NULL,
	"fingerprint" text NOT NULL,
	"row_ids" text[] NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "data_keyed_writes_key" PRIMARY KEY("workspace_id","user_id","key")
);
--> statement-breakpoint
CREATE TABLE "data_sequences" (
	"table_id" uuid NOT NULL,
	"field" text NOT NULL,
	"series" text NOT NULL,
	"last" bigint NOT NULL,
	CONSTRAINT "data_sequences_table_id_field_series_pk" PRIMARY KEY("table_id","field","series")
);
--> statement-breakpoint
CREATE TABLE "data_table_grants" (
	"table_id" uuid NOT NULL,
	"webapp_id" uuid NOT NULL,
	CONSTRAINT "data_table_grants_table_id_webapp_id_pk" PRIMARY KEY("table_id","webapp_id")
);
--> statement-breakpoint
ALTER TABLE "data_attachments" ADD CONSTRAINT "data_attachments_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "data_schemas" ADD CONSTRAINT "data_schemas_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "data_tables" ADD CONSTRAINT "data_tables_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "data_keyed_writes" ADD CONSTRAINT "data_keyed_writes_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "data_sequences" ADD CONSTRAINT "data_sequences_table_id_data_tables_id_fk" FOREIGN KEY ("table_id") REFERENCES "public"."data_tables"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "data_table_grants" ADD CONSTRAINT "data_table_grants_table_id_data_tables_id_fk" FOREIGN KEY ("table_id") REFERENCES "public"."data_tables"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "data_table_grants" ADD CONSTRAINT "data_table_grants_webapp_id_webapps_id_fk" FOREIGN KEY ("webapp_id") REFERENCES "public"."webapps"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "data_attachments_by_table" ON "data_attachments" USING btree ("workspace_id","table_id");--> statement-breakpoint
CREATE INDEX "data_keyed_writes_by_time" ON "data_keyed_writes" USING btree ("created_at");--> statement-breakpoint
CREATE INDEX "data_table_grants_by_webapp" ON "data_table_grants" USING btree ("webapp_id");--> statement-breakpoint
-- Its settings last until the transaction ends, so they are safe behind a pooler.
CREATE FUNCTION check_data_schema(workspace uuid, expected uuid, seconds integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF (SELECT revision FROM data_schemas WHERE workspace_id = workspace) IS DISTINCT FROM expected THEN
    PERFORM refuse('SCHEMA_CHANGED', 'The tables are being changed at this moment. Try again.');
  END IF;
  PERFORM set_config('statement_timeout', seconds || 's', true), set_config('lock_timeout', '3s', true);
END
$$;--> statement-breakpoint
CREATE FUNCTION drop_data_schema() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('DROP SCHEMA IF EXISTS %I CASCADE', 'workspace_' || replace(OLD.workspace_id::text, '-', ''));
  RETURN NULL;
END
$$;--> statement-breakpoint
CREATE TRIGGER drop_data_schema AFTER DELETE ON data_schemas FOR EACH ROW EXECUTE FUNCTION drop_data_schema();--> statement-breakpoint
CREATE FUNCTION sequence_series(format text, at timestamptz) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT replace(replace(format, '{year}', to_char(at AT TIME ZONE 'UTC', 'YYYY')), '{month}', to_char(at AT TIME ZONE 'UTC', 'MM'))
$$;--> statement-breakpoint
CREATE FUNCTION sequence_value(series text, digits integer, number bigint) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT replace(series, '{number}', lpad(number::text, greatest(digits, length(number::text)), '0'))
$$;--> statement-breakpoint
-- Gives the last of them.
CREATE FUNCTION take_numbers(of_table uuid, of_field text, of_series text, how_many bigint) RETURNS bigint LANGUAGE sql AS $$
  INSERT INTO data_sequences (table_id, field, series, last) VALUES (of_table, of_field, of_series, how_many)
  ON CONFLICT (table_id, field, series) DO UPDATE SET last = data_sequences.last + how_many RETURNING last
$$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION storage_sources() RETURNS TABLE (source text, kind text, workspace text, size text)
LANGUAGE sql IMMUTABLE AS $$ VALUES
  ('bucket_objects', 'files', 'workspace_id', 'size'),
  ('dataset_files', 'datasets', 'substring(storage_key from ''^workspaces/([0-9a-f-]{36})/'')::uuid', 'size'),
  ('blobs', 'webapps', 'workspace_id', 'size'),
  ('pipeline_versions', 'pipelines', 'workspace_id', 'zip_bytes'),
  ('pipeline_runs', 'logs', 'workspace_id', 'log_bytes'),
  ('data_attachments', 'tables', 'workspace_id', 'size')
$$;--> statement-breakpoint
CREATE TRIGGER count_added AFTER INSERT ON data_attachments REFERENCING NEW TABLE AS changed_rows
EXECUTE FUNCTION count_storage('tables', 'workspace_id', 'size');--> statement-breakpoint
CREATE TRIGGER count_removed AFTER DELETE ON data_attachments REFERENCING OLD TABLE AS changed_rows
EXECUTE FUNCTION count_storage('tables', 'workspace_id', 'size');--> statement-breakpoint
CREATE TRIGGER count_resized AFTER UPDATE OF size ON data_attachments FOR EACH ROW WHEN (OLD.size IS DISTINCT FROM NEW.size)
EXECUTE FUNCTION count_storage('tables', 'workspace_id', 'size');
