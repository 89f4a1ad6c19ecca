import { outcome } from "../../core/outcome.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { approveCliLogin, finishCliLogin } from "./cli-login.ts";
import { changePassword, signIn } from "./passwords.ts";
import { describeResetLink, useResetLink } from "./reset-links.ts";
import { listSessions, revokeOtherSessions, revokeSession, signOut } from "./sessions.ts";
import { startLinking, startSingleSignOn } from "./sso/flow.ts";
import { identityOf, unlinkIdentity } from "./sso/identities.ts";
import { displayName, findUser } from "./users.ts";

export const resolvers: Resolvers = {
  Query: {
    me: (_, __, ctx) => ctx.caller,
    signInOptions: (_, __, { config }) => ({
      passwords: config.signIn.passwords,
      providerName: config.signIn.provider?.name ?? null,
    }),
    resetLink: (_, { token }, ctx) => describeResetLink(ctx, token),
  },
  Mutation: {
    login: (_, { input }, ctx, info) => outcome(info, () => signIn(ctx, input)),
    logout: (_, __, ctx, info) => outcome(info, () => signOut(ctx)),
    changePassword: (_, { input }, ctx, info) => outcome(info, () => changePassword(ctx, input)),
    revokeSession: (_, { input }, ctx, info) => outcome(info, () => revokeSession(ctx, input.id)),
    revokeOtherSessions: (_, __, ctx, info) => outcome(info, () => revokeOtherSessions(ctx)),
    startSingleSignOn: (_, { input }, ctx, info) => outcome(info, () => startSingleSignOn(ctx, input)),
    linkIdentity: (_, { input }, ctx, info) => outcome(info, () => startLinking(ctx, input.password ?? "")),
    unlinkIdentity: (_, __, ctx, info) => outcome(info, () => unlinkIdentity(ctx)),
    useResetLink: (_, { input }, ctx, info) => outcome(info, () => useResetLink(ctx, input)),
    approveCliLogin: (_, { input }, ctx, info) => outcome(info, () => approveCliLogin(ctx, input.codeChallenge)),
    finishCliLogin: (_, { input }, ctx, info) => outcome(info, () => finishCliLogin(ctx, input)),
  },
  Me: {
    user: ({ userId }, _, ctx) => findUser(ctx, userId),
    permissions: async ({ userId }, _, ctx) => ({ superUser: (await findUser(ctx, userId))?.isAdmin ?? false }),
    sessions: (_, __, ctx) => listSessions(ctx),
    hasPassword: async (me, _, ctx) => me.kind === "session" && Boolean((await findUser(ctx, me.userId))?.passwordHash),
    identity: (me, _, ctx) => (me.kind === "session" ? identityOf(ctx, me.userId) : null),
  },
  User: {
    displayName,
    dateJoined: (user) => user.createdAt,
    isActive: (user) => user.deactivatedAt === null,
  },
  Session: {
    current: (session, _, { caller }) => caller.kind === "session" && caller.sessionId === session.id,
  },
};
