import { and, count, eq, notExists, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import { requireUserId } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { refuseIf, type Statement } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Companion } from "../publishing.ts";
import { type Webapp, type WebappDraft, webappDrafts } from "../tables.ts";
import type { Snapshot } from "../versions.ts";

export const savedMeanwhile = (): Refusal =>
  new Refusal(
    "OUTDATED_VERSION",
    "This draft was saved, published or discarded elsewhere in the meantime. Reload it, and make your change again.",
  );

export const isRevision = ({ id, revision }: WebappDraft) =>
  and(eq(webappDrafts.id, id), eq(webappDrafts.revision, revision));

/** Locks the draft, since a save takes no lock of the workspace. */
export function stillRevision(ctx: Context, draft: WebappDraft): Statement {
  return refuseIf(
    ctx,
    notExists(ctx.db.select().from(webappDrafts).where(isRevision(draft)).for("update")),
    savedMeanwhile(),
  );
}

/** What a transaction needs to start a draft. */
export function startingDraft(
  ctx: Context,
  webapp: Pick<Webapp, "id" | "name">,
  draft: Snapshot & Pick<WebappDraft, "id" | "message" | "baseVersionId">,
): Companion {
  const drafts = ctx.db.select({ total: count() }).from(webappDrafts).where(eq(webappDrafts.webappId, webapp.id));
  const tooMany = `A webapp has at most ${LIMITS.webappDrafts} drafts. Publish or discard some.`;
  const row = { ...draft, webappId: webapp.id, revision: 1, authorId: requireUserId(ctx) };
  return {
    checks: [refuseIf(ctx, sql`${drafts} >= ${LIMITS.webappDrafts}`, new Refusal("LIMIT_EXCEEDED", tooMany))],
    events: [{ type: "WEBAPP_DRAFT_CREATED", data: { webappId: webapp.id, name: webapp.name, draftId: draft.id } }],
    writes: [ctx.db.insert(webappDrafts).values(row)],
  };
}
