CREATE TABLE "pipeline_run_dataset_versions" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "pipeline_run_dataset_versions_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"run_id" uuid NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"dataset_version_id" uuid NOT NULL,
	CONSTRAINT "pipeline_run_dataset_versions_unique" UNIQUE("dataset_version_id")
);
--> statement-breakpoint
ALTER TABLE "pipeline_run_dataset_versions" ADD CONSTRAINT "pipeline_run_dataset_versions_run_id_pipeline_runs_id_fk" FOREIGN KEY ("run_id") REFERENCES "public"."pipeline_runs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "pipeline_run_dataset_versions" ADD CONSTRAINT "pipeline_run_dataset_versions_dataset_version_id_dataset_versions_id_fk" FOREIGN KEY ("dataset_version_id") REFERENCES "public"."dataset_versions"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "pipeline_run_dataset_versions_by_run" ON "pipeline_run_dataset_versions" USING btree ("run_id","id");