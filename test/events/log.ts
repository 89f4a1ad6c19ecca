import { sql } from "../support/index.ts";

/** Runs `act`, and gives the events that it committed in any stream, in order, with what it returned. */
export async function recorded(act: () => Promise<unknown>) {
  const [{ last }] = await sql("select coalesce(max(id), 0) as last from events");
  const result = await act();
  const events = await sql(
    `select stream_id as stream, type, data, changed_fields as changed,
      jsonb_strip_nulls(jsonb_build_object('userId', user_id, 'tokenId', token_id, 'webappId', webapp_id)) as actor
    from events where id > $1 order by id`,
    [last],
  );
  return { result, events };
}
