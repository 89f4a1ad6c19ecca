import { eq, type SQL } from "drizzle-orm";
import type { BatchResponse } from "drizzle-orm/batch";
import { type NewObject, withNewObjects } from "../../core/new-objects.ts";
import { type Acting, type Change, commitWithEvents, type Writes } from "../../events/outbox.ts";
import { roomFor } from "../quotas/room.ts";
import { workspaces } from "./tables.ts";

interface WorkspaceChange<Statements extends Writes> extends Change<Statements> {
  workspaceId: string;
  /** Stored before the transaction. The checks then run twice: before any byte moves, and again under the lock. */
  objects?: NewObject[];
  /** How many bytes the change adds to what the workspace stores. By default, those of the objects that are in memory. */
  growth?: number | SQL;
}

const bytesIn = (objects: NewObject[]): number =>
  objects.reduce((sum, { body }) => sum + (body instanceof Uint8Array ? body.length : 0), 0);

/**
 * How everything in a workspace is changed: one transaction, with its events, under the workspace's lock. The lock
 * puts in order what no constraint can, such as a write into a folder that is being deleted.
 */
export function commitChange<const Statements extends Writes>(
  acting: Acting,
  { workspaceId, objects = [], growth = bytesIn(objects), checks: given = [], ...change }: WorkspaceChange<Statements>,
): Promise<BatchResponse<Statements>> {
  const workspace = acting.db.select({ id: workspaces.id }).from(workspaces).where(eq(workspaces.id, workspaceId));
  const lock = workspace.for("no key update");
  const checks = growth === 0 ? given : [...given, roomFor(acting, workspaceId, growth)];
  return withNewObjects(acting, objects, checks, (claims) =>
    commitWithEvents(acting, workspaceId, { ...change, checks: [lock, ...checks, ...claims] }),
  );
}
