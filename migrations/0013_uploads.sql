CREATE TABLE "multipart_uploads" (
	"id" text PRIMARY KEY NOT NULL,
	"target" text NOT NULL,
	"fingerprint" text NOT NULL,
	"key" text NOT NULL,
	"r2_upload_id" text NOT NULL,
	"size" bigint NOT NULL,
	"part_size" integer NOT NULL,
	"parts" text[] NOT NULL,
	"etags" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"is_saved" boolean DEFAULT false NOT NULL,
	"used_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "blob_releases" (
	"workspace_id" uuid PRIMARY KEY NOT NULL,
	"released_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "blob_scans" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"workspace_id" uuid NOT NULL,
	"shards" text[] NOT NULL,
	"shards_read" integer DEFAULT 0 NOT NULL,
	"started_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "blob_scans_workspace_unique" UNIQUE("workspace_id")
);
--> statement-breakpoint
ALTER TABLE "blobs" ADD COLUMN "state" text DEFAULT 'stored' NOT NULL;--> statement-breakpoint
ALTER TABLE "blobs" ADD COLUMN "idle_since" timestamp with time zone DEFAULT now();--> statement-breakpoint
ALTER TABLE "blob_releases" ADD CONSTRAINT "blob_releases_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "blob_scans" ADD CONSTRAINT "blob_scans_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE UNIQUE INDEX "multipart_uploads_open" ON "multipart_uploads" USING btree ("fingerprint") WHERE not "multipart_uploads"."is_saved";--> statement-breakpoint
CREATE INDEX "blobs_idle" ON "blobs" USING btree ("idle_since") WHERE "blobs"."idle_since" is not null;--> statement-breakpoint
-- Tells the cleanup of blobs that a workspace has dropped a manifest. Deferred, so that its row is locked last.
CREATE FUNCTION release_blobs() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  workspace uuid;
BEGIN
  IF TG_TABLE_NAME = 'webapps' THEN
    workspace := OLD.workspace_id;
  ELSE
    SELECT workspace_id INTO workspace FROM webapps WHERE id = OLD.webapp_id;
  END IF;
  INSERT INTO blob_releases (workspace_id, released_at) SELECT id, clock_timestamp() FROM workspaces WHERE id = workspace
    ON CONFLICT (workspace_id) DO UPDATE SET released_at = excluded.released_at;
  RETURN NULL;
END
$$;--> statement-breakpoint
CREATE CONSTRAINT TRIGGER release_blobs AFTER DELETE ON webapps
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION release_blobs();--> statement-breakpoint
CREATE CONSTRAINT TRIGGER release_blobs AFTER DELETE ON webapp_versions
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION release_blobs();--> statement-breakpoint
CREATE CONSTRAINT TRIGGER release_blobs AFTER DELETE OR UPDATE OF shards ON webapp_drafts
  DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION release_blobs();
