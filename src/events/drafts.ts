import { is, SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { isAnyOf } from "../core/database.ts";
import { eventStreams, events } from "./tables.ts";
import type { Actor, EventData, EventType, Routing } from "./types.ts";

type OrSql<Data> = { [Name in keyof Data]: Data[Name] | SQL };

/** An event to be committed. Any SQL in it is evaluated just before the change's writes, so it sees the old rows. */
export type EventDraft = {
  [Type in EventType]: {
    type: Type;
    data: OrSql<EventData[Type]> & OrSql<Routing>;
    /** For an update: see `differing`. If the list is empty, there is no event. */
    changedFields?: string[] | SQL;
    /** Rows to select from, each of which gives an event. */
    each?: SQL;
    /** There is an event only if this holds. */
    when?: SQL | undefined;
    /** A `uuid[]` of the streams that each get a copy, in place of the change's own. */
    streams?: SQL;
  };
}[EventType];

/**
 * The names of the fields whose new value is not the stored one.
 *
 * @param fields For each name in the API, its column and new value. An undefined value is one that is kept.
 */
export function differing(row: SQL, fields: Record<string, [column: PgColumn, value: unknown]>): SQL {
  const given = Object.entries(fields).filter(([, [, value]]) => value !== undefined);
  const tests = given.map(
    ([name, [column, value]]) => sql`case when ${column} is distinct from ${sql.param(value, column)} then ${name} end`,
  );
  const table = given[0]?.[1][0].table;
  if (!table) return sql`'{}'`;
  return sql`coalesce((select array_remove(array[${sql.join(tests, sql`, `)}], null) from ${table} where ${row}), '{}')`;
}

function dataOf({ data }: EventDraft): SQL {
  const entries = Object.entries<unknown>(data);
  const known = Object.fromEntries(entries.filter(([, value]) => !is(value, SQL)));
  const read = entries.flatMap(([name, value]) => (is(value, SQL) ? [sql`${name}::text, ${value}`] : []));
  // A text column takes half a surrogate pair as U+FFFD, where jsonb refuses its escape.
  const json = JSON.stringify(known, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
  return sql`${json}::jsonb || jsonb_build_object(${sql.join(read, sql`, `)})`;
}

function rowsOf(draft: EventDraft, place: number, streamId: string, reach: readonly string[]): SQL {
  const { type, changedFields, each, when = sql`true`, streams = sql`array[${streamId}::uuid]` } = draft;
  const changed = is(changedFields, SQL) ? changedFields : sql.param(changedFields ?? null);
  const namesActor = draft.streams ? isAnyOf(sql`stream_id`, reach) : sql`true`;
  return sql`select stream_id, ${namesActor} as names_actor, ${place}::int as place, ${type}::text as type, ${dataOf(draft)} as data,
    (${changed})::text[] as changed from ${each ? sql`${each},` : sql``} unnest(${streams}) as stream_id where ${when}`;
}

/**
 * One statement for all of a change's events, so that it locks their streams in the same order as every other.
 * Rows are inserted by number, so that a stream's ids rise with its numbers.
 *
 * @param reach The actor's workspaces. A copy in any other does not say who the actor was.
 */
export function appendEvents(
  streamId: string,
  actor: Actor,
  reach: readonly string[],
  drafts: readonly EventDraft[],
  requestId: string,
): SQL {
  const rows = drafts.map((draft, place) => rowsOf(draft, place, streamId, reach));
  const named = (id: string | null = null) => sql`case when names_actor then ${id}::uuid end`;
  return sql`with drafts as materialized (
      select * from (${sql.join(rows, sql` union all `)}) as given where changed is distinct from '{}'
    ), numbered as (
      insert into ${eventStreams} (id, last) select stream_id, count(*) from drafts group by 1 order by 1
      on conflict (id) do update set last = ${eventStreams.last} + excluded.last returning id, last
    )
    insert into ${events} (stream_id, sequence, type, data, changed_fields, user_id, token_id, webapp_id, run_id, app_name, request_id, created_at)
    select stream_id, last + 1 - row_number() over (partition by stream_id order by place desc) as sequence,
      type, data, changed,
      ${named(actor.userId)}, ${named(actor.tokenId)}, ${named(actor.webappId)}, ${named(actor.runId)},
      ${actor.appName ?? null}::text, ${requestId}::text, clock_timestamp()
    from drafts join numbered on numbered.id = stream_id order by sequence
    returning id::float8, stream_id as "streamId", sequence::float8, type, data, request_id as "requestId"`;
}
