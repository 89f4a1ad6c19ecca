CREATE TABLE "dead_letters" (
	"id" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"event_id" bigint,
	"body" text NOT NULL,
	"reason" text NOT NULL,
	"attempts" integer NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "dead_letters_event_unique" UNIQUE("event_id")
);
--> statement-breakpoint
CREATE TABLE "event_streams" (
	"id" uuid PRIMARY KEY NOT NULL,
	"last" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "events" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "events_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"stream_id" uuid NOT NULL,
	"sequence" bigint NOT NULL,
	"system_sequence" bigint,
	"type" text NOT NULL,
	"data" jsonb NOT NULL,
	"changed_fields" text[],
	"user_id" uuid,
	"token_id" uuid,
	"webapp_id" uuid,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"handled_at" timestamp with time zone,
	CONSTRAINT "events_system_sequence_unique" UNIQUE("system_sequence"),
	CONSTRAINT "events_sequence_unique" UNIQUE("stream_id","sequence")
);
--> statement-breakpoint
CREATE INDEX "events_unhandled" ON "events" USING btree ("id") WHERE handled_at is null;