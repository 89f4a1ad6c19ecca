CREATE TABLE "hook_payloads" (
	"id" uuid PRIMARY KEY NOT NULL,
	"json" text NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE INDEX "hook_payloads_by_age" ON "hook_payloads" USING btree ("created_at");