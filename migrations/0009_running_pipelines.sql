ALTER TABLE "events" ADD COLUMN "run_id" uuid;--> statement-breakpoint
ALTER TABLE "pipeline_runs" ADD COLUMN "progress_events" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "pipeline_runs" ADD COLUMN "node_id" uuid;--> statement-breakpoint
ALTER TABLE "pipeline_runs" ADD COLUMN "waits_for" text;--> statement-breakpoint
ALTER TABLE "pipeline_runs" ADD COLUMN "due_at" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "pipeline_runs" ADD COLUMN "token_hash" text;--> statement-breakpoint
ALTER TABLE "pipelines" ADD COLUMN "next_run_at" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "pipeline_runs" ADD CONSTRAINT "pipeline_runs_node_id_nodes_id_fk" FOREIGN KEY ("node_id") REFERENCES "public"."nodes"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "pipelines_by_next_run" ON "pipelines" USING btree ("next_run_at") WHERE next_run_at is not null;--> statement-breakpoint
ALTER TABLE "pipeline_runs" ADD CONSTRAINT "pipeline_runs_token_unique" UNIQUE("token_hash");