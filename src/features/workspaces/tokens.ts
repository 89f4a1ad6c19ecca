import { desc, eq } from "drizzle-orm";
import {
  hasRole,
  requireRole,
  requireRow,
  requireSession,
  requireUserId,
  requireWorkspace,
} from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import type { GenerateWorkspaceTokenInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import { cleanName } from "../../core/text.ts";
import { newSecret } from "../../core/tokens.ts";
import { commitChange } from "./changes.ts";
import { holdRole } from "./reach.ts";
import { type WorkspaceToken, workspaceTokens } from "./tables.ts";

/** Lets people and secret scanners recognise a token. */
const TOKEN_PREFIX = "vrd_";

export async function generateToken(
  ctx: Context,
  input: GenerateWorkspaceTokenInput,
): Promise<{ id: string; token: string }> {
  const workspace = requireWorkspace(ctx, input.slug, "EDITOR");
  const { userId } = requireSession(ctx);
  const name = input.name ? cleanName(input.name) : null;
  const { secret, hash } = newSecret(TOKEN_PREFIX);
  const id = crypto.randomUUID();
  await commitChange(ctx, {
    workspaceId: workspace.id,
    checks: [holdRole(ctx, workspace.id, "EDITOR")],
    events: [{ type: "TOKEN_CREATED", data: { tokenId: id, name } }],
    writes: [ctx.db.insert(workspaceTokens).values({ id, workspaceId: workspace.id, userId, name, tokenHash: hash })],
  });
  return { id, token: secret };
}

export function listTokens(ctx: Context, workspaceId: string, request: PageRequest): Promise<Page<WorkspaceToken>> {
  const everyones = hasRole(ctx, workspaceId, "ADMIN");
  return childPageOf(
    ctx,
    {
      name: `tokens:${everyones}`,
      table: workspaceTokens,
      parent: "workspaceId",
      where: everyones ? undefined : eq(workspaceTokens.userId, requireUserId(ctx)),
      orderBy: [desc(workspaceTokens.createdAt)],
    },
    workspaceId,
    request,
  );
}

export async function revokeToken(ctx: Context, id: string): Promise<void> {
  const missing = new Refusal("NOT_FOUND", "There is no such token in your workspaces. It may be revoked already.");
  const token = requireRow(ctx, await loadRow(ctx, workspaceTokens, id), "VIEWER", missing);
  if (token.userId !== ctx.caller.userId) requireRole(ctx, token.workspaceId, "ADMIN");
  await commitChange(ctx, {
    workspaceId: token.workspaceId,
    checks: [stillThere(ctx, workspaceTokens, id, missing)],
    events: [{ type: "TOKEN_REVOKED", data: { tokenId: id, name: token.name } }],
    writes: [ctx.db.delete(workspaceTokens).where(eq(workspaceTokens.id, id))],
  });
}
