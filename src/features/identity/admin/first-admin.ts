import { and, eq, gt, notExists, sql } from "drizzle-orm";
import type { Context } from "../../../core/context.ts";
import { refuseIf } from "../../../core/database.ts";
import { commitWithEvents } from "../../../events/outbox.ts";
import { INSTALLATION } from "../../../events/types.ts";
import { type Arrival, deadInvitation, type Offer } from "../../workspaces/offer.ts";
import { firstAdminInvitation, users } from "../tables.ts";
import { activeAdmins, lockAdmins } from "./rights.ts";

/** The invitation that the deploying command made, if this is its token and there is still no admin. */
export async function findFirstAdminOffer(ctx: Context, tokenHash: string): Promise<Offer | undefined> {
  const { db } = ctx;
  const isThis = eq(firstAdminInvitation.tokenHash, tokenHash);
  const open = () =>
    db
      .select()
      .from(firstAdminInvitation)
      .where(and(isThis, gt(firstAdminInvitation.expiresAt, sql`now()`), notExists(activeAdmins(ctx))));
  const [invitation] = await open();
  if (!invitation) return undefined;
  const { email } = invitation;

  async function accept(userId: string, arrival?: Arrival): Promise<undefined> {
    const data = { userId, email, isInstallationAdmin: true };
    await commitWithEvents({ ...ctx, actor: { userId } }, INSTALLATION, {
      checks: [lockAdmins(ctx), refuseIf(ctx, notExists(open()), deadInvitation())],
      events: [
        arrival
          ? { type: "USER_CREATED", data }
          : { type: "USER_UPDATED", data: { ...data, workspaceIds: [] }, changedFields: ["isInstallationAdmin"] },
        ...(arrival?.events ?? []),
      ],
      writes: [
        db.delete(firstAdminInvitation).where(isThis),
        ...(arrival?.writes ?? []),
        db.update(users).set({ isAdmin: true }).where(eq(users.id, userId)),
      ],
      conflicts: arrival?.conflicts,
    });
  }

  return {
    email,
    describe: async () => ({
      role: "ADMIN",
      workspaceName: "Veranda",
      invitedByName: "The operator",
      isFirstAdmin: true,
    }),
    accept,
    decline: async () => void (await db.delete(firstAdminInvitation).where(isThis)),
  };
}
