import { eq } from "drizzle-orm";
import type { BatchResponse } from "drizzle-orm/batch";
import { type NewObject, withNewObjects } from "../../core/new-objects.ts";
import { type Acting, type Change, commitWithEvents, type Writes } from "../../events/outbox.ts";
import { workspaces } from "./tables.ts";

interface WorkspaceChange<Statements extends Writes> extends Change<Statements> {
  workspaceId: string;
  /** Stored before the transaction. The checks then run twice: before any byte moves, and again under the lock. */
  objects?: NewObject[];
}

/**
 * How everything in a workspace is changed: one transaction, with its events, under the workspace's lock. The lock
 * puts in order what no constraint can, such as a write into a folder that is being deleted.
 */
export function commitChange<const Statements extends Writes>(
  acting: Acting,
  { workspaceId, objects = [], checks = [], ...change }: WorkspaceChange<Statements>,
): Promise<BatchResponse<Statements>> {
  const workspace = acting.db.select({ id: workspaces.id }).from(workspaces).where(eq(workspaces.id, workspaceId));
  const lock = workspace.for("no key update");
  return withNewObjects(acting, objects, checks, (claims) =>
    commitWithEvents(acting, workspaceId, { ...change, checks: [lock, ...checks, ...claims] }),
  );
}
