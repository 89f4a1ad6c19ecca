import { and, arrayContains, eq, exists, inArray, notExists } from "drizzle-orm";
import type { Scope } from "../../contracts/scopes.ts";
import { requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { actorOf } from "../../events/outbox.ts";
import type { Actor } from "../../events/types.ts";
import { sessionIsLive } from "../identity/sessions.ts";
import { sessions, users } from "../identity/tables.ts";
import { runMayAct } from "../pipelines/run-caller.ts";
import { pipelineRuns } from "../pipelines/tables.ts";
import { webapps } from "../webapps/tables.ts";
import { roleIn } from "../workspaces/reach.ts";
import { workspaces, workspaceTokens } from "../workspaces/tables.ts";

/** Who asked for an upload URL, and with which credentials. The URL carries it, and ends when any of them does. */
export interface Uploader extends Actor {
  userId: string;
  sessionId?: string;
}

export function uploaderOf(ctx: Context): Uploader {
  const { caller } = ctx;
  return {
    ...actorOf(ctx),
    userId: requireUserId(ctx),
    ...("sessionId" in caller && { sessionId: caller.sessionId }),
  };
}

function stillRunning(services: Services, runId: string): Statement {
  const isRunning = and(eq(pipelineRuns.id, runId), runMayAct);
  const ended = new Refusal("PERMISSION_DENIED", "The run that asked for this upload URL is no longer running.");
  return refuseIf(services, notExists(services.db.select().from(pipelineRuns).where(isRunning)), ended);
}

/** A check that the uploader could still ask for the same URL. */
export function stillMayUpload(services: Services, uploader: Uploader, workspaceId: string, scope: Scope): Statement {
  const { db } = services;
  const { userId, sessionId, tokenId, webappId, runId } = uploader;
  if (runId) return stillRunning(services, runId);
  const isAllowed = and(
    eq(users.id, userId),
    inArray(roleIn(workspaces.id), ["EDITOR", "ADMIN"]),
    sessionId
      ? exists(
          db
            .select()
            .from(sessions)
            .where(and(eq(sessions.id, sessionId), sessionIsLive)),
        )
      : undefined,
    tokenId ? exists(db.select().from(workspaceTokens).where(eq(workspaceTokens.id, tokenId))) : undefined,
    webappId
      ? exists(
          db
            .select()
            .from(webapps)
            .where(and(eq(webapps.id, webappId), arrayContains(webapps.scopes, [scope]))),
        )
      : undefined,
  );
  const allowed = db.select({ id: users.id }).from(users).innerJoin(workspaces, eq(workspaces.id, workspaceId));
  const message = "Whoever asked for this upload URL has signed out, or may no longer write here. Ask for a new URL.";
  return refuseIf(services, notExists(allowed.where(isAllowed)), new Refusal("PERMISSION_DENIED", message));
}
