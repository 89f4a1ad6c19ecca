import type { Context } from "../../core/context.ts";
import { present } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { type Page, type PageRequest, pageOfList } from "../../core/paging.ts";
import { changesBetween, type FileChange } from "./file-changes.ts";
import { type WebappDraft, type WebappVersion, webapps } from "./tables.ts";
import { loadSnapshot, readManifest, type Snapshot } from "./versions.ts";

/** A shard that both have holds the same files in both, so only the others are read. */
function unshared(snapshot: Snapshot, other: Snapshot): string[] {
  return snapshot.shards.filter((hash) => !other.shards.includes(hash));
}

export async function compare(ctx: Context, workspaceId: string, from: Snapshot, to: Snapshot): Promise<FileChange[]> {
  const before = await readManifest(ctx, workspaceId, unshared(from, to));
  return changesBetween(before, await readManifest(ctx, workspaceId, unshared(to, from)));
}

export async function countChanges(
  ctx: Context,
  workspaceId: string,
  from: Snapshot,
  to: Snapshot,
): Promise<Pick<WebappVersion, "added" | "modified" | "removed">> {
  if (from.fileCount === 0) return { added: to.fileCount, modified: 0, removed: 0 };
  const { ADDED, MODIFIED, REMOVED } = Object.groupBy(await compare(ctx, workspaceId, from, to), ({ kind }) => kind);
  return { added: ADDED?.length ?? 0, modified: MODIFIED?.length ?? 0, removed: REMOVED?.length ?? 0 };
}

export async function listChanges(
  ctx: Context,
  to: WebappVersion | WebappDraft,
  against: string | null,
  request: PageRequest,
): Promise<Page<FileChange>> {
  const { id, workspaceId } = present(await loadRow(ctx, webapps, to.webappId));
  const from = await loadSnapshot(ctx, id, against);
  const share = (a: Snapshot, b: Snapshot): number => (a.fileCount * unshared(a, b).length) / (a.shards.length || 1);
  // The comparisons of one reply are in memory together.
  ctx.budget.expectNodes(Math.floor(share(from, to) + share(to, from)));
  await ctx.budget.spendReads(unshared(from, to).length + unshared(to, from).length);
  return pageOfList(await compare(ctx, workspaceId, from, to), request);
}
