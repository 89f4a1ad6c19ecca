CREATE TABLE "app_deployment_logs" (
	"id" uuid PRIMARY KEY NOT NULL,
	"text" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "app_deployments" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"app_id" uuid NOT NULL,
	"number" integer NOT NULL,
	"reason" text NOT NULL,
	"manifest" jsonb NOT NULL,
	"stage" text,
	"digest" text,
	"node_id" uuid,
	"state" text NOT NULL,
	"has_failed" boolean NOT NULL,
	"message" text,
	"notice" text,
	"restarts" integer NOT NULL,
	"reporter" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"started_at" timestamp with time zone,
	CONSTRAINT "app_deployments_number_unique" UNIQUE("app_id","number")
);
--> statement-breakpoint
CREATE TABLE "apps" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"name" text NOT NULL,
	"manifest" jsonb NOT NULL,
	"state" text NOT NULL,
	"settings" jsonb NOT NULL,
	"current_id" uuid,
	"previous_id" uuid,
	"volumes_node_id" uuid,
	"removals" jsonb NOT NULL,
	"revision" integer NOT NULL,
	"installed_at" timestamp with time zone,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "apps_name_unique" UNIQUE("name")
);
--> statement-breakpoint
ALTER TABLE "app_deployment_logs" ADD CONSTRAINT "app_deployment_logs_id_app_deployments_id_fk" FOREIGN KEY ("id") REFERENCES "public"."app_deployments"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "app_deployments" ADD CONSTRAINT "app_deployments_app_id_apps_id_fk" FOREIGN KEY ("app_id") REFERENCES "public"."apps"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "app_deployments" ADD CONSTRAINT "app_deployments_node_id_nodes_id_fk" FOREIGN KEY ("node_id") REFERENCES "public"."nodes"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "apps" ADD CONSTRAINT "apps_volumes_node_id_nodes_id_fk" FOREIGN KEY ("volumes_node_id") REFERENCES "public"."nodes"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "app_deployments_unstopped" ON "app_deployments" USING btree ("node_id") WHERE state <> 'stopped';