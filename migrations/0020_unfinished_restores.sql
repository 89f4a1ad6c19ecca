CREATE TABLE "unfinished_restores" (
	"checksum" text PRIMARY KEY NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
