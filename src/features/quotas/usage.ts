import { eq, sql, sum } from "drizzle-orm";
import { requireInstallationAdmin, requireRole, requireWorkspace } from "../../core/access.ts";
import { clearRows } from "../../core/chores.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { batched } from "../../core/loaders.ts";
import type { SetWorkspaceQuotaInput, WorkspaceStorage } from "../../core/resolver-types.generated.ts";
import type { Services } from "../../core/services.ts";
import { commitChange } from "../workspaces/changes.ts";
import { workspaces } from "../workspaces/tables.ts";
import { storageQuotas, storageUsage } from "./tables.ts";

const bytes = sum(storageUsage.bytes).mapWith(Number);

async function readStorage({ db, config }: Services, ids: string[]): Promise<Map<string, WorkspaceStorage>> {
  const { workspaceId, kind } = storageUsage;
  const [usage, quotas] = await db.batch([
    db
      .select({ workspaceId, kind, bytes })
      .from(storageUsage)
      .where(isAnyOf(workspaceId, ids))
      .groupBy(workspaceId, kind),
    db.select().from(storageQuotas).where(isAnyOf(storageQuotas.workspaceId, ids)),
  ]);
  const usageOf = Map.groupBy(usage, (row) => row.workspaceId);
  const quotaOf = new Map(quotas.map((row) => [row.workspaceId, row.bytes]));
  const storageOf = (id: string): WorkspaceStorage => {
    const rows = usageOf.get(id) ?? [];
    const of = (wanted: (typeof kind.enumValues)[number]) => rows.find((row) => row.kind === wanted)?.bytes ?? 0;
    return {
      usedBytes: rows.reduce((total, row) => total + row.bytes, 0),
      quotaBytes: quotaOf.get(id) ?? config.storageQuota,
      hasOwnQuota: quotaOf.has(id),
      fileBytes: of("files"),
      datasetBytes: of("datasets"),
      webappBytes: of("webapps"),
      pipelineBytes: of("pipelines"),
      logBytes: of("logs"),
      tableBytes: of("tables"),
    };
  };
  return new Map(ids.map((id) => [id, storageOf(id)]));
}

export async function workspaceStorage(ctx: Context, workspaceId: string): Promise<WorkspaceStorage> {
  requireRole(ctx, workspaceId, "VIEWER");
  return present(await batched(ctx, "workspace storage", workspaceId, (ids) => readStorage(ctx, ids)));
}

export async function totalStorage({ db }: Services): Promise<number> {
  const [row] = await db.select({ bytes }).from(storageUsage);
  return row?.bytes ?? 0;
}

export async function setQuota(ctx: Context, input: SetWorkspaceQuotaInput): Promise<WorkspaceStorage> {
  requireInstallationAdmin(ctx, "sets storage quotas");
  const { id: workspaceId, slug } = requireWorkspace(ctx, input.workspaceSlug, "ADMIN");
  const quota = input.bytes ?? null;
  if (quota !== null && quota < 0) {
    throw new Refusal("INVALID_INPUT", "A quota is 0 bytes or more. Give null for the installation's default.");
  }
  const { db } = ctx;
  const isThis = eq(storageQuotas.workspaceId, workspaceId);
  const when = sql`(select bytes from ${storageQuotas} where ${isThis}) is distinct from ${quota}::bigint`;
  await commitChange(ctx, {
    workspaceId,
    events: [{ type: "WORKSPACE_UPDATED", data: { slug }, changedFields: ["storageQuota"], when }],
    writes: [
      db.delete(storageQuotas).where(isThis),
      ...(quota === null ? [] : [db.insert(storageQuotas).values({ workspaceId, bytes: quota })]),
    ],
  });
  return workspaceStorage(ctx, workspaceId);
}

/** A chore: deletes the counters of deleted workspaces. */
export function clearHomelessUsage(services: Services): Promise<void> {
  const isGone = sql`not exists (select from ${workspaces} where ${workspaces.id} = ${storageUsage.workspaceId})`;
  return clearRows(services, storageUsage, isGone);
}
