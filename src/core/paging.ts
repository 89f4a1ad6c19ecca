import { and, count, getTableColumns, type SQL, sql } from "drizzle-orm";
import type { PgColumn, PgTable } from "drizzle-orm/pg-core";
import { type GraphQLResolveInfo, Kind } from "graphql";
import { LIMITS } from "../contracts/limits.ts";
import type { Context } from "./context.ts";
import { isAnyOf } from "./database.ts";
import { Refusal } from "./errors.ts";
import { batched } from "./loaders.ts";

export interface PageRequest {
  page: number;
  perPage: number;
  /** Counting reads every matching row, so it is done only when the reply shows a total. */
  counted: boolean;
  /** One more row is read, which tells whether a page follows without counting. */
  peeks?: boolean;
}

export interface Page<Item> {
  items: Item[];
  pageNumber: number;
  totalItems: number;
  totalPages: number;
  hasNextPage: boolean;
}

type Listable = PgTable & { id: PgColumn };

interface Listing<Table extends Listable> {
  table: Table;
  where?: SQL | undefined;
  /** The id is added, so that rows which tie keep their places from page to page. */
  orderBy: (SQL | PgColumn)[];
}

export function pageRequest(
  args: { page?: number | null; perPage?: number | null },
  info: Pick<GraphQLResolveInfo, "fieldNodes">,
  defaultPerPage = 10,
): PageRequest {
  const page = args.page ?? 1;
  const perPage = args.perPage ?? defaultPerPage;
  if (page < 1) throw new Refusal("INVALID_INPUT", `Pages count from 1, so there is no page ${page}.`);
  if (perPage < 1 || perPage > LIMITS.pageRows) {
    throw new Refusal("INVALID_INPUT", `A page holds 1 to ${LIMITS.pageRows} rows. Set perPage within that.`);
  }
  const selections = info.fieldNodes.flatMap((node) => node.selectionSet?.selections ?? []);
  const shows = (prefix: string) =>
    selections.some((one) => one.kind !== Kind.FIELD || one.name.value.startsWith(prefix));
  return { page, perPage, counted: shows("total"), peeks: shows("hasNextPage") };
}

const rowsToRead = ({ perPage, peeks }: PageRequest): number => (peeks ? perPage + 1 : perPage);

export function toPage<Item>(items: Item[], totalItems: number, { page, perPage }: PageRequest): Page<Item> {
  const totalPages = Math.max(1, Math.ceil(totalItems / perPage));
  const hasNextPage = items.length > perPage || page < totalPages;
  return { items: items.slice(0, perPage), pageNumber: page, totalItems, totalPages, hasNextPage };
}

export function pageOfList<Item>(all: readonly Item[], request: PageRequest): Page<Item> {
  const start = (request.page - 1) * request.perPage;
  return toPage(all.slice(start, start + request.perPage), all.length, request);
}

/** One page and its total, in one round trip. */
export async function pageOf<Table extends Listable>(
  { db }: Context,
  { table, where, orderBy }: Listing<Table>,
  request: PageRequest,
): Promise<Page<Table["$inferSelect"]>> {
  const from: PgTable = table;
  const rows = db
    .select()
    .from(from)
    .where(where)
    .orderBy(...orderBy, table.id)
    .limit(rowsToRead(request))
    .offset((request.page - 1) * request.perPage);
  const [items, totals] = request.counted
    ? await db.batch([rows, db.select({ total: count() }).from(from).where(where)])
    : [await rows];
  return toPage(items as Table["$inferSelect"][], totals?.[0]?.total ?? 0, request);
}

interface ChildListing<Table extends Listable> extends Listing<Table> {
  /** Tells this listing from every other in the request: it must spell out what `where` and `orderBy` depend on. */
  name: string;
  /** The property that holds the parent's id. */
  parent: keyof Table["$inferSelect"] & string;
  /** The parents' own count of these rows, for a list that grows without end. */
  tally?: { id: PgColumn; total: PgColumn };
}

/** A page of one parent's rows. The same page for any number of parents takes one round trip. */
export async function childPageOf<Table extends Listable>(
  ctx: Context,
  listing: ChildListing<Table>,
  parentId: string,
  request: PageRequest,
): Promise<Page<Table["$inferSelect"]>> {
  const name = [listing.name, request.page, request.perPage, request.counted, request.peeks].join(":");
  const page = await batched(ctx, name, parentId, (parentIds) => childPages(ctx, listing, parentIds, request));
  return page ?? toPage([], 0, request);
}

/** For a list that a limit keeps short. */
export async function allChildrenOf<Table extends Listable>(
  ctx: Context,
  listing: ChildListing<Table>,
  parentId: string,
  limit: number,
): Promise<Table["$inferSelect"][]> {
  return (await childPageOf(ctx, listing, parentId, { page: 1, perPage: limit, counted: false })).items;
}

async function childPages<Table extends Listable>(
  { db, budget }: Context,
  { table, parent, where, orderBy, tally }: ChildListing<Table>,
  parentIds: string[],
  request: PageRequest,
): Promise<Map<string, Page<Table["$inferSelect"]>>> {
  const from: PgTable = table;
  const parentColumn = getTableColumns(from)[parent] as PgColumn;
  const order = [...orderBy, table.id];
  // The last LIMIT keeps a reply that will be refused from filling the isolate first.
  const idsOnPages = sql`select child.id from unnest(${sql.param(parentIds)}::uuid[]) as parent(id), lateral (
    select ${table.id} from ${table} where ${and(sql`${parentColumn} = parent.id`, where)}
    order by ${sql.join(order, sql`, `)} limit ${rowsToRead(request)} offset ${(request.page - 1) * request.perPage}
  ) as child limit ${LIMITS.replyNodes + 1}`;
  const rows = db
    .select()
    .from(from)
    .where(sql`${table.id} = any(array(${idsOnPages}))`)
    .orderBy(...order);
  const counts = tally
    ? db
        .select({ parentId: tally.id, total: sql<number>`${tally.total}` })
        .from(tally.id.table)
        .where(isAnyOf(tally.id, parentIds))
    : db
        .select({ parentId: parentColumn, total: count() })
        .from(from)
        .where(and(isAnyOf(parentColumn, parentIds), where))
        .groupBy(parentColumn);
  const [items, totals = []] = request.counted ? await db.batch([rows, counts]) : [await rows];
  if (items.length > LIMITS.replyNodes) budget.spendNodes(items.length);

  const itemsByParent = Map.groupBy(items as Table["$inferSelect"][], (item) => String(item[parent]));
  const totalByParent = new Map(totals.map(({ parentId, total }) => [String(parentId), total]));
  return new Map(parentIds.map((id) => [id, toPage(itemsByParent.get(id) ?? [], totalByParent.get(id) ?? 0, request)]));
}
