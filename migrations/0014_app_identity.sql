CREATE TABLE "workspace_grants" (
	"object" text NOT NULL,
	"workspace_id" uuid NOT NULL,
	CONSTRAINT "workspace_grants_object_workspace_id_pk" PRIMARY KEY("object","workspace_id")
);
--> statement-breakpoint
CREATE TABLE "app_certificates" (
	"app_name" text NOT NULL,
	"fingerprint" text NOT NULL,
	"pem" text NOT NULL,
	"subject" text NOT NULL,
	"expires_at" timestamp with time zone NOT NULL,
	"approved_at" timestamp with time zone,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "app_certificates_app_name_fingerprint_pk" PRIMARY KEY("app_name","fingerprint")
);
--> statement-breakpoint
CREATE TABLE "app_nonces" (
	"app_name" text NOT NULL,
	"nonce" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "app_nonces_app_name_nonce_pk" PRIMARY KEY("app_name","nonce")
);
--> statement-breakpoint
ALTER TABLE "events" ADD COLUMN "app_name" text;--> statement-breakpoint
ALTER TABLE "apps" ADD COLUMN "granted" jsonb DEFAULT '[]'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "apps" ADD COLUMN "pending_update" jsonb;--> statement-breakpoint
ALTER TABLE "workspace_grants" ADD CONSTRAINT "workspace_grants_workspace_id_workspaces_id_fk" FOREIGN KEY ("workspace_id") REFERENCES "public"."workspaces"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "workspace_grants_by_workspace" ON "workspace_grants" USING btree ("workspace_id");--> statement-breakpoint
CREATE UNIQUE INDEX "app_certificates_approved" ON "app_certificates" USING btree ("app_name") WHERE "app_certificates"."approved_at" is not null;