CREATE TABLE "app_blobs" (
	"app_name" text NOT NULL,
	"sha256" text NOT NULL,
	"size" integer NOT NULL,
	"state" text NOT NULL,
	"used_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "app_blobs_app_name_sha256_pk" PRIMARY KEY("app_name","sha256")
);
--> statement-breakpoint
CREATE TABLE "app_bundles" (
	"app_name" text NOT NULL,
	"id" text NOT NULL,
	"shards" text[] NOT NULL,
	"blobs" text[] NOT NULL,
	"styles" text[] NOT NULL,
	"used_at" timestamp with time zone DEFAULT now() NOT NULL,
	"named_at" timestamp with time zone,
	CONSTRAINT "app_bundles_app_name_id_pk" PRIMARY KEY("app_name","id")
);
--> statement-breakpoint
CREATE TABLE "app_ui_sessions" (
	"id" uuid PRIMARY KEY NOT NULL,
	"session_id" uuid NOT NULL,
	"app_id" uuid NOT NULL,
	"token_hash" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "app_ui_sessions_token_unique" UNIQUE("token_hash")
);
--> statement-breakpoint
ALTER TABLE "app_ui_sessions" ADD CONSTRAINT "app_ui_sessions_session_id_sessions_id_fk" FOREIGN KEY ("session_id") REFERENCES "public"."sessions"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "app_ui_sessions" ADD CONSTRAINT "app_ui_sessions_app_id_apps_id_fk" FOREIGN KEY ("app_id") REFERENCES "public"."apps"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "app_ui_sessions_by_session" ON "app_ui_sessions" USING btree ("session_id");