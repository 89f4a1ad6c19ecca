import { and, eq, not, sql } from "drizzle-orm";
import { isBuiltIn } from "../../contracts/tables/built-ins.ts";
import { quoted } from "../../contracts/tables/problems.ts";
import { requireRow } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf, refuseIf } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { batched, loadRow } from "../../core/loaders.ts";
import type { Writes } from "../../events/outbox.ts";
import type { Companion } from "../webapps/publishing.ts";
import { type Webapp, webapps } from "../webapps/tables.ts";
import { noSuchWebapp } from "../webapps/webapps.ts";
import { commitChange } from "../workspaces/changes.ts";
import { loadCatalog, newRevision } from "./catalog.ts";
import { dataTables, tableGrants } from "./tables.ts";

/** What makes these the only tables of a webapp, in the transaction of some change to it. */
export async function granting(ctx: Context, workspaceId: string, names: readonly string[]) {
  const { db } = ctx;
  const { tables } = await loadCatalog(ctx, workspaceId);
  const ids = [...new Set(names)]
    .filter((name) => !isBuiltIn(name))
    .map((name) => {
      const table = tables.get(name);
      if (table) return table.id;
      throw new Refusal("TABLE_NOT_FOUND", `This workspace has no table ${quoted(name)} to grant. Declare it first.`);
    });
  return ({ id: webappId, name }: Pick<Webapp, "id" | "name">): Companion => {
    const isOwn = eq(tableGrants.webappId, webappId);
    const granted = sql`array(select table_id from ${tableGrants} where ${isOwn} order by 1)`;
    const changedFields = sql`case when ${granted} = ${sql.param(ids.toSorted())}::uuid[] then '{}' else array['tables'] end`;
    const remaining = sql`(select count(*) from ${dataTables} where ${isAnyOf(dataTables.id, ids)})`;
    const dropped = new Refusal("TABLE_NOT_FOUND", "One of these tables was dropped a moment ago. Try again.");
    return {
      checks: [refuseIf(ctx, sql`${remaining} < ${ids.length}`, dropped)],
      events: [{ type: "WEBAPP_UPDATED", data: { webappId, name }, changedFields }],
      writes: [
        db.delete(tableGrants).where(and(isOwn, not(isAnyOf(tableGrants.tableId, ids)))),
        db.execute(sql`insert into ${tableGrants} (table_id, webapp_id)
          select unnest(${sql.param(ids)}::uuid[]), ${webappId} on conflict do nothing`),
        newRevision(ctx, workspaceId),
      ],
    };
  };
}

export async function setWebappTables(ctx: Context, webappId: string, names: readonly string[]): Promise<Webapp> {
  const webapp = requireRow(ctx, await loadRow(ctx, webapps, webappId), "EDITOR", noSuchWebapp());
  const { workspaceId } = webapp;
  const { checks, events, writes } = (await granting(ctx, workspaceId, names))(webapp);
  await commitChange(ctx, {
    workspaceId,
    checks,
    events: events as [(typeof events)[0]],
    writes: writes as unknown as Writes,
  });
  return webapp;
}

export async function grantedTables(ctx: Context, webappId: string): Promise<string[]> {
  const names = await batched(ctx, "granted tables", webappId, async (ids) => {
    const rows = await ctx.db
      .select({
        id: tableGrants.webappId,
        names: sql<string[]>`array_agg(${dataTables.name} order by ${dataTables.name})`,
      })
      .from(tableGrants)
      .innerJoin(dataTables, eq(dataTables.id, tableGrants.tableId))
      .where(isAnyOf(tableGrants.webappId, ids))
      .groupBy(tableGrants.webappId);
    return new Map(rows.map(({ id, names }) => [id, names]));
  });
  return names ?? [];
}
