import { type SQL, sql } from "drizzle-orm";
import { testsOf } from "../../contracts/tables/filter.ts";
import type { SubscriptionRowChangedArgs } from "../../core/resolver-types.generated.ts";
import { type ChangeKind, type Feed, workspaceHub } from "../../events/feed.ts";
import { events } from "../../events/tables.ts";
import type { Event } from "../../events/types.ts";
import { requireTable, rowsFor, type Visit, visiting } from "./access.ts";
import type { Table } from "./catalog.ts";
import { ruleSql } from "./rows/conditions.ts";
import { idColumn } from "./rows/reading.ts";
import { type Row, shownRow } from "./rows/shown.ts";
import { readable, readRows, rowsOf } from "./rows/source.ts";
import { SQL_TYPES } from "./sql-values.ts";
import { dataTables } from "./tables.ts";

const KINDS = {
  ROW_CREATED: "CREATED",
  ROW_UPDATED: "UPDATED",
  ROW_DELETED: "DELETED",
  ROWS_IMPORTED: "CREATED",
} as const;

type RowEvent = Extract<Event, { type: keyof typeof KINDS }>;
const isRowEvent = (event: Event): event is RowEvent => event.type in KINDS;

export interface RowChange {
  event: RowEvent;
  kind: ChangeKind;
  rowId: string | null;
  changedFields: string[];
  row: Row | null;
}

type Sighting = { position: number; sawBefore: boolean; seesAfter: boolean; row: Row | null };

/** Whether the rule allows the values that the event kept. Those from before the declaration changed may not fit it. */
function allows(visit: Visit, table: Table, image: "before" | "after"): SQL {
  const values = sql.raw(`event.data -> '${image}'`);
  if (rowsFor(visit, table, "read") === true) return sql`${values} is not null`;
  const isCurrent = sql`event.created_at > (select updated_at from ${dataTables} where id = ${table.id})`;
  return sql`case when ${values} is null then false when not ${isCurrent} then shown.row is not null else exists (
    select from jsonb_populate_record(null::${rowsOf(table)}, ${values}) as kept where ${ruleSql(visit, table, "read", "kept")}
  ) end`;
}

async function look(visit: Visit, table: Table, positions: number[]): Promise<Map<number, Sighting>> {
  const type = SQL_TYPES[idColumn(table).valueType];
  // The table's key may have been of the other type then.
  const id = sql`case when pg_input_is_valid(event.data ->> 'rowId', ${type}) then (event.data ->> 'rowId')::${sql.raw(type)} end`;
  const found = await readRows<Sighting>(
    visit,
    sql`select sequence::float8 as position, ${allows(visit, table, "before")} as "sawBefore",
      ${allows(visit, table, "after")} as "seesAfter", shown.row
    from ${events} as event left join lateral (
      select ${shownRow(visit, table, "t")} as row from ${readable(visit, table)} as t where t.id = ${id}
    ) as shown on true
    where stream_id = ${table.workspaceId} and sequence = any(${sql.param(positions)}) and event.data ->> 'tableId' = ${table.id}`,
  );
  return new Map(found.map((sighting) => [sighting.position, sighting]));
}

/** By the first event of a hub's step. Each person's subscriptions run apart, but they share these queries. */
const looks = new WeakMap<Event, Map<string, Promise<Map<number, Sighting>>>>();

function sightings(visit: Visit, table: Table, seen: [RowEvent, ...RowEvent[]]): Promise<Map<number, Sighting>> {
  const rule = rowsFor(visit, table, "read");
  const isPersonal = typeof rule !== "boolean" && testsOf(rule).some(({ operator }) => operator === "isMe");
  // All whom these events do not name see what a stranger would, whose id is random so that no row can hold it.
  const isNamed = isPersonal && seen.some(({ data }) => JSON.stringify(data).includes(visit.me()));
  const me = isNamed ? visit.me() : crypto.randomUUID();
  const key = [visit.catalog.revision, table.id, visit.role, isNamed && me, seen.length].join();
  const shared = looks.get(seen[0]) ?? new Map();
  looks.set(seen[0], shared);
  const positions = seen.map(({ position }) => position);
  if (!shared.has(key)) shared.set(key, look({ ...visit, me: () => me }, table, positions));
  return shared.get(key);
}

/** From where the subscriber stands: a row that comes under their rule is created, and one that leaves it is deleted. */
function asSeen(change: RowChange, sighting: Sighting | undefined): RowChange | undefined {
  if (!sighting) return undefined;
  if (change.event.type === "ROWS_IMPORTED") return change;
  const { sawBefore, seesAfter, row } = sighting;
  if (sawBefore && seesAfter) return { ...change, row };
  if (seesAfter) return { ...change, kind: "CREATED", changedFields: [], row };
  return sawBefore ? { ...change, kind: "DELETED", changedFields: [] } : undefined;
}

export const rowChanged: Feed<SubscriptionRowChangedArgs, RowChange> = {
  hub: workspaceHub,
  admit: (ctx, args) => visiting(ctx, args, async (visit) => void requireTable(visit, args.table, "list")),
  select(event, { table }) {
    if (!isRowEvent(event) || event.data.table !== table) return undefined;
    const rowId = "rowId" in event.data ? event.data.rowId : null;
    return { event, kind: KINDS[event.type], rowId, changedFields: event.changedFields ?? [], row: null };
  },
  sift: (ctx, args, changes) =>
    visiting(ctx, args, async (visit) => {
      const seen = changes.map(({ event }) => event) as [RowEvent];
      const found = await sightings(visit, requireTable(visit, args.table, "list"), seen);
      return changes.map((change) => asSeen(change, found.get(change.event.position)));
    }),
};
