ALTER TABLE "pipelines" ADD COLUMN "run_count" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
CREATE FUNCTION count_runs() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  UPDATE pipelines SET run_count = run_count + CASE TG_OP WHEN 'INSERT' THEN changed.runs ELSE -changed.runs END
  FROM (SELECT pipeline_id, count(*) AS runs FROM changed_rows GROUP BY pipeline_id) AS changed
  WHERE id = changed.pipeline_id;
  RETURN NULL;
END
$$;--> statement-breakpoint
CREATE TRIGGER count_new_runs AFTER INSERT ON pipeline_runs REFERENCING NEW TABLE AS changed_rows
  EXECUTE FUNCTION count_runs();--> statement-breakpoint
CREATE TRIGGER count_deleted_runs AFTER DELETE ON pipeline_runs REFERENCING OLD TABLE AS changed_rows
  EXECUTE FUNCTION count_runs();--> statement-breakpoint
-- Also for a restore, which loads the counts and then the runs that add to them.
CREATE FUNCTION recount_runs() RETURNS void LANGUAGE sql SET search_path FROM CURRENT AS $$
  UPDATE pipelines SET run_count = (SELECT count(*) FROM pipeline_runs WHERE pipeline_id = pipelines.id)
$$;--> statement-breakpoint
SELECT recount_runs();
