import { and, eq, notExists, sql } from "drizzle-orm";
import type { Context } from "../../../core/context.ts";
import { commit, refuseIf } from "../../../core/database.ts";
import { Refusal } from "../../../core/errors.ts";
import { stillThere } from "../../../core/rows.ts";
import { commitWithEvents } from "../../../events/outbox.ts";
import { INSTALLATION } from "../../../events/types.ts";
import { requireOffer } from "../../workspaces/joining.ts";
import type { Arrival } from "../../workspaces/offer.ts";
import { requireResetLink, spendResetLink } from "../reset-links.ts";
import { newSession } from "../sessions.ts";
import { type Identity, identities, sessions, type User, users } from "../tables.ts";
import { loadUser, lockUser } from "../users.ts";
import type { Person } from "./claims.ts";
import { linking } from "./identities.ts";

// What a person for whom the provider has vouched may do here. An address alone never opens an existing account.

export type Purpose =
  | { kind: "sign-in" }
  | { kind: "invitation"; token: string }
  | { kind: "reset"; token: string }
  | { kind: "link"; sessionId: string };

const forbidden = (code: string, message: string) => new Refusal(code, message, { status: 403 });

const addressTaken = (email: string) =>
  new Refusal(
    "EMAIL_TAKEN",
    `${email} has an account that is not linked to this identity. Sign in as before and link it on your Account page, or ask an installation admin for a reset link.`,
    { status: 409 },
  );

async function signInAs(ctx: Context, { id, userId }: Identity, { email }: Person): Promise<void> {
  const session = newSession(ctx, userId);
  const unlinked = forbidden("NOT_LINKED", "This identity was unlinked a moment ago.");
  await commit(ctx, [
    ...session.statements,
    stillThere(ctx, identities, id, unlinked),
    ctx.db.update(identities).set({ email }).where(eq(identities.id, id)),
  ]);
  await session.begin();
}

async function createAccount(
  ctx: Context,
  person: Person,
  admit: (userId: string, arrival: Arrival) => Promise<unknown>,
): Promise<void> {
  const { email, firstName, lastName } = person;
  const user = { id: crypto.randomUUID(), email, firstName, lastName };
  const link = linking(ctx, user, person);
  const session = newSession(ctx, user.id);
  await admit(user.id, {
    // An invitation's change is in its workspace's stream, whose admins have no business with the subject.
    events: link.events.map((event) => ({ ...event, streams: sql`array[${INSTALLATION}::uuid]` })),
    writes: [ctx.db.insert(users).values(user), ...link.writes, ...session.statements],
    conflicts: { ...link.conflicts, users_email_unique: addressTaken(email) },
  });
  await session.begin();
}

async function admitByDomain(ctx: Context, person: Person): Promise<void> {
  const { email } = person;
  if (!person.isOfAllowedDomain) {
    if (await ctx.db.$count(users, eq(users.email, email))) throw addressTaken(email);
    throw forbidden("NOT_INVITED", `${email} has no account here. Ask a workspace admin for an invitation link.`);
  }
  await createAccount(ctx, person, (userId, { events, ...change }) =>
    commitWithEvents({ ...ctx, actor: { userId } }, INSTALLATION, {
      events: [{ type: "USER_CREATED", data: { userId, email, isInstallationAdmin: false } }, ...events],
      ...change,
    }),
  );
}

async function admitByInvitation(ctx: Context, person: Person, token: string, known?: Identity): Promise<void> {
  const offer = await requireOffer(ctx, token);
  const email = known ? (await loadUser(ctx, known.userId)).email : person.email;
  if (email !== offer.email) {
    const message = `This invitation is for ${offer.email}, and you signed in as ${email}. Switch accounts at the identity provider.`;
    throw forbidden("EMAIL_MISMATCH", message);
  }
  if (!known) return createAccount(ctx, person, offer.accept);
  // First, since it refuses a deactivated account.
  await signInAs(ctx, known, person);
  await offer.accept(known.userId);
}

/** A private identity on a company's account would outlast its owner's leaving the company. */
function checkLinkable({ config }: Context, user: User, { email, isOfAllowedDomain }: Person): void {
  if (isOfAllowedDomain || email === user.email || config.signIn.provider?.domains.length === 0) return;
  const message = `${email} is neither of an allowed domain nor this account's address. Switch accounts at the identity provider.`;
  throw forbidden("EMAIL_MISMATCH", message);
}

async function linkToCaller(ctx: Context, person: Person, sessionId: string): Promise<void> {
  const { caller, db } = ctx;
  const ended = forbidden("SESSION_ENDED", "The session that asked for this link has ended. Sign in, and link again.");
  if (caller.kind !== "session" || caller.sessionId !== sessionId) throw ended;
  const user = await loadUser(ctx, caller.userId);
  checkLinkable(ctx, user, person);
  const { events, writes, conflicts } = linking(ctx, user, person);
  const session = db.select().from(sessions).where(eq(sessions.id, sessionId));
  const checks = [lockUser(ctx, user.id), refuseIf(ctx, notExists(session), ended)];
  await commitWithEvents(ctx, INSTALLATION, { checks, events, writes, conflicts });
}

export async function admit(ctx: Context, person: Person, purpose: Purpose): Promise<void> {
  if (purpose.kind === "link") return linkToCaller(ctx, person, purpose.sessionId);
  if (purpose.kind === "reset") {
    const link = await requireResetLink(ctx, purpose.token);
    checkLinkable(ctx, link.user, person);
    return spendResetLink(ctx, link, linking(ctx, link.user, person));
  }
  const [known] = await ctx.db
    .select()
    .from(identities)
    .where(and(eq(identities.issuer, person.issuer), eq(identities.subject, person.subject)));
  if (purpose.kind === "invitation") return admitByInvitation(ctx, person, purpose.token, known);
  return known ? signInAs(ctx, known, person) : admitByDomain(ctx, person);
}
