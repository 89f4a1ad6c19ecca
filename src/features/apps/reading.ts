import { Buffer } from "node:buffer";
import { and, count, eq, gt, inArray, sql } from "drizzle-orm";
import { RECENT_LOG_LENGTH } from "../../contracts/agent.ts";
import { LIMITS } from "../../contracts/limits.ts";
import { requireInstallationAdmin } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { contains } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import type { QueryAppsArgs } from "../../core/resolver-types.generated.ts";
import { nodes } from "../nodes/tables.ts";
import { type AppSnapshot, snapshotOf } from "./events.ts";
import { isOver } from "./lifecycle.ts";
import { readStandings } from "./store.ts";
import { type App, type AppDeployment, appDeploymentLogs, appDeployments, apps } from "./tables.ts";

const PAGE_SIZE = 100;
const CURSOR_PREFIX = "app:";

const cursorOf = (name: string): string => btoa(CURSOR_PREFIX + name);

function nameIn(cursor: string): string {
  const text = Buffer.from(cursor, "base64").toString();
  if (text.startsWith(CURSOR_PREFIX)) return text.slice(CURSOR_PREFIX.length);
  throw new Refusal("INVALID_INPUT", "`after` is not a cursor of this list. Give a page's endCursor.");
}

/** By name, which never changes: an app that is registered between two pages makes none repeat or go missing. */
export async function listApps(ctx: Context, { filter, first, after }: QueryAppsArgs) {
  requireInstallationAdmin(ctx, "lists apps");
  const size = first ?? PAGE_SIZE;
  if (size < 0 || size > LIMITS.pageRows) {
    throw new Refusal("INVALID_INPUT", `A page holds up to ${LIMITS.pageRows} rows. Set first within that.`);
  }
  const matches = and(
    filter?.appNames?.length ? inArray(apps.name, filter.appNames) : undefined,
    filter?.states?.length ? inArray(apps.state, filter.states) : undefined,
    filter?.state ? eq(apps.state, filter.state) : undefined,
    filter?.search ? contains(apps.name, filter.search) : undefined,
  );
  const name = sql`${apps.name} collate "C"`;
  const onPage = ctx.db
    .select({ id: apps.id })
    .from(apps)
    .where(and(matches, after ? gt(name, nameIn(after)) : undefined))
    .orderBy(name)
    .limit(size + 1);
  const [found, [total]] = await Promise.all([
    readStandings(ctx, inArray(apps.id, onPage)),
    ctx.db.select({ count: count() }).from(apps).where(matches),
  ]);
  const edges = found
    .sort((a, b) => (a.app.name < b.app.name ? -1 : 1))
    .slice(0, size)
    .map((standing) => ({ cursor: cursorOf(standing.app.name), node: snapshotOf(standing) }));
  const cursors = { startCursor: edges[0]?.cursor ?? null, endCursor: edges.at(-1)?.cursor ?? null };
  const pageInfo = { ...cursors, hasNextPage: found.length > size, hasPreviousPage: Boolean(after) };
  return { edges, pageInfo, totalCount: total?.count ?? 0 };
}

export async function rowOf(ctx: Context, { appId }: AppSnapshot): Promise<App> {
  return present(await loadRow(ctx, apps, appId));
}

/** As it was at the snapshot, so that a replay shows each step and not the last one over again. */
export async function deploymentOf(ctx: Context, { deployment }: AppSnapshot): Promise<AppDeployment | null> {
  const row = await loadRow(ctx, appDeployments, deployment?.id);
  return row && deployment && { ...row, ...deployment, notice: null };
}

/**
 * From the container if its node answers, and otherwise the last that was reported.
 *
 * @param mayWait False in a subscription, where waiting for a silent node would hold up all the installation's events.
 */
export async function recentLogs(ctx: Context, deployment: AppDeployment, mayWait: boolean): Promise<string | null> {
  ctx.budget.spendContent(RECENT_LOG_LENGTH);
  const node = isOver(deployment) || !mayWait ? null : await loadRow(ctx, nodes, deployment.nodeId);
  const isReachable = node?.status === "ONLINE" && deployment.state !== "pending";
  const live = isReachable ? await ctx.mailbox(node.id).ask({ type: "logs", DeploymentID: deployment.id }) : null;
  return live ?? (await loadRow(ctx, appDeploymentLogs, deployment.id))?.text ?? null;
}
