import { useState } from "preact/hooks";
import { LIMITS } from "../../../../contracts/limits.ts";
import { fieldsOf } from "../../../../contracts/tables/columns.ts";
import { useLiveLoad } from "../../../api/live.ts";
import { request } from "../../../api/request.ts";
import { type Catalog, useCatalog } from "../catalog.ts";
import { listRows } from "../rows.ts";
import { amountOf, isNumber, may, type Table } from "../table.ts";
import type { View } from "./steps.ts";

const GROUPS = /* GraphQL */ `query TableGroups(
  $slug: String!, $table: String!, $filter: JSON, $search: String, $asOf: DateTime, $groupBy: [String!], $measures: [String!]
) {
  tableGroups(
    workspaceSlug: $slug, table: $table, filter: $filter, search: $search, asOf: $asOf, groupBy: $groupBy, measures: $measures
  ) { isComplete items { key count values } }
}`;

const PAGE_ROWS = 50;

export interface Group {
  key: Record<string, unknown>;
  count: number;
  values: Record<string, string>;
}

export interface Groups {
  groups: Group[];
  groupBy: string[];
  /** The fields whose sums each group has. */
  summed: string[];
  isComplete: boolean;
}

async function loadGroups(
  slug: string,
  table: Table,
  view: View,
  groupBy: string[],
  summed: string[],
): Promise<Groups> {
  const measures = summed.map((name) => `sum:${name}`);
  const { tableGroups } = await request(GROUPS, { slug, table: table.name, ...view.selection, groupBy, measures });
  return { groups: tableGroups.items as Group[], isComplete: tableGroups.isComplete, groupBy, summed };
}

function loadPage({ slug, tables }: Catalog, table: Table, { selection, sort }: View, after: string | undefined) {
  const expand = fieldsOf(table)
    .filter(({ field }) => field.type === "reference" && may(tables.get(field.table), "get"))
    .map(({ name }) => name);
  // Ids grow with time, so a new row arrives at the top.
  const order = sort.length > 0 ? sort : ["-id"];
  return listRows({ slug, table: table.name, ...selection, sort: order, first: PAGE_ROWS, after, expand });
}

/** A page of rows or the groups, and their total. The total loads apart, since it reads every matching row. */
export function useResults(table: Table, view: View) {
  const catalog = useCatalog();
  const { slug } = catalog;
  const key = JSON.stringify([table.declaration, view.selection, view.sort, view.groupBy]);
  const [paging, setPaging] = useState({ key, cursors: [] as string[] });
  if (paging.key !== key) setPaging({ key, cursors: [] });
  const cursors = paging.key === key ? paging.cursors : [];
  const amount = [amountOf(table.declaration) ?? []].flat();
  const numbers = fieldsOf(table).flatMap((column) => (isNumber(column) ? column.name : []));
  const summed = [...new Set([...amount, ...numbers])].slice(0, LIMITS.tableMeasures);
  const isGrouped = may(table, "aggregate") && (view.groupBy.length > 0 || !may(table, "list"));

  const load = useLiveLoad(
    async () =>
      isGrouped
        ? loadGroups(slug, table, view, view.groupBy, summed)
        : { ...(await loadPage(catalog, table, view, cursors.at(-1))), at: key + cursors.at(-1) },
    key + cursors.at(-1),
  );
  const total = useLiveLoad(
    async () =>
      may(table, "aggregate") ? ((await loadGroups(slug, table, view, [], amount)).groups[0] ?? null) : null,
    key,
  );
  // While a page is on its way, the one before it is still on show.
  const next = load.data && "at" in load.data && load.data.at === key + cursors.at(-1) && load.data.nextCursor;

  return {
    load,
    total: total.problem || total.warning ? null : total.data,
    page: cursors.length + 1,
    goTo(page: number) {
      if (page <= cursors.length) setPaging({ key, cursors: cursors.slice(0, page - 1) });
      else if (next) setPaging({ key, cursors: [...cursors, next] });
    },
    reload() {
      load.reload();
      total.reload();
    },
  };
}
