import { and, eq, gt, max, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import type { Services } from "../core/services.ts";
import { numberEvents } from "./numbering.ts";
import { eventStreams, events } from "./tables.ts";
import { type Event, INSTALLATION } from "./types.ts";

// A workspace's hub follows that workspace's stream. The installation's follows all of them, in the consumer's order.

export interface Reading {
  events: Event[];
  /** Rises with each of the installation's own events, such as a session's end or a change of its admins. */
  sessionMark: number;
  /** The events up to this position have been cleared. */
  cleared: number;
}

const lastOf = ({ db }: Services, streamId: string) =>
  db.select({ last: eventStreams.last }).from(eventStreams).where(eq(eventStreams.id, streamId));

function clearedOf(services: Services, hub: string) {
  const firstOf = (position: PgColumn, where?: SQL) =>
    sql`(select min(${position}) - 1 from ${events} where ${where ?? sql`true`})`;
  const position =
    hub === INSTALLATION
      ? firstOf(events.systemSequence)
      : sql`${firstOf(events.sequence, eq(events.streamId, hub))}, ${lastOf(services, hub)}`;
  return services.db.execute<{ cleared: number }>(sql`select coalesce(${position}, 0)::float8 as cleared`);
}

/** The position up to which a hub's events have been cleared, or 0. */
export async function clearedUpTo(services: Services, hub: string): Promise<number> {
  return (await clearedOf(services, hub)).rows[0]?.cleared ?? 0;
}

/** The position of a hub's latest event, or 0. */
export async function headOf(services: Services, hub: string): Promise<number> {
  const { db } = services;
  if (hub !== INSTALLATION) return (await lastOf(services, hub))[0]?.last ?? 0;
  // Events that are still in the queue are in the past too.
  const [, , [row]] = await db.batch([
    ...numberEvents(db),
    db.select({ last: max(events.systemSequence) }).from(events),
  ]);
  return row?.last ?? 0;
}

/** A hub's next events, in order. Positions are given under a lock, so none can still appear before these. */
export async function readAfter(services: Services, hub: string, after: number, limit: number): Promise<Reading> {
  const { type, data, streamId, changedFields, userId, tokenId, webappId, runId, appName, requestId, createdAt } =
    events;
  const position = hub === INSTALLATION ? events.systemSequence : events.sequence;
  const isOwn: SQL | undefined = hub === INSTALLATION ? undefined : eq(streamId, hub);
  const page = services.db
    .select({
      position,
      type,
      data,
      streamId,
      changedFields,
      userId,
      tokenId,
      webappId,
      runId,
      appName,
      requestId,
      createdAt,
    })
    .from(events)
    .where(and(isOwn, gt(position, after)))
    .orderBy(position)
    .limit(limit);
  // The mark is read second, so it covers every sign-out that came before one of these events.
  const { db } = services;
  const reads = [page, lastOf(services, INSTALLATION), clearedOf(services, hub)] as const;
  const [
    ,
    ,
    rows,
    [mark],
    {
      rows: [start],
    },
  ] = hub === INSTALLATION ? await db.batch([...numberEvents(db), ...reads]) : [null, null, ...(await db.batch(reads))];
  return { events: rows as Event[], sessionMark: mark?.last ?? 0, cleared: start?.cleared ?? 0 };
}
