CREATE TABLE "app_databases" (
	"app_name" text PRIMARY KEY NOT NULL,
	"schema" text NOT NULL,
	"role" text NOT NULL,
	"password" text NOT NULL,
	"made_in" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "app_databases_schema_unique" UNIQUE("schema")
);
