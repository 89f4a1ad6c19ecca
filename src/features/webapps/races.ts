import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { displayName, loadUser } from "../identity/users.ts";
import type { Webapp } from "./tables.ts";
import { findVersion } from "./versions.ts";

// Two people change one webapp. A save that names the version it was made on is refused, and any other starts again.

/** Each lost race is somebody's win, so this many changes at once all land, however slow the database is. */
const ATTEMPTS = 50;
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 3000;

/** Runs a read-then-publish step again while it is refused with one of the codes that mean a lost race. */
export async function retryRaces<Result>(codes: readonly string[], step: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof Refusal && codes.includes(error.code)) || attempt === ATTEMPTS) throw error;
    }
    // Losers who all start again at once race again, and only one wins each round.
    await scheduler.wait(Math.random() * Math.min(FIRST_WAIT_MS * 2 ** (attempt - 1), LONGEST_WAIT_MS));
  }
}

/** @param baseVersionId Null for work begun while nothing was published. Undefined asks for no check. */
export async function requireUpToDate(
  ctx: Context,
  webapp: Webapp,
  baseVersionId: string | null | undefined,
  fix = "Fetch it, and make your change again.",
): Promise<void> {
  if (baseVersionId === undefined || (baseVersionId?.toLowerCase() ?? null) === webapp.publishedVersionId) return;
  const live = await findVersion(ctx, webapp.id, webapp.publishedVersionId);
  const which = live ? `, "${live.message}" by ${displayName(await loadUser(ctx, live.authorId))},` : "";
  throw new Refusal("OUTDATED_VERSION", `Another version${which} was published since this change began. ${fix}`);
}
