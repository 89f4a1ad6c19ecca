import { createHash } from "node:crypto";
import { and, eq, gt, notExists, sql } from "drizzle-orm";
import { CLI_TOKEN_PREFIX, CODE_CHALLENGE } from "../../contracts/cli-login.ts";
import { LIFETIMES } from "../../contracts/limits.ts";
import { requireSession } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { commit, refuseIf } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { FinishCliLoginInput } from "../../core/resolver-types.generated.ts";
import { newSecret, sha256 } from "../../core/tokens.ts";
import { insertSession, secondsFromNow } from "./sessions.ts";
import { cliLogins, sessions } from "./tables.ts";
import { lockUser } from "./users.ts";

// PKCE (RFC 7636): the code passes through a browser or a clipboard, and is worthless without the command's verifier.

export async function approveCliLogin(ctx: Context, codeChallenge: string): Promise<{ code: string }> {
  const { db } = ctx;
  const { sessionId } = requireSession(ctx);
  if (!CODE_CHALLENGE.test(codeChallenge)) {
    throw new Refusal("INVALID_INPUT", 'This link is incomplete. Copy all of it, or run "veranda login" again.');
  }
  // Otherwise a stolen login could renew itself for ever.
  const inBrowser = and(eq(sessions.id, sessionId), eq(sessions.kind, "BROWSER"));
  const refusal = new Refusal("PERMISSION_DENIED", "One login cannot approve another. Approve it in the console.");
  const { secret, hash } = newSecret();
  const expiresAt = secondsFromNow(LIFETIMES.cliLoginCode);
  await commit(ctx, [
    refuseIf(ctx, notExists(db.select().from(sessions).where(inBrowser)), refusal),
    db.insert(cliLogins).values({ codeHash: hash, codeChallenge, sessionId, expiresAt }),
  ]);
  return { code: secret };
}

export async function finishCliLogin(ctx: Context, input: FinishCliLoginInput): Promise<{ token: string }> {
  const { db } = ctx;
  const invalid = new Refusal("INVALID_CODE", 'The code is wrong, used or expired. Run "veranda login" again.');
  const matches = and(
    eq(cliLogins.codeHash, sha256(input.code)),
    eq(cliLogins.codeChallenge, createHash("sha256").update(input.codeVerifier).digest("base64url")),
    gt(cliLogins.expiresAt, sql`now()`),
  );
  const approved = () =>
    db
      .select({ userId: sessions.userId })
      .from(cliLogins)
      .innerJoin(sessions, eq(sessions.id, cliLogins.sessionId))
      .where(matches);
  const [approval] = await approved();
  if (!approval) throw invalid;
  const { secret, hash } = newSecret(CLI_TOKEN_PREFIX);
  // The locks settle a race with a second exchange, a deactivation, or the end of the session that approved.
  await commit(ctx, [
    lockUser(ctx, approval.userId),
    refuseIf(ctx, notExists(approved().for("update")), invalid),
    db.delete(cliLogins).where(matches),
    insertSession(ctx, { userId: approval.userId, tokenHash: hash, kind: "CLI" }),
  ]);
  return { token: secret };
}
