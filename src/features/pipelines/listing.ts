import { and, asc, desc, eq, or, type SQL, sql } from "drizzle-orm";
import type { PgColumn } from "drizzle-orm/pg-core";
import { inWorkspaces, reachableIds } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { contains, isAnyOf, prepared } from "../../core/database.ts";
import { type Page, type PageRequest, pageOf, toPage } from "../../core/paging.ts";
import type { PipelineOrderBy, QueryPipelinesArgs } from "../../core/resolver-types.generated.ts";
import { type Pipeline, pipelineRuns, pipelines } from "./tables.ts";

const ofLastRun = (column: PgColumn): SQL => sql`(
  select ${column} from ${pipelineRuns} where ${eq(pipelineRuns.pipelineId, pipelines.id)}
  order by ${pipelineRuns.createdAt} desc, ${pipelineRuns.id} limit 1
)`;

const byName = sql`lower(${pipelines.name})`;

const ORDERS: Record<PipelineOrderBy, SQL[]> = {
  CREATED_AT_ASC: [asc(pipelines.createdAt)],
  CREATED_AT_DESC: [desc(pipelines.createdAt)],
  LAST_RUN_DATE_ASC: [sql`${ofLastRun(pipelineRuns.createdAt)} asc nulls last`, byName],
  LAST_RUN_DATE_DESC: [sql`${ofLastRun(pipelineRuns.createdAt)} desc nulls last`, byName],
  NAME_ASC: [byName],
  NAME_DESC: [desc(byName)],
};

/** What most pages ask for as they load: no filter, no total, by name. */
const plainPage = prepared((db) =>
  db
    .select()
    .from(pipelines)
    .where(sql`${pipelines.workspaceId} = any(${sql.placeholder("workspaceIds")})`)
    .orderBy(byName, pipelines.id)
    .limit(sql.placeholder("limit"))
    .offset(sql.placeholder("offset"))
    .prepare("plain_page_of_pipelines"),
);

function filterOf({ name, search, lastRunStates }: Partial<QueryPipelinesArgs>): SQL | undefined {
  const searched = [pipelines.name, pipelines.code, pipelines.description];
  return and(
    name ? contains(pipelines.name, name.normalize("NFC")) : undefined,
    search ? or(...searched.map((column) => contains(column, search.normalize("NFC")))) : undefined,
    lastRunStates?.length ? isAnyOf(ofLastRun(pipelineRuns.status), lastRunStates) : undefined,
  );
}

export async function listPipelines(
  ctx: Context,
  args: Partial<QueryPipelinesArgs>,
  request: PageRequest,
): Promise<Page<Pipeline>> {
  const filter = filterOf(args);
  const order = args.orderBy ?? "NAME_ASC";
  if (filter || order !== "NAME_ASC" || request.counted) {
    const where = and(inWorkspaces(ctx, pipelines.workspaceId, args.workspaceSlug), filter);
    return pageOf(ctx, { table: pipelines, where, orderBy: ORDERS[order] }, request);
  }
  const items = await plainPage(ctx.db).execute({
    workspaceIds: reachableIds(ctx, args.workspaceSlug),
    limit: request.perPage,
    offset: (request.page - 1) * request.perPage,
  });
  return toPage(items, 0, request);
}

export async function findPipeline(ctx: Context, workspaceSlug: string, code: string): Promise<Pipeline | null> {
  const [pipeline] = await ctx.db
    .select()
    .from(pipelines)
    .where(and(inWorkspaces(ctx, pipelines.workspaceId, workspaceSlug), eq(pipelines.code, code)));
  return pipeline ?? null;
}
