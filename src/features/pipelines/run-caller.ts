import { and, eq, not, sql } from "drizzle-orm";
import type { RunCaller } from "../../core/caller.ts";
import { prepared } from "../../core/database.ts";
import { isUpgrade } from "../../core/requests.ts";
import type { Services } from "../../core/services.ts";
import { sha256 } from "../../core/tokens.ts";
import { invalidToken } from "../identity/authenticate.ts";
import { users } from "../identity/tables.ts";
import { isActive } from "../identity/users.ts";
import { workspaces } from "../workspaces/tables.ts";
import { pipelineRuns, pipelineVersions } from "./tables.ts";

export const RUN_TOKEN_PREFIX = "vrr_";

const TOKENS = new RegExp(`${RUN_TOKEN_PREFIX}[\\w-]{43}`, "g");

/** For text that a run hands to viewers, who may not write what its token may. */
export const maskTokens = (text: string): string => text.replace(TOKENS, "***");

/** Whether a run's token and upload URLs work. A scheduled run is its workspace's, whoever has left since. */
export const runMayAct = and(
  eq(pipelineRuns.status, "running"),
  sql`not exists (select from ${users} where ${and(eq(users.id, pipelineRuns.userId), not(isActive))})`,
);

const runByHash = prepared((db) =>
  db
    .select({
      runId: pipelineRuns.id,
      // Nobody starts a scheduled run, so its author is whoever uploaded its code.
      userId: sql<string>`coalesce(${pipelineRuns.userId}, ${pipelineVersions.userId})`,
      workspace: { id: workspaces.id, slug: workspaces.slug },
    })
    .from(pipelineRuns)
    .innerJoin(pipelineVersions, eq(pipelineVersions.id, pipelineRuns.versionId))
    .innerJoin(workspaces, eq(workspaces.id, pipelineRuns.workspaceId))
    .where(and(eq(pipelineRuns.tokenHash, sql.placeholder("hash")), runMayAct))
    .prepare("run_by_hash"),
);

/**
 * The run whose token came with a request, if a run's did. Only GraphQL, which has the gate, and the tables' REST API
 * ask: everywhere else the token is unknown.
 */
export async function runCaller({ db }: Services, request: Request): Promise<RunCaller | undefined> {
  const secret = /^Bearer +(\S+) *$/i.exec(request.headers.get("authorization") ?? "")?.[1];
  if (!secret?.startsWith(RUN_TOKEN_PREFIX)) return undefined;
  if (isUpgrade(request)) throw invalidToken("A run's token opens no socket. Send an HTTP POST.");
  const [run] = await runByHash(db).execute({ hash: sha256(secret) });
  if (!run) throw invalidToken("This run has ended or was told to stop, or whoever started it was deactivated.");
  const { runId, userId, workspace } = run;
  const { origin } = new URL(request.url);
  return { kind: "run", runId, userId, origin, workspaces: [{ ...workspace, role: "EDITOR" }] };
}
