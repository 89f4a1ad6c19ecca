CREATE TABLE "refused_requests" (
	"webapp_id" uuid NOT NULL,
	"field" text NOT NULL,
	"scopes" text[] NOT NULL,
	"operation_name" text,
	"last_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "refused_requests_webapp_id_field_pk" PRIMARY KEY("webapp_id","field")
);
--> statement-breakpoint
CREATE TABLE "superset_instances" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"workspace_id" uuid NOT NULL,
	"name" text NOT NULL,
	"url" text NOT NULL,
	"credentials" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "webapp_domains" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"webapp_id" uuid NOT NULL,
	"hostname" text NOT NULL,
	"verified_at" timestamp with time zone,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "webapp_domains_unique" UNIQUE("webapp_id","hostname")
);
--> statement-breakpoint
CREATE TABLE "webapp_drafts" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"webapp_id" uuid NOT NULL,
	"shards" text[] NOT NULL,
	"file_count" integer NOT NULL,
	"size" bigint NOT NULL,
	"message" text NOT NULL,
	"author_id" uuid NOT NULL,
	"base_version_id" uuid,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"revision" integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE "webapp_favorites" (
	"webapp_id" uuid NOT NULL,
	"user_id" uuid NOT NULL,
	CONSTRAINT "webapp_favorites_webapp_id_user_id_pk" PRIMARY KEY("webapp_id","user_id")
);
--> statement-breakpoint
ALTER TABLE "webapps" ALTER COLUMN "published_version_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "webapp_versions" ADD COLUMN "base_version_id" uuid;--> statement-breakpoint
ALTER TABLE "webapp_versions" ADD COLUMN "added" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "webapp_versions" ADD COLUMN "modified" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "webapp_versions" ADD COLUMN "removed" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "webapps" ADD COLUMN "type" text DEFAULT 'STATIC' NOT NULL;--> statement-breakpoint
ALTER TABLE "webapps" ADD COLUMN "iframe_url" text;--> statement-breakpoint
ALTER TABLE "webapps" ADD COLUMN "superset_instance_id" uuid;--> statement-breakpoint
ALTER TABLE "webapps" ADD COLUMN "superset_dashboard_id" text;--> statement-breakpoint
ALTER TABLE "webapps" ADD COLUMN "single_page" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "webapps" ADD COLUMN "earlier_version_ids" uuid[] DEFAULT '{}' NOT NULL;--> statement-breakpoint
ALTER TABLE "refused_requests" ADD CONSTRAINT "refused_requests_webapp_id_webapps_id_fk" FOREIGN KEY ("webapp_id") REFERENCES "public"."webapps"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "superset_instances" ADD CONSTRAINT "superset_instances_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "webapp_domains" ADD CONSTRAINT "webapp_domains_webapp_id_webapps_id_fk" FOREIGN KEY ("webapp_id") REFERENCES "public"."webapps"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "webapp_drafts" ADD CONSTRAINT "webapp_drafts_webapp_id_webapps_id_fk" FOREIGN KEY ("webapp_id") REFERENCES "public"."webapps"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "webapp_drafts" ADD CONSTRAINT "webapp_drafts_author_id_users_id_fk" FOREIGN KEY ("author_id") REFERENCES "public"."users"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "webapp_favorites" ADD CONSTRAINT "webapp_favorites_webapp_id_webapps_id_fk" FOREIGN KEY ("webapp_id") REFERENCES "public"."webapps"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "webapp_favorites" ADD CONSTRAINT "webapp_favorites_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE UNIQUE INDEX "superset_instances_name_unique" ON "superset_instances" USING btree ("workspace_id",lower("name"));--> statement-breakpoint
CREATE UNIQUE INDEX "webapp_domains_verified" ON "webapp_domains" USING btree ("hostname") WHERE "webapp_domains"."verified_at" is not null;--> statement-breakpoint
CREATE INDEX "webapp_drafts_by_webapp" ON "webapp_drafts" USING btree ("webapp_id");--> statement-breakpoint
ALTER TABLE "webapps" ADD CONSTRAINT "webapps_superset_instance_id_superset_instances_id_fk" FOREIGN KEY ("superset_instance_id") REFERENCES "public"."superset_instances"("id") ON DELETE no action ON UPDATE no action;