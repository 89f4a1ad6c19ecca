import type { BatchResponse } from "drizzle-orm/batch";
import { reachableIds } from "../core/access.ts";
import type { Context } from "../core/context.ts";
import { commit, type Statement } from "../core/database.ts";
import { Refusal } from "../core/errors.ts";
import type { Services } from "../core/services.ts";
import { type Committed, enqueue, setOffWork, tellHubs } from "./announcing.ts";
import { appendEvents, type EventDraft } from "./drafts.ts";
import { enqueueLatest } from "./recovering.ts";
import type { Actor } from "./types.ts";

/** A request whose caller is the actor, or work done in someone's name. */
export type Acting = Context | (Services & { actor: Actor });

export type Writes = readonly [Statement, ...Statement[]];

export interface Change<Statements extends Writes> {
  /** Locks, and `refuseIf` statements. */
  checks?: readonly Statement[];
  events: readonly [EventDraft, ...EventDraft[]];
  writes: Statements;
  /** The refusal that a violation of each named constraint stands for. */
  conflicts?: Record<string, Refusal> | undefined;
}

export function actorOf(acting: Acting): Actor {
  if ("actor" in acting) return acting.actor;
  const { caller } = acting;
  return {
    userId: caller.userId,
    ...(caller.kind === "token" && { tokenId: caller.tokenId }),
    ...(caller.kind === "webapp" && { webappId: caller.webappId }),
    ...(caller.kind === "run" && { runId: caller.runId }),
    ...(caller.kind === "app" && { appName: caller.name }),
  };
}

/**
 * Commits checks, events and writes as one transaction, in that order, and returns the results of the writes.
 * Whatever then fails to announce the events, the sweep makes up for.
 */
export async function commitWithEvents<const Statements extends Writes>(
  acting: Acting,
  streamId: string,
  { checks = [], events, writes, conflicts }: Change<Statements>,
): Promise<BatchResponse<Statements>> {
  const reach = "actor" in acting ? [streamId] : reachableIds(acting);
  const append = acting.db.execute<Committed>(appendEvents(streamId, actorOf(acting), reach, events, acting.requestId));
  try {
    const results: readonly unknown[] = await commit(
      acting,
      [...checks, append, ...writes] as unknown as Writes,
      conflicts,
    );
    const { rows } = results[checks.length] as Awaited<typeof append>;
    acting.defer(tellHubs(acting, rows));
    acting.defer(setOffWork(acting, rows));
    acting.defer(enqueue(acting, rows));
    return results.slice(checks.length + 1) as BatchResponse<Statements>;
  } catch (error) {
    if (error instanceof Refusal) throw error;
    // The transaction may have committed, and only its answer been lost.
    acting.defer(acting.hub(streamId).announce());
    acting.defer(enqueueLatest(acting, streamId));
    throw error;
  }
}
