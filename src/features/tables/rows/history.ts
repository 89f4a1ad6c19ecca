import { sql } from "drizzle-orm";
import { fieldsOf } from "../../../contracts/tables/columns.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import type { ChangeKind } from "../../../events/feed.ts";
import { requireTable, type Visit } from "../access.ts";
import type { Table } from "../catalog.ts";
import { ENDED_AT, ENDED_BY, IS_DELETED } from "../names.ts";
import { typed } from "../sql-values.ts";
import { idColumn, pageSize, readId } from "./reading.ts";
import { type Row, shownRow } from "./shown.ts";
import { columnList, pastVersions, readable, readRows } from "./source.ts";

export interface RowVersion {
  kind: ChangeKind;
  at: Date;
  userId: string;
  changedFields: string[];
  row: Row;
}

interface HistoryRequest {
  table: string;
  id: unknown;
  first?: number | null | undefined;
  after?: string | null | undefined;
}

type Found = { row: Row; deletedAt: number | null; deletedBy: string };

function changesOf(table: Table, { row, deletedAt, deletedBy }: Found, before: Row | undefined): RowVersion[] {
  const differs = (name: string) => JSON.stringify(row[name]) !== JSON.stringify(before?.[name] ?? null);
  const written: RowVersion = {
    kind: row.version === 1 ? "CREATED" : "UPDATED",
    at: new Date(String(row.updatedAt)),
    userId: String(row.updatedBy),
    changedFields: fieldsOf(table)
      .map(({ name }) => name)
      .filter(differs),
    row,
  };
  if (deletedAt === null) return [written];
  return [{ kind: "DELETED", at: new Date(deletedAt), userId: deletedBy, changedFields: [], row }, written];
}

/** A row's versions, the latest first. Each one's changed fields are against the one before that the visitor may see. */
export async function rowHistory(visit: Visit, given: HistoryRequest) {
  const table = requireTable(visit, given.table, "get");
  if (table.declaration.kind !== "history") reject("table", `keeps no history. Give ${table.name} "kind": "history"`);
  if (given.after && !/^\d{1,15}$/.test(given.after))
    reject("after", "is no cursor. Give the nextCursor of the page before");
  const size = pageSize(given.first);
  const columns = columnList(table);
  const deletion = sql`case when ${sql.identifier(IS_DELETED)} then ${sql.identifier(ENDED_AT)} end, ${sql.identifier(ENDED_BY)}`;
  const found = await readRows<Found>(
    visit,
    sql`select ${shownRow(visit, table, "t")} as row, (extract(epoch from "$at") * 1000)::float8 as "deletedAt", "$by" as "deletedBy"
    from (
      select ${columns}, null::timestamptz as "$at", null::uuid as "$by" from ${readable(visit, table)} as t
      union all ${pastVersions(visit, table, sql`${columns}, ${deletion}`)}
    ) as t
    where t.id = ${typed(idColumn(table), readId(table, given.id) ?? null)} and t.version < ${given.after || Number.MAX_SAFE_INTEGER}
    order by t.version desc limit ${size + 1}`,
  );
  return {
    items: found.slice(0, size).flatMap((version, place) => changesOf(table, version, found[place + 1]?.row)),
    nextCursor: found.length > size ? String(found[size - 1]?.row.version) : null,
  };
}
