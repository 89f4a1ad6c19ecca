import { sql } from "drizzle-orm";
import type { FieldProblem } from "../../../contracts/forgiving.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import { hasRole, requireRole } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { commit } from "../../../core/database.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { type InWorkspace, workspaceIdOf } from "../access.ts";
import { type Catalog, guard, loadCatalog, withCatalog } from "../catalog.ts";
import { diffTable, type TableDifference } from "./diff.ts";
import { readLive } from "./live.ts";
import { matchTables } from "./matching.ts";
import { type Obstacle, PHASES, type Step } from "./steps.ts";

export interface PlanRequest extends InWorkspace {
  tables: unknown;
  drop?: readonly string[] | null | undefined;
}

export interface Plan {
  catalog: Catalog;
  /** Of the tables that change. */
  differences: TableDifference[];
  steps: (Step & { lostRows: number })[];
  obstacles: Obstacle[];
  /** The obstacles that some rows do put up. */
  problems: FieldProblem[];
}

export const rowsIn = (count: number): string => (count === 1 ? "1 row" : `${count} rows`);

async function countAll(ctx: Context, catalog: Catalog, queries: string[]): Promise<Map<string, number>> {
  if (queries.length === 0) return new Map();
  const counts = sql.raw(`select to_json(array[${queries.map((query) => `(${query})`)}]::bigint[]) as counts`);
  const [, { rows }] = await commit(ctx, [
    guard(ctx, catalog, LIMITS.tableChangeSeconds),
    ctx.db.execute<{ counts: number[] }>(counts),
  ]);
  return new Map(queries.map((query, place) => [query, present(rows[0]?.counts[place])]));
}

export async function makePlan(ctx: Context, catalog: Catalog, { tables, drop }: PlanRequest): Promise<Plan> {
  const { workspaceId } = catalog;
  const { matches, meanTheSame } = matchTables(catalog, tables, drop ?? []);
  const setting = { workspaceId, meanTheSame, live: await readLive(ctx, workspaceId) };
  const differences = matches.map((match) => diffTable(setting, match)).filter(({ steps }) => steps.length > 0);
  // Or an editor could lift the rules that bind them.
  const guarded = differences.find(({ match }) => match.old?.declaration.rules?.editor)?.match.old;
  if (guarded && !hasRole(ctx, workspaceId, "ADMIN")) {
    throw new Refusal(
      "PERMISSION_DENIED",
      `${guarded.name} has rules for editors, so only an admin may change it. Ask one.`,
    );
  }

  const steps = differences
    .flatMap(({ steps }) => steps)
    .sort((a, b) => PHASES.indexOf(a.phase) - PHASES.indexOf(b.phase));
  const obstacles = differences.flatMap(({ obstacles }) => obstacles);
  const counts = await countAll(ctx, catalog, [
    ...steps.flatMap(({ loses }) => loses ?? []),
    ...obstacles.map(({ count }) => count),
  ]);
  return {
    catalog,
    differences,
    obstacles,
    steps: steps.map((step) => ({ ...step, lostRows: counts.get(step.loses ?? "") ?? 0 })),
    problems: obstacles.flatMap(({ field, message, count }) => {
      const rows = counts.get(count) ?? 0;
      return rows > 0 ? [{ field, message: `is broken by ${rowsIn(rows)}: it ${message}` }] : [];
    }),
  };
}

/** Always on the latest catalog, since an empty plan has no statement that a guard could go before. */
export async function planning<Result>(ctx: Context, where: InWorkspace, act: (catalog: Catalog) => Promise<Result>) {
  const workspaceId = workspaceIdOf(ctx, where);
  requireRole(ctx, workspaceId, "EDITOR");
  await loadCatalog(ctx, workspaceId);
  return withCatalog(ctx, workspaceId, act);
}

export const planTables = (ctx: Context, request: PlanRequest): Promise<Plan> =>
  planning(ctx, request, (catalog) => makePlan(ctx, catalog, request));
